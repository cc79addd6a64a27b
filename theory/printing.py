"""Expressions as terminal text, as LaTeX in the paper's notation, and as strings for SymPy."""

import keyword
import re
import unicodedata
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from ..common.text import printable
from .layout import product, signed_terms
from .symbols import Avg, NeighbourAvg, P, T, k, omega, q
from .tokens import GREEK

_LETTERS = {name: letter for letter, name in GREEK.items()} | {"lamda": "λ"}
_TEX_LETTERS = {name for name in _LETTERS if name.islower()} - {"omicron"}
_TEX_LETTERS |= set("Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split())  # noqa: SIM905

# Functions of the theory that are not written name(arguments): text, then LaTeX.
_NOTATION = {
    ("x", 2): ("x_{0}", "x_{{{0}}}"),
    ("xbar", 2): ("x̄_{0}", r"\bar{{x}}_{{{0}}}"),
    ("P", 2): ("P({0}|{1})", "P({0}|{1})"),
    ("P_c", 2): ("P_c({0}→{1})", r"P_c({0} \to {1})"),
    ("Pi", 2): ("Π({0}; {1})", r"\Pi({0}; {1})"),
    ("rho", 3): ("ρ({0},{1})", r"\rho_{{{0},{1}}}"),
}
_RELATIONS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_ESCAPES = {sign: rf"\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "$": r"\char36{}",
    **{sign: f"${sign}$" for sign in "<>|"},
    "−": "$-$",
    "–": "--",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "⟨": r"$\langle$",
    "⟩": r"$\rangle$",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"'}


def latex_text(text: str) -> str:
    """`text` as LaTeX that prints it. A letter that pdflatex lacks appears as its code point."""

    def escaped(letter: str) -> str:
        decomposed = unicodedata.normalize("NFD", letter)
        base, mark = decomposed[0], decomposed[1:]
        if letter in _ESCAPES or letter.isascii():
            return _ESCAPES.get(letter, letter)
        if GREEK.get(letter) in _TEX_LETTERS:
            return f"$\\{GREEK[letter]}$"
        if base.isascii() and mark in _ACCENTS:
            return f"\\{_ACCENTS[mark]}{{{base}}}"
        return f"[U+{ord(letter):04X}]"

    return "".join(map(escaped, " ".join(printable(text).split())))


class _Notation(Printer):
    """What text and LaTeX have in common."""

    dialect: int
    minus: str
    gap: str

    def __init__(self, expr: Basic, label: str = "") -> None:
        super().__init__()
        self._label = label
        self._taken = _parameter_names(expr)

    def _word(self, word: str) -> str:
        raise NotImplementedError

    def _subscripted(self, head: str, tail: str) -> str:
        raise NotImplementedError

    def _bracketed(self, expr: Basic) -> str:
        raise NotImplementedError

    def _fraction(self, above: list[Expr], below: list[Expr]) -> str:
        raise NotImplementedError

    def _name(self, name: str) -> str:
        if name.endswith("_") and name.count("_") == 1:
            return self._name(name[:-1]) + "'"
        parts = re.fullmatch(r"([^_]+)_([^_]+)|([A-Za-z]+)([0-9]+)", name)
        if parts is None:
            return self._word(name)
        head, tail = (part for part in parts.groups() if part)
        return self._subscripted(self._word(head), self._word(tail))

    def _print_Symbol(self, symbol: Symbol, **_: Any) -> str:
        if symbol == omega and self._label:
            return self._name(f"omega_{self._label}")
        return self._name(_distinct_name(symbol, self._taken))

    def _applied(self, call: Expr) -> str:
        arguments = [self._print(argument) for argument in call.args]
        if call.name == "Pi" and call.args[1] == 1:
            arguments[1] = "+1"
        if template := _NOTATION.get((call.name, len(arguments))):
            return template[self.dialect].format(*arguments)
        return f"{self._name(call.name)}({','.join(arguments)})"

    def _factor(self, expr: Expr) -> str:
        return self._bracketed(expr) if expr.is_Add or expr.is_Mul else self._print(expr)

    def _factors(self, factors: list[Expr]) -> str:
        # A sum over neighbours reaches to the end of its term, unless it is bracketed.
        words = [
            self._bracketed(factor) if isinstance(factor, NeighbourAvg) else self._factor(factor)
            for factor in factors[:-1]
        ]
        return self.gap.join([*words, *map(self._factor, factors[-1:])]) or "1"

    def _print_Add(self, expr: Expr, order: Any = None) -> str:
        (negative, first), *rest = signed_terms(expr)
        words = [self.minus * negative + self._print(first)]
        words += [f"{self.minus if minus else '+'} {self._print(term)}" for minus, term in rest]
        return " ".join(words)

    def _print_Mul(self, expr: Expr) -> str:
        parts = product(expr)
        middle = self._fraction(parts.above, parts.below) if parts.below else None
        words = [*map(self._print, parts.before), middle or self._factors(parts.above)]
        words += [self._factors(parts.after)] if parts.after else []
        return self.minus * parts.negative + self.gap.join(words)

    def _base(self, base: Expr) -> str:
        plain = base.is_Symbol or (base.is_Integer and base > 0)
        closed = isinstance(base, (Avg, AppliedUndef))
        return self._print(base) if plain or closed else self._bracketed(base)

    def _derivative_parts(self, expr: sp.Derivative) -> tuple[str, str, int]:
        of = self._name("T_N") if expr.expr.func == T else self._print(expr.expr)
        variable, order = expr.variable_count[0]
        return of, self._print(variable), int(order)

    def _neighbour_terms(self, mean: NeighbourAvg) -> str:
        return f"{self._print(P(q, k))}{self.gap}{self._summand(mean.args[0])}"

    def _summand(self, term: Expr) -> str:
        return self._bracketed(term) if term.is_Add else self._print(term)


class _Text(_Notation, StrPrinter):
    dialect, minus, gap = 0, "−", " "

    def _word(self, word: str) -> str:
        return _LETTERS.get(word, word)

    def _subscripted(self, head: str, tail: str) -> str:
        return f"{head}_{tail}"

    def _bracketed(self, expr: Basic) -> str:
        return f"({self._print(expr)})"

    def _fraction(self, above: list[Expr], below: list[Expr]) -> str:
        simple = len(below) == 1 and not isinstance(below[0], NeighbourAvg)
        top, bottom = self._factors(above), self._factors(below)
        return f"{top}/{bottom}" if simple else f"{top}/({bottom})"

    def _print_Mul(self, expr: Expr) -> str:
        parts = product(expr)
        if not parts.after:
            return super()._print_Mul(expr)
        if not parts.above and not parts.before:
            return self.minus * parts.negative + self._fraction(parts.after, parts.below)
        fraction = self._fraction(parts.before + parts.above, parts.below)
        return f"{self.minus * parts.negative}{fraction} · {self._factors(parts.after)}"

    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        if expr.exp == -1:
            return self._print_Mul(expr)
        if expr.exp in (2, 3):
            return self._base(expr.base) + "²³"[expr.exp - 2]
        power = self._print(expr.exp)
        if not (expr.exp.is_Symbol or (expr.exp.is_Integer and expr.exp > 0)):
            power = "(" + re.sub(r" ([+−]) |(?<=\d) (?=[^\d])", lambda at: at[1] or "", power) + ")"
        return f"{self._base(expr.base)}^{power}"

    def _print_Rational(self, number: Expr) -> str:
        return str(number).replace("-", self.minus)

    _print_Integer = _print_Rational

    def _print_Function(self, call: Expr) -> str:
        return (
            self._applied(call)
            if isinstance(call, AppliedUndef)
            else str(super()._print_Function(call))
        )

    def _print_log(self, call: Expr) -> str:
        (argument,) = call.args
        return (
            f"ln {self._print(argument)}"
            if argument.is_Symbol
            else f"ln{self._bracketed(argument)}"
        )

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_Avg(self, mean: Avg) -> str:
        return f"⟨{self._print(mean.args[0])}⟩"

    def _print_NeighbourAvg(self, mean: NeighbourAvg) -> str:
        return f"Σ_{self._print(q)} {self._neighbour_terms(mean)}"

    def _print_Sum(self, total: sp.Sum) -> str:
        return f"Σ_{self._print(total.variables[0])} {self._summand(total.function)}"

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        of, by, order = self._derivative_parts(expr)
        d, raised = "∂" if expr.expr.func == T else "d", "²" if order == 2 else ""
        return f"{d}{raised}{of}/{d}{by}{raised}"

    def _print_Relational(self, relation: Basic) -> str:
        sign = _RELATIONS.get(relation.rel_op, relation.rel_op)
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"

    def _print_And(self, condition: Basic) -> str:
        parts = (
            self._bracketed(a) if isinstance(a, sp.Or) else self._print(a) for a in condition.args
        )
        return " and ".join(parts)

    def _print_Or(self, condition: Basic) -> str:
        return " or ".join(map(self._print, condition.args))

    def _print_Piecewise(self, pieces: Expr) -> str:
        words = (
            self._print(value) + (" otherwise" if where == sp.true else f" if {self._print(where)}")
            for value, where in pieces.args
        )
        return "{" + "; ".join(words) + "}"


class Latex(_Notation, LatexPrinter):
    """The paper's notation. `label` is the subscript of ω."""

    dialect, minus, gap = 1, "-", r"\,"

    def _word(self, word: str) -> str:
        if word in _TEX_LETTERS:
            return "\\" + word.replace("lamda", "lambda")
        if word.isascii() and (word.isdigit() or len(word) == 1 or word in ("ij", "ji")):
            return word
        plain = word.isascii() and word.isalnum()
        return rf"\mathrm{{{word}}}" if plain else rf"\text{{{latex_text(word)}}}"

    def _subscripted(self, head: str, tail: str) -> str:
        return f"{head}_{tail}" if len(tail) == 1 else f"{head}_{{{tail}}}"

    def _bracketed(self, expr: Basic) -> str:
        inside = self._print(expr)
        left, right = "[]" if r"\left(" in inside else "()"
        return rf"\left{left}{inside}\right{right}"

    def _fraction(self, above: list[Expr], below: list[Expr]) -> str:
        top, bottom = (
            self._print(side[0]) if len(side) == 1 else self._factors(side)
            for side in (above, below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _print_Pow(self, expr: Expr) -> str:
        if expr.exp == -1:
            return self._print_Mul(expr)
        base = self._base(expr.base)
        base = f"{{{base}}}" if base.endswith("'") else base
        return f"{base}^{{{self._exponent(expr.exp)}}}"

    def _exponent(self, exponent: Expr) -> str:
        """Stacked fractions are too small to read up there."""
        top, bottom = sp.fraction(exponent)
        if bottom == 1 or exponent.is_Add:
            return str(self._print(exponent))
        top_text = self._bracketed(top) if top.is_Add else self._print(top)
        return f"{top_text}/{self._factor(bottom)}"

    def _print_ExpBase(self, call: Expr, exp: str | None = None) -> str:
        return rf"\mathrm{{e}}^{{{self._exponent(call.args[0])}}}"

    def _print_Function(self, call: Expr, exp: str | None = None) -> str:
        if isinstance(call, AppliedUndef):
            return self._applied(call)
        return str(super()._print_Function(call, exp))

    def _print_log(self, call: Expr, exp: str | None = None) -> str:
        (argument,) = call.args
        bare = argument.is_Symbol or argument.is_Integer or isinstance(argument, sp.log)
        return rf"\ln {self._print(argument) if bare else self._bracketed(argument)}"

    def _print(self, expr: Any, **options: Any) -> str:
        if isinstance(expr, NeighbourAvg):
            return rf"\sum_{{{self._print(q)}}} {self._neighbour_terms(expr)}"
        return str(super()._print(expr, **options))

    def _print_Sum(self, total: sp.Sum) -> str:
        return rf"\sum_{{{self._print(total.variables[0])}}} {self._summand(total.function)}"

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        of, by, order = self._derivative_parts(expr)
        d, raised = r"\partial" if expr.expr.func == T else "d", "^2" if order == 2 else ""
        return rf"\frac{{{d}{raised} {of}}}{{{d} {by}{raised}}}"


class _Parsable(StrPrinter):
    def __init__(self, expr: Basic) -> None:
        super().__init__()
        self._taken = _parameter_names(expr)

    def _print_Symbol(self, symbol: Symbol) -> str:
        name = _distinct_name(symbol, self._taken)
        return name if name.isidentifier() and not keyword.iskeyword(name) else f"Symbol({name!r})"

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_NeighbourAvg(self, mean: NeighbourAvg) -> str:
        return f"Sum({self._print(P(q, k) * mean.args[0])}, ({self._print(q)}, k_min, k_max))"


def _parameter_names(expr: Basic) -> set[str]:
    return {symbol.name for symbol in expr.atoms(Symbol) if symbol == Symbol(symbol.name)}


def _distinct_name(symbol: Symbol, taken: set[str]) -> str:
    """A symbol of the theory gives way to a user's parameter of the same name."""
    ours = symbol != Symbol(symbol.name)
    return str(symbol.name + "_" if ours and symbol.name in taken else symbol.name)


def to_text(expr: Basic, label: str = "") -> str:
    """One line for a terminal. `label` is the subscript of ω."""
    return str(_Text(expr, label).doprint(expr))


def to_latex(expr: Basic, label: str = "") -> str:
    """LaTeX for mathematics mode, needing amsmath at most. `label` is the subscript of ω."""
    return str(Latex(expr, label).doprint(expr))


def to_sympy(expr: Basic) -> str:
    """A string that SymPy can parse."""
    return str(_Parsable(expr).doprint(expr))
