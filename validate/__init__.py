"""Simulation, its comparison with theory, reports and studies."""

from .active_links import MeasuredPairs, simulate_pairs
from .comparison import Comparison
from .report import Report, load_report
from .simulation import Estimate, Simulation, simulate
from .validation import Validation, compare

__all__ = [
    "Comparison",
    "Estimate",
    "MeasuredPairs",
    "Report",
    "Simulation",
    "Validation",
    "compare",
    "load_report",
    "simulate",
    "simulate_pairs",
]
