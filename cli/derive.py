"""`votertheory derive`."""

from typing import Annotated

from typer import Option

from ..common.files import strict_json
from .options import FormulaFormat, FormulaFormatOption, ModelOptions, StandaloneOption, grouped
from .output import check_standalone


@grouped
def derive(
    model: ModelOptions,
    method: Annotated[
        str | None, Option(metavar="NAME", help="hmf, hmf-correlated, hpa or hpa-correlated.")
    ] = None,
    step: Annotated[
        list[str] | None, Option(metavar="NAME", help="Show just this step. Repeatable.")
    ] = None,
    format: FormulaFormatOption = FormulaFormat.text,
    standalone: StandaloneOption = False,
) -> None:
    """Derive a theory, step by step, from the copy rate of a process."""
    from .. import theory

    check_standalone(format, standalone)
    derivation = theory.derive(method=method, **model.keywords())
    steps = step or []
    if format == FormulaFormat.latex:
        print(derivation.to_latex(*steps, standalone=standalone))
    elif format == FormulaFormat.json:
        print(strict_json(derivation.to_dict(*steps)), end="")
    else:
        print(derivation.to_text(*steps))
