"""The algebra of means over degrees: linearity, and the form a physicist would write."""

from itertools import product

import sympy as sp
from sympy import Expr

from ..common.errors import NotApplicable
from .symbols import Avg, NeighbourAvg, g, k, q, rho, t


def terms(expr: Expr) -> list[Expr]:
    """The terms of `expr` multiplied out. Denominators and arguments stay as they are."""
    if expr.is_Add:
        return [term for argument in expr.args for term in terms(argument)]
    if expr.is_Mul:
        return [sp.Mul(*factors) for factors in product(*map(terms, expr.args))]
    return [expr]


def merge_powers(expr: Expr) -> Expr:
    """Write k k**theta as k**(theta + 1). Degrees are positive, which SymPy is told here."""
    degree = sp.Dummy(positive=True)

    def merged(term: Expr) -> Expr:
        exponents: dict[Expr, Expr] = {}
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if base.is_Pow and base.base == k:
                base, exponent = sp.powdenest(factor.xreplace({k: degree})).as_base_exp()
                base, exponent = base.xreplace({degree: k}), exponent.xreplace({degree: k})
            exponents[base] = exponents.get(base, sp.S.Zero) + exponent
        return sp.Mul(*(base**exponent for base, exponent in exponents.items()))

    return expr.replace(lambda node: node.is_Mul, merged)


def split(term: Expr, degree: sp.Symbol) -> tuple[Expr, Expr]:
    """The factors of `term` that are free of `degree`, and the others."""
    inside, outside = sp.sift(
        sp.Mul.make_args(term), lambda factor: degree in factor.free_symbols, binary=True
    )
    return sp.Mul(*outside), sp.Mul(*inside)


def moment(term: Expr) -> Expr:
    """⟨term⟩, with constant factors taken out."""
    constant, varying = split(merge_powers(term), k)
    return constant * Avg(varying)


def average(expr: Expr) -> Expr:
    """⟨expr⟩, term by term."""
    return sp.Add(*map(moment, terms(expr)))


def average_over_q(expr: Expr) -> Expr:
    """Σ_q P(q) expr, as moments."""
    total = sp.S.Zero
    for term in terms(expr):
        outside, inside = split(term, q)
        if k in inside.free_symbols:
            raise NotApplicable(
                "This copy rate does not split into a factor for each node, so its sums are not "
                "moments of the degree. Use the correlated form of the method."
            )
        total += outside * moment(inside.xreplace({q: k}))
    return total


def swapped(expr: Expr) -> Expr:
    """`expr` with the two ends of the edge exchanged. What belongs to the edge stays."""
    symmetric = (*expr.atoms(Avg), g(k, q), rho(k, q, t))
    return expr.xreplace({part: part for part in symmetric} | {k: q, q: k})


def factored(expr: Expr) -> Expr:
    """`expr` as a product, without looking inside means and derivatives."""
    wholes = sorted(expr.atoms(Avg, NeighbourAvg, sp.Derivative), key=sp.default_sort_key)
    frozen = {whole: sp.Dummy() for whole in wholes}
    result = sp.factor(expr.xreplace(frozen))
    return merge_powers(result.xreplace({dummy: whole for whole, dummy in frozen.items()}))
