"""Named steps, from which a derivation is read out."""

from dataclasses import dataclass
from inspect import getdoc

from sympy import Eq, Expr


@dataclass(frozen=True)
class Step:
    """One line of a derivation, with the sentence that leads to it."""

    name: str
    explanation: str
    equation: Eq


def equation(left: Expr, right: Expr) -> Eq:
    """An equation that SymPy does not try to decide."""
    return Eq(left, right, evaluate=False)


def steps_of(theory: object, *names: str) -> list[Step]:
    """The named properties of `theory`, each explained by its docstring's first paragraph."""
    steps = []
    for name in names:
        lead = (getdoc(getattr(type(theory), name)) or "").split("\n\n")[0]
        steps.append(Step(name, " ".join(lead.split()), getattr(theory, name)))
    return steps
