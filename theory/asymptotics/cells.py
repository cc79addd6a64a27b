"""Pieces of parameter space, each cut out by the signs of some polynomials."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import And, Eq, Expr, Ge, Gt, Le, Lt, Ne, Or, Rational, Symbol, cancel, true
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from .feasibility import (
    ANY,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Constraint,
    Signs,
    find_point,
    flipped,
    is_feasible,
    number_sign,
)

_RELATIONS = {
    POSITIVE: Gt,
    POSITIVE | ZERO: Ge,
    ZERO: Eq,
    NEGATIVE | ZERO: Le,
    NEGATIVE: Lt,
    NEGATIVE | POSITIVE: Ne,
}
_SIGNS = {relation: signs for signs, relation in _RELATIONS.items()}


@dataclass(frozen=True)
class Cell:
    """The points at which each polynomial has one of the signs listed with it."""

    constraints: tuple[Constraint, ...] = ()

    def __and__(self, other: "Cell") -> "Cell":
        signs = dict(self.constraints)
        for polynomial, allowed in other.constraints:
            signs[polynomial] = signs.get(polynomial, ANY) & allowed
        return Cell(tuple(signs.items()))

    def where(self, polynomial: Expr, signs: Signs) -> "Cell":
        """The part of this cell in which `polynomial` has one of `signs`."""
        return self & Cell(((polynomial, signs),))

    @property
    def is_empty(self) -> bool:
        """Whether the cell provably has no point."""
        if not all(signs for _, signs in self.constraints):
            return True
        return not is_feasible(frozenset(self.constraints))

    def signs(self, polynomial: Expr) -> Signs:
        """The signs that `polynomial` takes in this cell."""
        return frozenset(s for s in ANY if not self.where(polynomial, frozenset({s})).is_empty)

    def reduced(self) -> "Cell":
        """The same cell without the constraints that follow from the others."""
        kept = dict(self.constraints)
        for polynomial, signs in self.constraints:
            if Cell(tuple((kept | {polynomial: ANY - signs}).items())).is_empty:
                del kept[polynomial]
        return Cell(tuple(kept.items()))

    def solution(self, parameters: Sequence[Symbol]) -> dict[Expr, Expr]:
        """The cell's equations, each solved for the first parameter that allows it.

        One such as 2 a² = 3 or ln a = 2 is solved for its only term, a² or ln a.
        """
        solved: dict[Expr, Expr] = {}
        for polynomial in (p for p, signs in self.constraints if signs == ZERO):
            equation = cancel(polynomial.xreplace(solved)).as_numer_denom()[0]
            options = sorted(_linear_in(equation, parameters), key=lambda row: not row[1].is_number)
            constant, rest = equation.as_coeff_Add()
            multiple, term = rest.as_coeff_Mul()
            if term.is_Pow or term.is_Function:
                options.append((term, multiple, -constant / multiple))
            for unknown, slope, root in options:
                if slope.is_number or self.where(slope, ZERO).is_empty:
                    solved = {s: value.xreplace({unknown: root}) for s, value in solved.items()}
                    solved[unknown] = root
                    break
        return solved

    def condition(self, parameters: Sequence[Symbol]) -> Boolean:
        """The cell as a conjunction, each relation solved for the first parameter possible."""
        return And(*(_relation(p, signs, parameters) for p, signs in self.constraints))


def alternatives(condition: Boolean) -> list[list[Relational]]:
    """The relations of each conjunction in a union of cells."""
    parts = (set(And.make_args(part)) - {true} for part in Or.make_args(condition))
    return sorted((sorted(part, key=str) for part in parts), key=lambda p: (len(p), str(p)))


def sample_points(
    relations: Sequence[Relational], parameters: Sequence[Symbol]
) -> Iterator[dict[Symbol, Expr]]:
    """A few points that satisfy all the relations, off their boundaries where there is room."""
    constraints = [((r.lhs - r.rhs).expand(), _SIGNS[type(r)]) for r in relations]
    for step in (Rational(1), Rational(1, 4), Rational(5)):
        if (point := find_point(constraints, step)) is not None:
            yield {symbol: point.get(symbol, step) for symbol in parameters}


def _linear_in(
    polynomial: Expr, parameters: Sequence[Symbol]
) -> Iterator[tuple[Symbol, Expr, Expr]]:
    """The parameters in which `polynomial` is linear, each with its slope and its root."""
    for symbol in parameters:
        slope = polynomial.diff(symbol)
        if slope != 0 and not slope.has(symbol) and polynomial.is_polynomial(symbol):
            yield symbol, slope, -polynomial.subs(symbol, 0) / slope


def _relation(polynomial: Expr, signs: Signs, parameters: Sequence[Symbol]) -> Relational:
    for symbol, slope, root in _linear_in(polynomial, parameters):
        if slope.is_number:
            relation = _RELATIONS[signs if number_sign(slope) > 0 else flipped(signs)]
            return relation(symbol, root.expand(), evaluate=False)
    constant, rest = polynomial.as_coeff_Add()
    return _RELATIONS[signs](rest, -constant, evaluate=False)
