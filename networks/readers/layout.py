"""Where an edge list's data begin, what its columns are called, and which are the two ends."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from ...common.errors import InputError
from ..listing import quoted_list
from .names import is_id, is_time, named_ends, names_nodes, paired_ends, weight_rank
from .numbers import is_number, is_numeric
from .separators import SPACES, Row, split_rows
from .table import Table, trimmed

_MOST_TITLE_ROWS = 30
_FRACTION = re.compile(r"\d*[.,]\d+")
_NAME_THE_ENDS = "Put a header above the data that calls two columns source and target."


@dataclass(frozen=True)
class Layout:
    """`above` are the rows over the data, and `body` is the sample of the data, padded.

    `names` is empty if there is no header.
    """

    above: list[Row]
    names: list[str]
    body: list[Row]
    width: int

    def column(self, number: int) -> list[str]:
        """The sample of one column."""
        return [cells[number] for _, cells in self.body]

    def name(self, number: int) -> str:
        """What the header calls a column, or else its number, from 1."""
        return (self.names[number] if self.names else "") or str(number + 1)


def find_layout(table: Table) -> Layout:
    """Split the top of a table into title, header and data."""
    rows = table.sample
    lower = [cells for _, cells in rows[len(rows) // 2 :]]
    width = max(Counter(map(len, lower)).items(), key=lambda item: item[::-1])[0]
    spaced = table.separator == SPACES

    start = _after_plain_header(rows, width, spaced)
    has_header = start is not None
    if start is None:
        start = _first_data_row(rows, lower, width, spaced)
        if _is_header_of_text(rows[start][1], rows[start + 1 :]):
            start, has_header = start + 1, True
        elif start:
            cells = rows[start - 1][1]
            has_header = len(cells) == width if spaced else len(trimmed(cells)) > 1
            has_header &= not all(map(is_number, trimmed(cells)))
    names = rows[start - 1][1] if has_header else _header_in_comment(table, width)
    body = [row for row in rows[start:] if row[1] != names]
    if not body:
        raise InputError("The file has a header but no edges.")
    if names and len(names) == width - 1 and counts_rows([cells[0] for _, cells in body]):
        names = ["", *names]  # R writes row numbers, but no name above them.
    width = len(names) or width
    padded = [(line, cells + [""] * (width - len(cells))) for line, cells in body]
    return Layout(rows[:start], names, padded, width)


def find_ends(layout: Layout, weight_column: str | None, spaced: bool) -> tuple[int, int]:
    """The columns of the sources and of the targets."""
    names = layout.names
    if ends := named_ends(names):
        return ends
    free = [n for n in range(min(layout.width, 50)) if _may_hold_nodes(layout, n, weight_column)]
    if len(free) < 2:
        raise InputError(
            "Found no two columns of nodes. An edge list has a source, a target and perhaps a "
            "weight on each line, separated by commas, semicolons, tabs, bars or spaces."
        )
    cells = {n: layout.column(n) for n in free}
    text = [n for n in free if not is_numeric(cells[n])]

    def share_nodes(one: int, other: int) -> bool:
        return bool((set(cells[one]) & set(cells[other])) - {""})

    if names and (pair := paired_ends([names[n] for n in free])):
        one, other = free[pair[0]], free[pair[1]]
        if max(pair) == 1 or not share_nodes(*free[:2]) or is_id(names[free[0]]):
            return one, other
    if spaced and not names and len(text) > 3:
        raise InputError(
            "Each line has four or more words, so it is unclear where one label ends. Put "
            "quotation marks around labels with spaces, or separate the columns by commas."
        )
    if len(free) > 2 and not share_nodes(*free[:2]):
        for one, other in combinations(text, 2):
            if share_nodes(one, other):
                return one, other
    if len(free) > 2 and counts_rows(cells[free[0]]):
        if text[:2] == free[1:3]:
            return free[1], free[2]
        if names and is_id(names[free[0]]):
            raise InputError(
                f"It is unclear which of {quoted_list(names)} hold the nodes. {_NAME_THE_ENDS}"
            )
    _check_first_two([cells[n] for n in free], bool(names))
    return free[0], free[1]


def _check_first_two(columns: list[list[str]], has_header: bool) -> None:
    """Refuse tables of other kinds, whose first two columns would pass for an edge list."""
    first, second, *others = columns
    is_measure = all(map(is_number, second)) and any(map(_FRACTION.fullmatch, second))
    if is_measure and not any(map(is_number, first)):
        raise InputError(f"The second column looks like weights, not nodes. {_NAME_THE_ENDS}")
    if has_header or not others or is_numeric(others[0]):
        return
    third = set(others[0]) - {""}
    if 2 * len(third & {*first, *second}) > len(third):
        raise InputError(
            "The third column holds nodes too, as in an adjacency list. Give one edge on each "
            f"line. If it is an edge list already: {_NAME_THE_ENDS.lower()}"
        )


def counts_rows(cells: Sequence[str]) -> bool:
    """Whether a column runs 0, 1, 2, … or 1, 2, 3, …"""
    return any(list(cells) == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _may_hold_nodes(layout: Layout, number: int, weight_column: str | None) -> bool:
    cells = set(layout.column(number))
    if cells <= {"", "-", "--", "->", "-->", "<->", "→"}:
        return False
    if not layout.names:
        return layout.name(number) != weight_column
    name = layout.names[number]
    is_row_number = not name and number == 0 and layout.width > 2
    return not (is_row_number or weight_rank(name) or is_time(name) or name == weight_column)


def _recurs(cells: list[str], columns: Sequence[int], below: Sequence[Row]) -> bool:
    """Whether a cell of this row is a node further down, which a column's name is not."""
    nodes = {row[n] for _, row in below if row != cells for n in columns if n < len(row)}
    return any(cells[n] in nodes for n in columns if n < len(cells) and cells[n])


def _after_plain_header(rows: list[Row], width: int, spaced: bool) -> int | None:
    for number, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        ends = named_ends(cells, exact=True)
        # Between spaces, a title such as "Flights from A to B" has these words too.
        if ends is None or (spaced and max(ends) > 1 and len(cells) not in (width, width - 1)):
            continue
        if not _recurs(cells, ends, rows[:number] + rows[number + 1 :]):
            return number + 1
    return None


def _first_data_row(rows: list[Row], lower: list[list[str]], width: int, spaced: bool) -> int:
    columns = range(min(width, 50))
    numeric = [n for n in columns if is_numeric([row[n] for row in lower if n < len(row)])]
    measures = [n for n in numeric if n > 1]
    for number, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        if len(trimmed(cells)) < 2 or (spaced and len(cells) != width):
            continue
        numbers = {n for n in numeric if n < len(cells) and is_number(cells[n])}
        if numbers.intersection(measures or numeric) or not numeric:
            return number
        if len(cells) == width and _recurs(cells, (0, 1), rows[number + 1 :]):
            return number
    return 0


def _is_header_of_text(cells: list[str], below: list[Row]) -> bool:
    """Whether a row is a header although its cells are of the same kinds as those below."""
    if len(cells) < 2 or not below:
        return len(cells) > 2 and not cells[0] and not any(map(is_number, cells))
    # pandas numbers the columns that have no names, after a blank above its row numbers.
    if not cells[0] and below[0][1][0] and counts_rows(cells[1:]):
        return True
    if counts_rows(cells) and not any(is_number(cell) for _, row in below for cell in row[:2]):
        return True
    ends = named_ends(cells) or paired_ends(cells) or (0, 1)
    if any(map(is_number, cells)) or _recurs(cells, ends, below):
        return False
    # Above "gene3" and "gene4", or "c" and "d", the names "gene1" or "a" are nodes too.
    shapes = {_shape(cell) for _, row in below if row != cells for cell in row}
    if any(_shape(cells[n]) in shapes and cells[n] not in "uvij" for n in ends):
        return False
    return bool(
        named_ends(cells)
        or paired_ends(cells)
        or all(map(names_nodes, cells[:2]))
        or any(map(weight_rank, cells[2:]))
    )


def _shape(label: str) -> str:
    return re.sub(r"\d+|(?<![^\W_])[a-z](?![^\W_])", "*", re.sub("(?<![A-Z])[A-Z]$", "+", label))


def _header_in_comment(table: Table, width: int) -> list[str]:
    for comment in reversed(table.comments[-3:]):
        for separator in (table.separator or SPACES, SPACES, ","):
            row = next(split_rows(comment.strip(" ").replace('"', ""), separator), (0, []))
            names = [cell.strip() for cell in row[1]]
            if len(names) == width and not any(map(is_number, names)):
                # A sentence is no header, so the ends must be named side by side.
                ends = named_ends(names) or paired_ends(names)
                if ends and abs(ends[0] - ends[1]) == 1:
                    return names
    return []
