"""What a reader should know before trusting a scaling, and where in its region that applies."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import Expr, Or, S

from ..symbols import N
from .cases import Case, Outside, Undecidable, explore
from .cells import Cell
from .growth import Growth, compare, level, trend
from .merging import merge
from .outcome import Analysis, Outcome
from .problem import Problem
from .sums import Tail
from .wording import TEXT

ROUGH = "Only the leading term of ln T is determined."
_TAKEOVER = (
    "one hub dominates and mean field has no meaning: the formula grows more slowly than ln N, "
    "the time it takes for every node to be updated once"
)
_EXTREME = "the few largest hubs carry a moment, so the prefactor varies from graph to graph"
_ABSENT = (
    "a moment is carried by degrees that less than one node in N has; on a real graph the "
    "largest hub dominates it, and mean field has no meaning"
)
_BEYOND = "the cutoff outgrows N, so no simple graph has such degrees"
_DENSE = "the mean degree diverges with N"
_ROUNDED = "the form holds where the cutoff is a whole number, and T moves in large steps"
_REMARKS = (_TAKEOVER, _ABSENT, _EXTREME, _BEYOND, _DENSE, _ROUNDED)


def note(problem: Problem, outcome: Outcome, region: list[Cell]) -> str:
    """The note of one row of the table."""
    if outcome.growth is None:
        return f"Undecided: {outcome.reason}."
    sentences = [ROUGH] if outcome.rough else []
    if outcome.growth.as_expr(N).has(problem.constant):
        sentences.append(f"{problem.constant} is a positive constant that does not depend on N.")
    parameters = problem.parameters
    parts = [
        list(explore(lambda case: _remarks(problem, case), parameters, cell)) for cell in region
    ]
    for remark in _REMARKS:
        holds = [remark in found for part in parts for _, found in part]
        if all(holds):
            sentences.append(f"{remark[0].upper()}{remark[1:]}.")
        elif any(holds):
            places = []
            for cell, part in zip(region, parts, strict=True):
                marked = [(piece, remark in found) for piece, found in part]
                # One alternative of a union is not the whole row, so its own bounds are kept.
                extra = cell if len(region) > 1 else Cell()
                places += [extra & place for place in _union(marked, problem, cell)]
            where = Or(*(place.condition(parameters) for place in places))
            sentences.append(f"Where {TEXT.condition(where, parameters)}, {remark}.")
    return " ".join(sentences)


def _union(marked: list[tuple[Cell, bool]], problem: Problem, within: Cell) -> list[Cell]:
    cells = [(cell, mark or None) for cell, mark in marked]
    return merge(cells, problem.parameters, lambda _, i: marked[i][1], within).get(True, [])


def _remarks(problem: Problem, case: Case) -> set[str]:
    found = set()
    # A remark that cannot be decided is left out. The scaling does not rest on it.
    with suppress(Undecidable, Outside):
        for remark in _each_remark(Analysis(problem, case)):
            found.add(remark)
    return found - {_EXTREME} if found & {_TAKEOVER, _ABSENT} else found


def _each_remark(analysis: Analysis) -> Iterator[str]:
    case, growth, law = analysis.case, analysis.outcome.growth, analysis.law
    divergent = [tail for tail in analysis.tails.values() if tail.diverges]
    if law is None or growth is None or not divergent:
        return

    def order(of_cutoff: Growth, of_size: Expr) -> int:
        result = analysis.at_cutoff(of_cutoff, of_size).growth
        assert result is not None
        return trend(result, case)

    if compare(growth, level(1), case) < 0:
        yield _TAKEOVER
    if order(level(0), S.One / N) > 0:
        yield _BEYOND
    if not analysis.problem.degrees.free_symbols & set(case.parameters) and (
        Tail.of(law * level(0), case).diverges
    ):
        yield _DENSE
    for tail in divergent:
        # A sum that grows like a logarithm draws on every scale, not on the hubs.
        if compare(tail.width, level(0), case) <= 0:
            hubs = order(law * tail.terms / analysis.tails[S.One].partial_sum, N)
            if hubs <= 0:
                yield _ABSENT if hubs else _EXTREME
        if tail.is_steep and not analysis.outcome.rough:
            yield _ROUNDED
