"""Theory on the actual graph: exact exit probability and meeting time, estimated consensus time."""

from dataclasses import dataclass, field

import numpy as np

from ..common.errors import NotApplicable
from .meeting import meeting
from .rates import Initial, Rates
from .spectrum import Spectrum, spectrum
from .walker import reversible_law

QUENCHED_LIMIT = 4000


@dataclass(frozen=True, eq=False)
class QuenchedSolution:
    """What the modes of one walker tell. Only `consensus_time` is an estimate."""

    consensus_time: float | None
    exit_probability: float
    meeting_time: float
    relaxation_time: float
    spectrum: Spectrum = field(repr=False)
    notes: tuple[str, ...] = ()


def solve_quenched(rates: Rates, initial: Initial) -> QuenchedSolution:
    """Raises NotApplicable past `QUENCHED_LIMIT` nodes, and for rates that are not reversible."""
    if rates.size > QUENCHED_LIMIT:
        raise NotApplicable(
            f"The quenched theory needs every mode of the network, so its limit is "
            f"{QUENCHED_LIMIT:,} nodes, and this network has {rates.size:,}. Use another method."
        )
    law = reversible_law(rates)
    if law is None:
        raise NotApplicable(
            "The quenched theory needs reversible rates, as on a connected undirected network."
        )
    modes = spectrum(rates, law)
    pair = meeting(modes)
    omega = min(float(law @ initial.chances), 1.0)
    entropy = -sum(x * np.log(x) for x in (omega, 1 - omega) if x > 0)
    relaxation = float(1 / modes.decay_rates[0])
    time = 2 * pair.time * entropy + 2 * omega * (1 - omega) * relaxation
    return QuenchedSolution(float(time), omega, pair.time, relaxation, modes)
