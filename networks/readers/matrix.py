"""Tables that are adjacency matrices: recognising one, and reading it row by row."""

import re
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Integers
from ...common.errors import InputError
from ..labels import NumberedLabels
from ..listing import Listing, counted, quoted
from .layout import counts_rows
from .names import named_ends, paired_ends, weight_rank
from .numbers import MISSING, WeightCells, is_number, is_numeric
from .options import Options
from .separators import Row
from .table import Table, filled_rows, trimmed
from .weights import fixed_weight

_ZEROS = frozenset({"0", "0.0", "0,0", "0.00", "0.000000", "0.000000000000000000e+00"})
# Edge lists with as many rows as columns are common up to this size, and unheard of beyond.
_SMALL = 4


@dataclass(frozen=True)
class MatrixLayout:
    """The data begin at `line`, after `margin` empty columns and perhaps one of row labels."""

    line: int
    size: int
    margin: int
    header: list[str] | None = None
    row_labels: bool = False


def find_matrix(table: Table) -> MatrixLayout | None:
    """How the table is laid out as a matrix; None if it is an edge list."""
    lower = table.sample[len(table.sample) // 2 :]
    margin = min(next(n for n, cell in enumerate(cells) if cell) for _, cells in lower)
    rows = [(line, trimmed(cells[margin:])) for line, cells in table.sample]
    for number, (_, cells) in enumerate(rows[:30]):
        if named_ends(cells[:50], exact=True) and len(rows) > number + 1:
            labels = {row[0] for _, row in rows[number + 1 :] if row}
            if labels.isdisjoint(cells):
                return None
        if len(cells) < 2:
            continue
        if found := _labelled(table, cells, rows[number + 1 :], margin):
            return found
        if is_numeric(cells[1:]):
            above = rows[number - 1][1] if number else []
            return _unlabelled(table, above, rows[number:], margin)
    return None


def read_matrix(table: Table, layout: MatrixLayout, options: Options, notes: list[str]) -> Listing:
    """Entry (i, j) is the link from the node of row i to the node of column j."""
    size = layout.size
    cells = WeightCells(options.decimal, semicolons=table.separator == ";")
    lines: list[int] = []
    names: list[str] = []
    targets: list[Integers] = []
    gaps = _Gaps()
    for line, row in filled_rows(table.rows_from(layout.line)):
        entries = trimmed(row[layout.margin + layout.row_labels :])
        if len(entries) > size or len(lines) == size:
            raise InputError(
                f"The adjacency matrix of {size} nodes has too many entries {table.place(line)}. "
                "It must be square, with no totals or notes beside or below it."
            )
        entries += [""] * (size - len(entries))
        given = [n for n, cell in enumerate(entries) if cell and cell not in _ZEROS]
        # People put a dash or NA where a node meets itself.
        if entries[len(lines)].lower() in MISSING | {"x", "–", "—"} and len(lines) in given:
            given.remove(len(lines))
        gaps.add(entries, len(lines), line)
        cells.extend([entries[n] for n in given])
        targets.append(np.array(given, np.int32))
        names.append(row[min(layout.margin, len(row) - 1)])
        lines.append(line)
    if len(lines) < size:
        raise InputError(
            f"The table has {counted(len(lines), 'row')} of {size} numbers. An adjacency matrix "
            "must be square, and an edge list needs a header with source and target."
        )

    notes.append("Read an adjacency matrix, with each entry a link from its row to its column.")
    gaps.settle(table, notes)
    rows = np.repeat(np.arange(size), [len(row) for row in targets])
    columns = np.concatenate(targets)
    weights = cells.weights(
        lambda n: f"{table.place(lines[rows[n]])}, entry {columns[n] + 1}", notes
    )
    rows, columns, weights = rows[weights > 0], columns[weights > 0], weights[weights > 0]
    if not fixed_weight(options.weight_column, True, notes):
        weights = np.ones(len(weights))
    labels = _distinct(names if layout.row_labels else layout.header)
    if layout.header and layout.row_labels:
        if counts_rows(names) and not any(map(is_number, layout.header)):
            labels = _distinct(layout.header) if _order(layout.header, names) is None else labels
        else:
            columns = _required_order(layout.header, names)[columns]
    if labels is None:
        notes.append("The matrix has no labels, so its nodes are numbered from 0.")
    return Listing(labels or NumberedLabels(size), rows, columns, weights, None, True, notes)


class _Gaps:
    """Empty cells mean "no edge" only in a triangle of the matrix that never writes 0 for that."""

    def __init__(self) -> None:
        self._first_gap: dict[bool, int] = {}
        self._has_zero: set[bool] = set()

    def add(self, entries: list[str], row: int, line: int) -> None:
        for is_upper, part in ((False, entries[:row]), (True, entries[row + 1 :])):
            if "" in part:
                self._first_gap.setdefault(is_upper, line)
            if not _ZEROS.isdisjoint(part):
                self._has_zero.add(is_upper)

    def settle(self, table: Table, notes: list[str]) -> None:
        for is_upper, line in self._first_gap.items():
            if is_upper in self._has_zero:
                raise InputError(
                    f"A weight is missing {table.place(line)} of the matrix. Give one there, "
                    "or 0 for no edge."
                )
        if self._first_gap:
            notes.append("Read the empty cells of the matrix as no edge.")


def _labelled(table: Table, top: list[str], below: list[Row], margin: int) -> MatrixLayout | None:
    """The layout if `top` holds the labels of the columns, and the first cells those of rows."""
    body = [cells for _, cells in below if cells]
    if len(body) < 2 or not is_numeric([cell for cells in body[:50] for cell in cells[1:50]]):
        return None
    firsts = [_loosely(cells[0]) for cells in body]
    # R leaves out the corner cell, and so does any table that is separated by spaces.
    no_corner = len(top) > 2 and (max(map(len, body)) > len(top) or not is_number(top[0]))
    for header in [top[1:]] * (not is_number(top[0])) + [top] * no_corner:
        matched = len(set(firsts) & set(map(_loosely, header)))
        is_square = len(body) == len(header) or not table.is_all_in_sample
        is_wide = max(map(len, body)) > min(len(header), _SMALL) or not top[0] or is_square
        if len(header) > 1 and is_wide and 2 * matched > max(len(body), 2 * is_square):
            return MatrixLayout(below[0][0], len(header), margin, header, row_labels=True)
    if not top[0] and not paired_ends(top[1:3]) and not any(map(weight_rank, top)):
        is_square = len(body) == len(top) - 1 > _SMALL
        if is_square or not any(map(is_number, firsts)):
            return MatrixLayout(below[0][0], len(top) - 1, margin, top[1:], row_labels=True)
    return None


def _unlabelled(
    table: Table, above: list[str], rows: list[Row], margin: int
) -> MatrixLayout | None:
    """The layout if the numbers form a square, with labels on one side at most."""
    line, width = rows[0][0], max(len(cells) for _, cells in rows)
    row_labels = not is_numeric([cells[0] for _, cells in rows if cells])
    size = width - row_labels
    header = above if len(above) == size and not row_labels else None
    if not header and not row_labels and counts_rows(rows[0][1]) and len(rows) == size + 1 > 4:
        # pandas numbers the columns that have no names.
        header, rows, line = rows[0][1], rows[1:], rows[1][0]
    entries = [cells[row_labels:] for _, cells in rows]
    if not table.is_all_in_sample:
        is_matrix = len(rows) <= size
    elif len(rows) != size or not all(is_numeric(row) for row in entries if any(row)):
        is_matrix = False
    else:
        is_matrix = size > _SMALL or _is_small_matrix(entries, row_labels)
    return MatrixLayout(line, size, margin, header, row_labels) if is_matrix else None


def _is_small_matrix(entries: list[list[str]], row_labels: bool) -> bool:
    size = len(entries)
    if any(len(row) != size for row in entries):
        return False
    if all(re.fullmatch(r"0[.,]?0*(e\+?0+)?", entries[n][n]) for n in range(size)):
        return size > 1
    if size < 3:
        return False
    if row_labels or not all(re.fullmatch(r"\d+([.,]0*)?", c) for row in entries for c in row[:2]):
        return True
    if entries == [list(column) for column in zip(*entries, strict=True)]:
        raise InputError(
            f"These {size} rows of {size} numbers could be an edge list or an adjacency matrix. "
            "For an edge list add the header source, target, weight; for a matrix label its rows "
            "and columns."
        )
    return False


def _loosely(label: str) -> str:
    """What is left of a label after R has made a column name of it: 'X1', 'New.York'."""
    return re.sub(r"^[XV](?=\d)|[\W_]", "", label).casefold() or label


def _order(header: list[str], names: list[str]) -> Integers | None:
    """The row of each column's node; None if the labels of rows and columns differ."""
    for spelling in (str, _loosely):
        rows = {spelling(name): row for row, name in enumerate(names)}
        order = [rows.get(spelling(name), -1) for name in header]
        if sorted(order) == list(range(len(names))):
            return np.array(order)
    return None


def _required_order(header: list[str], names: list[str]) -> Integers:
    order = _order(header, names)
    if order is None:
        odd = next((name for name in header if name not in set(names)), header[0])
        raise InputError(
            f"The rows and columns of the matrix have different labels, such as {quoted(odd)}. "
            "An adjacency matrix has one row and one column for each node."
        )
    return order


def _distinct(labels: list[str] | None) -> tuple[str, ...] | None:
    if labels and (len(set(labels)) < len(labels) or "" in labels):
        raise InputError("A label of the matrix is empty or repeated. Give each node its own.")
    return tuple(labels) if labels else None
