"""Theory turned into numbers: evaluators, dynamics, and predictions on laws and networks."""

from .advice import Advice
from .degree_law import DegreeLaw
from .dynamics import (
    DensityTrajectory,
    Pairs,
    integrate_densities,
    integrate_pairs,
    stationary_pairs,
)
from .evaluators import Evaluator, evaluator
from .prediction import Prediction
from .predictions import Predictions, predict
from .scaling import check_regimes, local_slope

__all__ = [
    "Advice",
    "DegreeLaw",
    "DensityTrajectory",
    "Evaluator",
    "Pairs",
    "Prediction",
    "Predictions",
    "check_regimes",
    "evaluator",
    "integrate_densities",
    "integrate_pairs",
    "local_slope",
    "predict",
    "stationary_pairs",
]
