"""Whether mean field is likely to hold on a network, told without simulating."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .quenched import QuenchedSolution
from .rates import Initial, Rates


@dataclass(frozen=True)
class Advice:
    """A verdict on mean field, None if it cannot be told, with its reasons and figures."""

    mean_field_holds: bool | None
    reasons: tuple[str, ...]
    slow_nodes: tuple[str, ...] = ()
    relaxation_time: float | None = None
    meeting_time: float | None = None
    mean_field_ratio: float | None = None


def advise(
    rates: Rates,
    solution: QuenchedSolution | None,
    mean_field_time: float | None,
    initial: Initial,
    labels: Sequence[str],
) -> Advice:
    """Judge `mean_field_time` against the theory on the actual graph."""
    if solution is None or not solution.consensus_time or mean_field_time is None:
        return Advice(None, ("There is no estimate on the actual graph to judge mean field by.",))
    ratio = mean_field_time / solution.consensus_time
    slow = np.argsort(-np.abs(solution.spectrum.modes[:, 0]))[:5]
    return Advice(
        abs(ratio - 1) <= 0.1,
        (f"Mean field gives {ratio:.3g} times the estimate on the actual graph.",),
        tuple(labels[node] for node in slow),
        solution.relaxation_time,
        solution.meeting_time,
        ratio,
    )
