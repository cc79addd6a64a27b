"""Asymptotic series that carry their own error, so that a cancellation cannot go unnoticed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sympy import Expr, S

from .cases import Case
from .growth import CONSTANT, Growth, Term, compare, grouped, split_largest


@dataclass(frozen=True)
class Series:
    """Terms in falling order, plus a remainder that is o(`error`). None means no remainder."""

    terms: tuple[Term, ...] = ()
    error: Growth | None = None

    @staticmethod
    def constant(value: Expr) -> "Series":
        return Series(() if value == 0 else (Term(value, CONSTANT),))

    @property
    def bound(self) -> Growth | None:
        """An order that the series does not exceed; None if it is exactly zero."""
        return self.terms[0].growth if self.terms else self.error

    def times(self, coefficient: Expr, growth: Growth = CONSTANT) -> "Series":
        """This series multiplied by one term."""
        terms = tuple(Term(c * coefficient, g * growth) for c, g in self.terms)
        return Series(terms, self.error and self.error * growth)


@dataclass(frozen=True)
class Arithmetic:
    """Operations on series that keep at most `length` terms."""

    case: Case
    length: int

    def collect(self, terms: Iterable[Term], errors: Iterable[Growth | None] = ()) -> Series:
        """The series of a sum of terms and remainders in any order."""
        error = None
        for other in filter(None, errors):
            if error is None or compare(other, error, self.case) > 0:
                error = other
        kept: list[Term] = []
        rest = grouped(terms)
        while rest and len(kept) < self.length:
            top, rest = split_largest(rest, self.case)
            if error and compare(top.growth, error, self.case) < 0:
                return Series(tuple(kept), error)
            # Only a zero in front does harm, and each question may split the case.
            if kept or not self.case.vanishes(top.coefficient):
                kept.append(top)
        return Series(tuple(kept), kept[-1].growth if rest else error)

    def add(self, parts: Sequence[Series]) -> Series:
        return self.collect((t for part in parts for t in part.terms), (p.error for p in parts))

    def multiply(self, a: Series, b: Series) -> Series:
        if a.bound is None or b.bound is None:
            return Series()
        terms = (Term(c * d, g * h) for c, g in a.terms for d, h in b.terms)
        return self.collect(terms, (a.error and a.error * b.bound, b.error and b.error * a.bound))

    def taylor(self, coefficients: Sequence[Expr], small: Series) -> Series:
        """Σ coefficients[j] small^j, as the start of a power series in a vanishing quantity."""
        parts = [Series.constant(coefficients[0])]
        if small.bound is not None:
            power = Series.constant(S.One)
            for coefficient in coefficients[1:]:
                power = self.multiply(power, small)
                parts.append(power.times(coefficient))
            parts.append(Series((), small.bound ** (len(coefficients) - 1)))
        return self.add(parts)
