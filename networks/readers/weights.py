"""Which column or attribute holds the weights. One rule serves every format."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...common.errors import InputError, suggestion
from ..listing import quoted, quoted_list
from .names import is_id, is_time, weight_rank
from .numbers import is_numeric

# Seconds, or milliseconds, from 1995 to 2033.
_UNIX_TIME = re.compile(r"(?:[89]\d{8}|1\d{9})(?:\d\d\d)?(?:\.\d+)?")


@dataclass(frozen=True)
class Field:
    """A column or attribute other than the two ends, with its first few values.

    `column` counts from 0, and is None for an attribute.
    """

    name: str
    sample: Sequence[str]
    column: int | None = None


def choose_weight(fields: Sequence[Field], wanted: str | None, notes: list[str]) -> Field | None:
    """The field called `wanted`, else weight or value, else the only numeric one besides ids."""
    numeric = [field for field in fields if not is_id(field.name) and is_numeric(field.sample)]
    chosen = _unasked(fields, numeric) if wanted is None else _asked(fields, wanted)
    if chosen is not None:
        kind = "attribute" if chosen.column is None else "column"
        notes.append(f"Took the weights from {kind} {quoted(chosen.name)}.")
    elif wanted is None:
        notes.append("No weights are given, so every edge weighs 1.")
    else:
        notes.append("Every edge weighs 1, as asked.")
    if unused := [field.name for field in fields if field is not chosen and any(field.sample)]:
        notes.append(f"Ignored the other data on edges: {quoted_list(unused)}.")
    return chosen


def fixed_weight(wanted: str | None, has_values: bool, notes: list[str]) -> bool:
    """Whether to use the values of a format that has just one place for them."""
    fields = [Field("weight", ["1"], 2)] if has_values else []
    chosen = choose_weight(fields, wanted, [])
    if chosen is None:
        notes.append("Every edge weighs 1" + (", as asked." if has_values else "."))
    return chosen is not None


def _asked(fields: Sequence[Field], wanted: str) -> Field | None:
    for matches in (
        [field for field in fields if field.name == wanted],
        [field for field in fields if field.name.casefold() == wanted.strip().casefold()],
        [field for field in fields if field.column is not None and str(field.column + 1) == wanted],
    ):
        if len(matches) > 1:
            raise InputError(
                f"Several columns are called {quoted(wanted)}. Rename one, or give its number "
                "to --weight-column."
            )
        if matches:
            return matches[0]
    if wanted.casefold() == "none":
        return None
    names = [field.name for field in fields]
    choices = f"The choices are {quoted_list(names)}." if names else "The edges carry no data."
    raise InputError(
        f"--weight-column {quoted(wanted)} names nothing here.{suggestion(wanted, names)} {choices}"
    )


def _unasked(fields: Sequence[Field], numeric: Sequence[Field]) -> Field | None:
    best = max((weight_rank(field.name) for field in fields), default=0)
    candidates = [field for field in fields if weight_rank(field.name) == best] if best else numeric
    if len(candidates) > 1:
        or_matrix = " If this is an adjacency matrix, it must be square, with any labels first."
        raise InputError(
            f"Any of {quoted_list([field.name for field in candidates])} could be the weight. "
            "Choose with --weight-column NAME (weight_column=...), or none for equal weights."
            + (or_matrix if len(candidates) > 3 and candidates[0].column else "")
        )
    if not candidates:
        return None
    only = candidates[0]
    if not best and (is_time(only.name) or all(map(_UNIX_TIME.fullmatch, only.sample))):
        raise InputError(
            f"The only numbers on the edges, in {quoted(only.name)}, look like dates. Use "
            f"--weight-column none for equal weights, or --weight-column {quoted(only.name)}."
        )
    return only
