"""Numbering labels in the order in which they first appear, for millions of them.

A dictionary would do, but once it outgrows the processor's cache each look-up waits for memory
several times over. Sorting the labels' hashes a batch at a time takes about half as long.
"""

from collections.abc import Iterable

import numpy as np

from ...common.arrays import Integers
from ..limits import check_nodes

_BATCH = 200_000
# As many labels as stay in the cache between being fetched and being compared.
_CHECKED = 2000


class Numbering:
    """Takes labels with repeats, and gives each its node's number."""

    def __init__(self) -> None:
        self._waiting: list[str] = []
        self._waiting_hashes: list[Integers] = []
        self._numbered: list[Integers] = []
        self._labels = np.empty(0, object)
        self._count = 0
        self._sorted_hashes = np.empty(0, np.int64)
        self._number_at = np.empty(0, np.int32)
        self._has_collision = False

    def extend(self, labels: list[str]) -> None:
        """Add the next labels."""
        self._waiting += labels
        self._waiting_hashes.append(np.fromiter(map(hash, labels), np.int64, len(labels)))
        if len(self._waiting) >= _BATCH:
            self._number_waiting()

    def finish(self) -> tuple[tuple[str, ...], Integers]:
        """The distinct labels, and the number of each label that was added."""
        self._number_waiting()
        return tuple(self._labels[: self._count]), np.concatenate(
            [np.empty(0, np.int32), *self._numbered]
        )

    def _number_waiting(self) -> None:
        if not self._waiting:
            return
        batch, known = np.fromiter(self._waiting, object, len(self._waiting)), self._count
        if not self._has_collision:
            numbers = self._by_hash(batch, np.concatenate(self._waiting_hashes))
            self._has_collision = any(
                (self._labels[numbers[n : n + _CHECKED]] != batch[n : n + _CHECKED]).any()
                for n in range(0, len(batch), _CHECKED)
            )
        if self._has_collision:
            numbers = self._by_dictionary(batch, self._labels[:known])
        check_nodes(self._count)
        self._numbered.append(numbers)
        self._waiting, self._waiting_hashes = [], []

    def _by_hash(self, batch: np.ndarray, hashes: Integers) -> Integers:
        distinct, which = np.unique(hashes, return_inverse=True)
        first = np.full(len(distinct), len(batch))
        np.minimum.at(first, which, np.arange(len(batch)))
        places = np.searchsorted(self._sorted_hashes, distinct)
        is_new = np.append(self._sorted_hashes, 0)[places] != distinct
        is_new |= places == len(self._sorted_hashes)
        new = np.flatnonzero(is_new)
        in_order = new[np.argsort(first[new])]

        numbers = np.empty(len(distinct), np.int32)
        numbers[~is_new] = self._number_at[places[~is_new]]
        numbers[in_order] = self._count + np.arange(len(new))
        self._append(batch[first[in_order]])
        self._sorted_hashes = np.insert(self._sorted_hashes, places[new], distinct[new])
        self._number_at = np.insert(self._number_at, places[new], numbers[new])
        return numbers[which]

    def _append(self, labels: np.ndarray) -> None:
        end = self._count + len(labels)
        if end > len(self._labels):
            self._labels = np.concatenate([self._labels, np.empty(end, object)])
        self._labels[self._count : end], self._count = labels, end

    def _by_dictionary(self, batch: Iterable[str], known: Iterable[str]) -> Integers:
        number_of = {label: number for number, label in enumerate(known)}
        numbers = [number_of.setdefault(label, len(number_of)) for label in batch]
        self._labels, self._count = np.array(list(number_of), object), len(number_of)
        return np.array(numbers, np.int32)
