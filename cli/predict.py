"""`votertheory info` and `votertheory predict`."""

from .options import (
    Format,
    FormatOption,
    MethodsOption,
    ModelOptions,
    NetworkOptions,
    SetOption,
    StartOptions,
    grouped,
    parameters_of,
)
from .output import show
from .sources import source_of
from .views import info_text, predict_text


@grouped
def info(
    network: NetworkOptions, settings: SetOption = None, format: FormatOption = Format.text
) -> None:
    """Describe a network, and every choice made in reading it."""
    source = source_of(network)
    from ..numerics.survey import survey

    show(survey(source, parameters_of(settings), network.seed), format, info_text)


@grouped
def predict(
    network: NetworkOptions,
    model: ModelOptions,
    start: StartOptions,
    method: MethodsOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Predict by each theory, and say which one to trust."""
    source = source_of(network)
    from .. import numerics

    predictions = numerics.predict(
        source, method=method or None, seed=network.seed, **model.keywords(), **start.keywords()
    )
    show(predictions.to_dict(), format, predict_text)
