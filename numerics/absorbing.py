"""Time spent in each state of a Markov chain before it is absorbed.

A chain jumps from i to j at the rate Q_ij and is absorbed from i at the rate a_i. Fed at b_i, it
spends the time x_i in state i, where what leaves balances what arrives:

    x_j (a_j + Σ_i Q_ji) = b_j + Σ_i x_i Q_ij

Library solvers start from the diagonal a + Q·1, in which a slow rate is rounded away beside a fast
one. Nothing here subtracts, so every x_i is accurate in relative terms however stiff the chain.

`green` eliminates states as Grassmann, Taksar and Heyman do, in blocks. `occupation` uses it on
small chains. Large ones are thinned where that is free, then solved by multilevel aggregation.
"""

from collections import deque

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..common.arrays import Floats, Integers
from ..common.errors import NotApplicable

_DIRECT_STATES = 1000
_COARSEST_STATES = 150
_WORTH_ELIMINATING = 0.1
_TOLERANCE = 1e-12
_CYCLES = 400
_REGROUP_AT = frozenset({0, 1, 3, 8, 25, 60, 120, 200, 300})
_MEMORY = 12
_TINY = 1e-290


def green(jumps: Floats, absorption: Floats) -> Floats:
    """The time spent in j after a start in i, for dense rates. Their diagonal is ignored."""
    size = len(absorption)
    if size == 1:
        return 1 / absorption[:, None]
    a, b = slice(size // 2), slice(size // 2, size)
    within = green(jumps[a, a], absorption[a] + jumps[a, b].sum(axis=1))
    landing = within @ jumps[a, b]
    visiting = jumps[b, a] @ within
    times = np.empty((size, size))
    times[b, b] = green(
        jumps[b, b] + jumps[b, a] @ landing, absorption[b] + visiting @ absorption[a]
    )
    times[a, b] = landing @ times[b, b]
    times[b, a] = times[b, b] @ visiting
    times[a, a] = within + landing @ times[b, a]
    return times


def occupation(jumps: sparse.csr_array, absorption: Floats, feed: Floats) -> Floats:
    """The time x spent in each state. Every state must be reachable from the feed.

    Raises NotApplicable if the iteration for a large chain does not settle.
    """
    if not len(feed):
        return feed
    if len(feed) <= _DIRECT_STATES:
        return feed @ green(jumps.toarray(), absorption)
    gone = _thin_states(jumps)
    if gone.mean() > _WORTH_ELIMINATING:
        return _eliminate(jumps, absorption, feed, gone)
    return _iterate(_Chain(sparse.csr_array(jumps.T), absorption, feed))


def _thin_states(jumps: sparse.csr_array) -> NDArray[np.bool_]:
    """States, no two of them linked, whose elimination adds no more links than it removes."""
    size = jumps.shape[0]
    outgoing, incoming = np.diff(jumps.indptr), np.bincount(jumps.indices, minlength=size)
    thin = outgoing * incoming <= outgoing + incoming
    if thin.mean() > _WORTH_ELIMINATING:
        rank = np.random.default_rng(0).permutation(size)
        i, j = jumps.nonzero()
        thin[np.where(rank[i] < rank[j], i, j)[thin[i] & thin[j]]] = False
    return thin


def _eliminate(
    jumps: sparse.csr_array, absorption: Floats, feed: Floats, gone: NDArray[np.bool_]
) -> Floats:
    """Bypass the states `gone`. This shrinks long chains and cycles, on which iteration is slow."""
    kept = ~gone
    stay = 1 / (absorption + jumps.sum(axis=1))[gone]
    onward, entering = sparse.diags_array(stay) @ jumps[gone][:, kept], jumps[kept][:, gone]
    bypassed = jumps[kept][:, kept] + entering @ onward
    times = np.empty(len(feed))
    times[kept] = occupation(
        sparse.csr_array(sparse.triu(bypassed, 1) + sparse.tril(bypassed, -1)),
        absorption[kept] + entering @ (stay * absorption[gone]),
        feed[kept] + feed[gone] @ onward,
    )
    times[gone] = stay * (feed[gone] + times[kept] @ entering)
    return times


def _iterate(chain: "_Chain") -> Floats:
    logs = -np.log(chain.leaving)
    groupings: list[_Grouping] = []
    mixer = _Mixer()
    for cycle in range(_CYCLES):
        if cycle in _REGROUP_AT:
            groupings, mixer = [], _Mixer()
        improved = chain.improve(np.exp(logs), groupings)
        change = np.log(improved) - logs
        if np.abs(change).max() < _TOLERANCE and chain.imbalance(improved) < _TOLERANCE:
            return improved
        logs = mixer.extrapolate(logs, change)
    raise NotApplicable(
        f"The linear system of {len(logs):,} states did not settle to full accuracy in "
        f"{_CYCLES} cycles. Simulate this network instead."
    )


class _Chain:
    """One level of the aggregation. Row j of `arrivals` holds the rates into state j."""

    def __init__(self, arrivals: sparse.csr_array, absorption: Floats, feed: Floats) -> None:
        self.arrivals, self.absorption, self.feed = arrivals, absorption, feed
        self.leaving = absorption + arrivals.T @ np.ones(len(feed))

    def improve(self, times: Floats, groupings: list["_Grouping"], depth: int = 0) -> Floats:
        """Balance states with their neighbours, and groups of states with each other."""
        if len(times) <= _COARSEST_STATES:
            return self.feed @ green(self.arrivals.toarray().T, self.absorption)
        times = self._relax(times)
        if depth == len(groupings):
            groupings.append(_Grouping(self, times))
        grouping = groupings[depth]
        totals = grouping.total(times)
        shares = times / totals[grouping.group]
        totals = grouping.lump(self, shares).improve(totals, groupings, depth + 1)
        return self._relax(shares * totals[grouping.group])

    def imbalance(self, times: Floats) -> float:
        """The largest relative gap between what arrives at a state and what leaves it."""
        arriving = np.maximum((self.feed + self.arrivals @ times) / self.leaving, _TINY)
        return float(np.abs(arriving / times - 1).max())

    def _relax(self, times: Floats) -> Floats:
        # A full step forgets a guess that is decades too large. A half step ends oscillation.
        for step in (1.0, 0.5, 0.8):
            times = (1 - step) * times + step * (self.feed + self.arrivals @ times) / self.leaving
        return np.maximum(times, _TINY)


class _Grouping:
    """Each state joined to the one that feeds it most, so that a trap becomes a single state."""

    def __init__(self, chain: _Chain, times: Floats) -> None:
        arrivals, size = chain.arrivals, len(times)
        counts = np.diff(arrivals.indptr)
        fed = np.flatnonzero(counts)
        flow = arrivals.data * times[arrivals.indices]
        largest = np.maximum.reduceat(flow, arrivals.indptr[fed])
        winners = np.flatnonzero(flow == np.repeat(largest, counts[fed]))
        # States that no other feeds are exact after one step, and may all share a group.
        partner = np.full(size, np.argmin(counts))
        partner[fed] = arrivals.indices[winners[np.searchsorted(winners, arrivals.indptr[fed])]]
        links = sparse.csr_array((np.ones(size), partner, np.arange(size + 1)), shape=(size, size))
        self.group: Integers
        self.count, self.group = connected_components(links, directed=False)
        self._members = sparse.csr_array((np.ones(size), (self.group, np.arange(size))))
        self._origin = chain
        self._origin_crossing = self._crossing(chain)

    def _crossing(self, chain: _Chain) -> sparse.csr_array:
        """The rates into each group from each state outside it."""
        into = self._members @ chain.arrivals
        target = np.repeat(np.arange(self.count), np.diff(into.indptr))
        into.data[target == self.group[into.indices]] = 0
        into.eliminate_zeros()
        return into

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.group, values, self.count).astype(float)

    def lump(self, chain: _Chain, shares: Floats) -> _Chain:
        """The chain of the groups, if each state holds its share of its group's time."""
        spread = sparse.csr_array((shares, self.group, np.arange(len(shares) + 1)))
        # Only the finest chain, which is the costly one, keeps its rates from cycle to cycle.
        crossing = self._origin_crossing if chain is self._origin else self._crossing(chain)
        return _Chain(
            crossing @ spread, self.total(shares * chain.absorption), self.total(chain.feed)
        )


class _Mixer:
    """Anderson's acceleration. It works on logarithms, which keeps the times positive."""

    def __init__(self) -> None:
        self._last: tuple[Floats, Floats] | None = None
        self._moves: deque[Floats] = deque(maxlen=_MEMORY)
        self._turns: deque[Floats] = deque(maxlen=_MEMORY)

    def extrapolate(self, logs: Floats, change: Floats) -> Floats:
        last, self._last = self._last, (logs + change, change)
        if last is None or np.abs(change).max() > 1:
            self._moves.clear()
            self._turns.clear()
            return logs + change
        length = np.linalg.norm(change - last[1]) + _TINY
        self._moves.append((logs + change - last[0]) / length)
        self._turns.append((change - last[1]) / length)
        turns = np.array(self._turns)
        weights = np.linalg.lstsq(turns @ turns.T, turns @ change, rcond=1e-13)[0]
        return logs + change - np.clip(weights @ np.array(self._moves), -1, 1)
