"""A table of regimes as terminal text and as LaTeX."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING

from sympy import And, Eq, Expr, Symbol, true
from sympy.core.relational import Relational

from ..latex import LINE_WIDTH, display, running, width
from ..printing import latex_text
from ..symbols import P, g_s, k
from .cells import alternatives
from .problem import Problem
from .wording import LATEX, TEXT

if TYPE_CHECKING:
    from .table import Regime, Regimes

_COLUMNS = 100
_LINES_PER_BLOCK = 22
_WIDEST_SCALING = 135
# What "T_N ∼", the brace and the space between the columns take up, in points.
_FRAME = 50
_CUTOFFS = {
    "ucm": "the smaller of the structural and the natural cutoff",
    "natural": "the natural cutoff",
    "structural": "the structural cutoff",
}
_SIGNS = {"≠": r"$\neq$", "²": "$^2$", "³": "$^3$"}


def title(problem: Problem) -> str:
    return f"Scaling of the consensus time: {problem.process.name}"


def own_conditions(table: "Regimes", row: "Regime") -> list[list[Relational]]:
    """The alternatives of a row, without what holds all over the table."""
    shared = set.intersection(*map(set, alternatives(table.domain)))
    return [[r for r in relations if r not in shared] for relations in alternatives(row.where)]


def _footnotes(table: "Regimes") -> dict[str, int]:
    return {note: n for n, note in enumerate(dict.fromkeys(r.note for r in table if r.note), 1)}


def table_text(table: "Regimes", problem: Problem) -> str:
    cutoff = problem.cutoff
    lines = [
        title(problem),
        f"g_s(k) = {TEXT.formula(problem.weight)},  P(k) ∝ {TEXT.formula(problem.degrees)},  "
        f"cutoff: {cutoff if isinstance(cutoff, str) else TEXT.formula(cutoff)}",
    ]
    if table.domain != true:
        lines.append(f"for {TEXT.condition(table.domain, table.parameters)}")
    lines.append("")
    notes = _footnotes(table)
    scalings = [TEXT.scaling(row.scaling) for row in table]
    for row, scaling in zip(table, scalings, strict=True):
        lead = f"  T_N ~ {scaling:{max(map(len, scalings))}}   "
        for place, relations in enumerate(own_conditions(table, row)):
            start = "or ".rjust(len(lead)) if place else lead
            lines.append(start + ", ".join(TEXT.clauses(relations, table.parameters)))
        lines[-1] = lines[-1].rstrip() + (f"   [{notes[row.note]}]" if row.note else "")
    lines += [""] * bool(notes)
    for note, number in notes.items():
        lines += textwrap.wrap(f"[{number}] {note}", _COLUMNS, subsequent_indent="    ")
    return "\n".join(lines)


def regime_latex(row: "Regime", order: Sequence[Symbol]) -> str:
    scaling = rf"T_N \sim {LATEX.scaling(row.scaling)}"
    return (
        scaling if row.where == true else rf"{scaling}, \quad {LATEX.condition(row.where, order)}"
    )


def table_math(table: "Regimes") -> str:
    """One formula for a notebook, where nothing has to fit a page."""
    notes = _footnotes(table)
    lines = []
    for row in table:
        parts = [LATEX.condition(And(*r), table.parameters) for r in own_conditions(table, row)]
        mark = rf" \quad [{notes[row.note]}]" if row.note else ""
        lines.append(f"{LATEX.scaling(row.scaling)} & " + r"\text{ or }".join(parts) + mark)
    block = r"T_N \sim \begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"
    if table.domain != true:
        block += rf" \quad \text{{for }} {LATEX.condition(table.domain, table.parameters)}"
    return "\n\n".join([f"$${block}$$", *(f"[{n}] {_prose(note)}" for note, n in notes.items())])


def table_latex(table: "Regimes", problem: Problem) -> str:
    """The setting, `cases` blocks that fit the page, what was too wide for them, and the notes."""
    notes, names = _footnotes(table), count(1)
    definitions: list[str] = []
    scalings = []
    for row in table:
        scaling = LATEX.scaling(row.scaling)
        if width(scaling) > _WIDEST_SCALING:
            name = Symbol(f"F_{next(names)}", positive=True)
            definitions.append(display(Eq(name, row.scaling, evaluate=False)))
            scaling = LATEX.formula(name)
        scalings.append(scaling)
    room = LINE_WIDTH - _FRAME - max(map(width, scalings))

    blocks: list[list[str]] = [[]]
    for row, scaling in zip(table, scalings, strict=True):
        lines: list[str] = []
        for place, relations in enumerate(own_conditions(table, row)):
            clauses = _clauses(relations, table.parameters, room - 25, names, definitions)
            lines += _wrapped(r"\text{or }" * bool(place), clauses, room)
        lines = lines or [r"\text{always}"]
        if row.note:
            mark = rf"\quad [{notes[row.note]}]"
            lines[-1:] = (
                [f"{lines[-1]} {mark}"] if width(lines[-1]) < room - 25 else [lines[-1], mark]
            )
        for place, line in enumerate(lines):
            full = len(blocks[-1]) + (1 if place else len(lines)) > _LINES_PER_BLOCK
            if full and blocks[-1]:
                blocks.append([])
            blocks[-1].append(f"{'' if place and blocks[-1] else scaling} & {line}")

    paragraphs = [_setting(table, problem)]
    if len(table) == 1 and not any(own_conditions(table, table[0])):
        paragraphs.append(f"\\begin{{equation}}\n  T_N \\sim {scalings[0]}\n\\end{{equation}}")
        return "\n".join([*paragraphs, *definitions, *map(_prose, notes)])
    for block in blocks:
        rows = " \\\\\n    ".join(block)
        paragraphs.append(
            f"\\begin{{equation}}\n  T_N \\sim \\begin{{cases}}\n    {rows}\n"
            "  \\end{cases}\n\\end{equation}"
        )
    return "\n".join(
        [*paragraphs, *definitions, *(f"\n[{n}] {_prose(t)}" for t, n in notes.items())]
    )


def _clauses(
    relations: list[Relational],
    order: Sequence[Symbol],
    room: float,
    names: Iterator[int],
    definitions: list[str],
) -> list[str]:
    """Clauses no wider than `room`. A relation that is wider gets a name and a definition."""
    clauses = LATEX.clauses(relations, order)
    if all(width(clause) <= room for clause in clauses):
        return clauses
    clauses = []
    for relation in relations:
        (clause,) = LATEX.clauses([relation], order)
        if width(clause) > room:
            name = Symbol(f"F_{next(names)}", positive=True)
            definitions.append(display(Eq(name, relation.lhs - relation.rhs, evaluate=False)))
            clause = f"{LATEX.formula(name)} {LATEX.signs[relation.rel_op]} 0"
        clauses.append(clause)
    return clauses


def _wrapped(lead: str, clauses: list[str], room: float) -> list[str]:
    lines = [lead + clause for clause in clauses[:1]]
    for clause in clauses[1:]:
        if width(joined := rf"{lines[-1]},\; {clause}") <= room:
            lines[-1] = joined
        else:
            lines[-1:] = [f"{lines[-1]},", rf"\quad {clause}"]
    return lines


def _setting(table: "Regimes", problem: Problem) -> str:
    def inline(formula: Expr) -> str:
        return f"${running(formula)}$"

    cutoff = problem.cutoff
    largest = _CUTOFFS[cutoff] if isinstance(cutoff, str) else inline(cutoff)
    sentence = (
        f"Let {inline(g_s(k))} $=$ {inline(problem.weight)} and {inline(P(k))} $\\propto$ "
        f"{inline(problem.degrees)}, with degrees from {problem.kmin} up to {largest}."
    )
    if table.domain == true:
        return f"{sentence} Then"
    parts = (" and ".join(map(inline, relations)) for relations in alternatives(table.domain))
    return f"{sentence} For {', or '.join(parts)},"


def _prose(note: str) -> str:
    """A note as LaTeX text that can break anywhere it has to."""
    words = (re.findall("[≠²³]|[^≠²³]{1,30}", word) for word in note.split())
    return " ".join(
        r"\allowbreak{}".join(_SIGNS.get(part) or latex_text(part) for part in word)
        for word in words
    )
