"""Finding what separates the cells of a text table, and splitting lines by it."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import repeat

from ...common.errors import InputError
from .decoding import lines_of
from .names import named_ends
from .numbers import is_number

SPACES = " "
NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", SPACES: "spaces"}

Row = tuple[int, list[str]]

_QUOTED = re.compile(r'"[^"]*"')
# networkx writes the nodes of a grid as (0, 1), unquoted.
_TUPLE = r"\([^()]{0,200}\)"
_TOKEN = re.compile(rf"""(?:"((?:[^"\\]|""|\\.)*+)"|'([^']*+)'|({_TUPLE}))(?!\S)|(\S+)""")
_SPACED_TUPLES = re.compile(rf"\s*{_TUPLE} +{_TUPLE}(?!\S)")


def find_separator(lines: Sequence[str]) -> str:
    """The separator of a table that begins with these lines, which are not blank or comments."""
    masked = _QUOTED.sub(_mask, "\n".join(line.strip("\n") for line in lines)).split("\n")
    # Titles are at the top, so the lower half speaks for the data.
    body = masked[len(masked) // 2 :]
    used = [mark for mark in "\t;,|" if 2 * sum(mark in line for line in body) >= len(body)]
    for mark in used:
        if any(named_ends(line.split(mark), exact=True) for line in masked[:30]):
            return SPACES if mark == "\t" and _is_aligned(body) else mark
    if not used:
        return SPACES
    # Labels may hold one mark while another separates. The one that sets off numbers is right.
    mark = max(used, key=lambda mark: all(any(map(is_number, _cells(x, mark)[2:])) for x in body))
    return SPACES if _spaces_fit_better(body, masked, mark) else mark


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """Each row with the number of its line. Cells may have space around them."""
    if separator != SPACES and '"' in text:
        return _delimited_rows(text, separator)
    if separator != SPACES:
        return enumerate(map(str.split, lines_of(text), repeat(separator)), 1)
    plain = not any(sign in text for sign in "\"'(#")
    return enumerate(map(str.split if plain else split_on_spaces, lines_of(text)), 1)


def split_on_spaces(line: str) -> list[str]:
    """The words of a line up to a trailing comment, with quoted ones kept whole."""
    if '"' in line or "'" in line or "(" in line:
        cells = [
            double.replace('""', '"').replace('\\"', '"') or single or grid or bare
            for double, single, grid, bare in _TOKEN.findall(line)
        ]
    else:
        cells = line.split()
    if "#" in line:
        return cells[: next((n for n, c in enumerate(cells) if n > 1 and c[:1] == "#"), None)]
    return cells


def _delimited_rows(text: str, separator: str) -> Iterator[Row]:
    if '" ' in text:
        text = re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text)
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"The row on line {line} cannot be split into cells ({error}). Check its quotation "
            'marks: one inside a quoted cell is written "".'
        ) from None


def _mask(quoted: re.Match[str]) -> str:
    return re.sub(r"[\s;,|]", "_", quoted[0][1:-1]) or "_"


def _cells(line: str, mark: str) -> list[str]:
    return [cell.strip() for cell in line.split(mark)]


def _is_aligned(lines: Sequence[str]) -> bool:
    """Whether tabs only pad the columns, so that their number means nothing."""
    by_tabs = {len(line.strip("\n").split("\t")) for line in lines}
    return (
        len(by_tabs) > 1
        and len({len(line.split()) for line in lines}) == 1
        and not any(
            " " in line.strip() and "\t" in line and len(line.split()) > 3 for line in lines
        )
    )


def _spaces_fit_better(lines: Sequence[str], whole_head: Sequence[str], mark: str) -> bool:
    """Whether `mark` is only a part of the labels or numbers of a table separated by spaces."""
    if all(map(_SPACED_TUPLES.match, lines)) or (mark == "\t" and _is_aligned(lines)):
        return True
    rows = [line.split() for line in lines]
    if min(map(len, rows)) < 2 or len(set(map(len, rows))) > 1:
        return False
    if mark == "\t":
        # As in "1 2<tab>5", where only the weight is set off by a tab.
        return all(
            len(line.split(mark)[0].split()) == 2 and len(row) > 2 and all(map(is_number, row[2:]))
            for line, row in zip(lines, rows, strict=True)
        )
    if len(rows[0]) > 2 and all(
        is_number(cell) and not cell.endswith(mark) if n > 1 or mark in cell else True
        for row in rows
        for n, cell in enumerate(row)
    ):
        return True
    inside_labels = all(mark in cell.strip(mark) for row in rows for cell in row[:2])
    pairs = [row for row in map(str.split, whole_head) if len(row) > 1]
    return inside_labels and not {row[0] for row in pairs}.isdisjoint(row[1] for row in pairs)
