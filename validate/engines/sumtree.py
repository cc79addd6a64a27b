"""A weighted choice among weights that keep changing.

With `count` weights, weight i is `tree[count + i]`, entry k is the sum of entries 2k and 2k + 1,
and `tree[1]` is the total. Sums are always recomputed, never adjusted: taking a large weight out
again would wipe out the small ones beside it.
"""

import numpy as np

from ...common.arrays import Floats
from .machine import part

_ONE = np.uint64(1)


@part
def add_up(tree: Floats, count: int) -> None:
    """Compute all sums from the weights."""
    for entry in range(count - 1, 0, -1):
        tree[entry] = tree[2 * entry] + tree[2 * entry + 1]


@part
def assign(tree: Floats, count: int, index: int, weight: float) -> None:
    entry = np.uint64(count + index)
    tree[entry] = weight
    while entry > _ONE:
        weight += tree[entry ^ _ONE]
        entry >>= _ONE
        tree[entry] = weight


@part
def choose(tree: Floats, count: int, fraction: float) -> int:
    """The index that a uniform `fraction` picks. Rounding never leads it to a zero weight."""
    level = fraction * tree[1]
    entry = _ONE
    while entry < np.uint64(count):
        entry += entry
        left = tree[entry]
        right = (level >= left) & (tree[entry + _ONE] > 0)
        level -= left * right
        entry += np.uint64(right)
    return np.int64(entry) - count  # type: ignore[return-value]
