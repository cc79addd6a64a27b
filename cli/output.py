"""Results go to stdout, and everything else to stderr."""

import sys
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..common.errors import InputError
from ..common.files import strict_json
from ..common.text import printable
from .options import Format, FormulaFormat

Data = Mapping[str, Any]


def note(text: str) -> None:
    print(f"note: {printable(text)}", file=sys.stderr)


def show(data: Data, format: Format, as_text: Callable[[Data], str]) -> None:
    """Print a command's JSON, or the text that is made from it."""
    print(strict_json(data).rstrip() if format == Format.json else printable(as_text(data)))


def check_standalone(format: FormulaFormat, standalone: bool) -> None:
    if standalone and format != FormulaFormat.latex:
        raise InputError("--standalone makes a LaTeX document, so it needs --format latex.")


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, 96, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def table(rows: Sequence[Sequence[str]]) -> str:
    """Columns that line up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
