"""Simulation, its comparison with theory, reports and studies."""

from .active_links import MeasuredPairs, simulate_pairs
from .simulation import Estimate, Simulation, simulate

__all__ = ["Estimate", "MeasuredPairs", "Simulation", "simulate", "simulate_pairs"]
