"""The symbols that derivations are written in.

Those that stand in results carry no assumptions, so that `result.subs("N", 100)` and a user's own
`Symbol("theta")` match them.
"""

from typing import Any

from sympy import Basic, Expr, Function, Symbol

k = Symbol("k")
N = Symbol("N")
omega = Symbol("omega")

# The assumptions keep these apart from users' parameters of the same names.
q = Symbol("q", positive=True)
t = Symbol("t", real=True)

g_s = Function("g_s", positive=True)
P = Function("P", positive=True)


class Avg(Function):
    """The moment ⟨h(k)⟩ = Σ P(k) h(k). The degree k is bound inside it."""

    nargs = 1
    is_commutative = True

    @classmethod
    def eval(cls, term: Expr) -> Expr | None:
        return None if k in term.free_symbols else term

    @property
    def free_symbols(self) -> set[Basic]:
        return self.args[0].free_symbols - {k}

    @property
    def is_number(self) -> bool:
        return False

    def _eval_subs(self, old: Basic, new: Basic) -> Expr | None:
        return self if old == k else None

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        return Avg(self.args[0].diff(symbol))

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        moment = rf"\left\langle {printer._print(self.args[0])} \right\rangle"
        return moment if exp is None else f"{moment}^{{{exp}}}"


def parameter(name: str) -> Symbol:
    """The symbol of a user's parameter.

    `lambda` is spelled `lamda`, as in SymPy. `N` and `omega` gain an underscore, because
    results use those names for the size and the conserved quantity.
    """
    return Symbol({"lambda": "lamda", "N": "N_", "omega": "omega_"}.get(name, name))


def parameter_name(symbol: Symbol) -> str:
    """The name that the user gave a parameter: the inverse of `parameter`."""
    return {"lamda": "lambda", "N_": "N", "omega_": "omega"}.get(symbol.name, symbol.name)
