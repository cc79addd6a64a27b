"""Options that several commands share, in groups.

This module loads before `--help` answers, so the libraries are imported only where they are used.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from enum import StrEnum
from functools import wraps
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from ..common.errors import InputError


class Format(StrEnum):
    text = "text"
    json = "json"


class FormulaFormat(StrEnum):
    text = "text"
    json = "json"
    latex = "latex"


def count(text: str) -> int:
    """A whole number, also as 1e5 or 10^5."""
    base, power, exponent = str(text).replace("**", "^").partition("^")
    try:
        if base.isdigit() and not power:
            return int(base)
        value = math.pow(float(base), float(exponent)) if power else float(base)
    except (ValueError, OverflowError):
        value = math.nan
    if not value.is_integer():
        raise BadParameter(f"{text!r} is not a whole number such as 1000 or 1e3.")
    return int(value)


def _option(name: str, metavar: str, help: str, **more: Any) -> Any:
    return Option(name, metavar=metavar, help=help, **more)


FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
FormulaFormatOption = Annotated[FormulaFormat, Option("--format", help="How to print the result.")]
StandaloneOption = Annotated[
    bool, Option("--standalone", help="With --format latex: a whole document, not a fragment.")
]
ProcessOption = Annotated[str, _option("--process", "NAME", "voter, moran or link.")]
SetOption = Annotated[
    list[str] | None, _option("--set", "NAME=VALUE", "A parameter, as 2.5 or 5/2. Repeatable.")
]
MethodsOption = Annotated[
    list[str] | None,
    _option(
        "--method",
        "NAMES",
        "Any of hmf, hmf-correlated, hpa, hpa-correlated, quenched and exact, between commas. "
        "By default all that apply.",
    ),
]
ThreadsOption = Annotated[int | None, _option("--threads", "J", "By default one for each core.")]


def parameters_of(settings: list[str] | None) -> dict[str, str]:
    """The values of the --set options."""
    values: dict[str, str] = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not (name and value):
            raise InputError(f"--set takes NAME=VALUE, as in theta=0.5, not {setting!r}.")
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is set twice. Give it one value.")
    return values


@dataclass(frozen=True)
class ModelOptions:
    process: ProcessOption = "voter"
    weight: Annotated[
        str | None, _option("--weight", "G(k)", "An edge weighs G(k) G(q), as in 'k^theta'.")
    ] = None
    kernel: Annotated[
        str | None, _option("--kernel", "G(k,q)", "A symmetric edge weight that is no product.")
    ] = None
    settings: SetOption = None

    def keywords(self) -> dict[str, Any]:
        formulas = {"process": self.process, "weight": self.weight, "kernel": self.kernel}
        return formulas | {"parameters": parameters_of(self.settings)}


@dataclass(frozen=True)
class StartOptions:
    density: Annotated[
        float | None, _option("--density", "X", "Each node starts + with this chance (0.5).")
    ] = None
    up: Annotated[
        list[str] | None, _option("--up", "LABEL", "Just these nodes start +. Repeatable.")
    ] = None
    up_degree: Annotated[
        int | None, _option("--up-degree", "K", "One random node of this degree starts +.")
    ] = None
    annealed: Annotated[bool, Option("--annealed", help="Redraw the partner at each step.")] = False

    def keywords(self) -> dict[str, Any]:
        return asdict(self) | {"up": self.up or None}


@dataclass(frozen=True)
class RunOptions:
    runs: Annotated[int | None, _option("--runs", "R", "How many (1000).", parser=count)] = None
    precision: Annotated[
        float | None, _option("--precision", "P", "Run until the relative error is this small.")
    ] = None
    engine: Annotated[str, _option("--engine", "NAME", "auto, forward or dual.")] = "auto"
    max_time: Annotated[float | None, _option("--max-time", "T", "Stop each run at this time.")] = (
        None
    )
    threads: ThreadsOption = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class NetworkOptions:
    network: Annotated[
        str | None, Argument(metavar="NETWORK", help="A file, or lesmis or karate.")
    ] = None
    directed: Annotated[bool, Option("--directed", help="Read the pairs as arcs.")] = False
    undirected: Annotated[bool, Option("--undirected", help="Add up the two ways.")] = False
    reverse: Annotated[bool, Option("--reverse", help="Turn every arc round.")] = False
    largest_component: Annotated[
        bool, Option("--largest-component", help="Keep only that; strongly connected if directed.")
    ] = False
    weight_column: Annotated[
        str | None, _option("--weight-column", "NAME", "A name, a column's number, or 'none'.")
    ] = None
    decimal: Annotated[
        str | None, _option("--decimal", "MARK", "'.' or ',', where the file leaves it in doubt.")
    ] = None
    degrees: Annotated[
        str | None, _option("--degrees", "P(k)", "In place of a file: a law, as in 'k^-2.5'.")
    ] = None
    size: Annotated[int | None, _option("--size", "N", "The nodes of that law.", parser=count)] = (
        None
    )
    kmin: Annotated[int | None, _option("--kmin", "K", "Its smallest degree (4).")] = None
    kmax: Annotated[
        str | None, _option("--kmax", "K", "Its largest: a number or a formula in N (sqrt(N)).")
    ] = None
    seed: Annotated[
        int | None, _option("--seed", "S", "Fixes the graph and the runs. By default, drawn.")
    ] = None


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass argument as options of their own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in fields[name]})
        command(**values)

    options = [
        p for name in own for p in (fields[name].values() if name in groups else [own[name]])
    ]
    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in options])
    vars(flat)["__signature__"] = signature
    flat.__annotations__ = {p.name: p.annotation for p in options}
    return flat
