"""A family beyond the paper: the voter model with g_s = k^θ (ln k)^b.

The logarithm leaves every power of N as it was, and splits the boundaries between them, where
ln ln N appears. To start on a model of your own, copy this file and change WEIGHT.

Usage: python derivations/logarithmic_weights.py [FOLDER]
"""

import sys
from pathlib import Path

from votertheory.numerics import check_regimes
from votertheory.theory import derive, regimes
from votertheory.validate import plot_regimes

WEIGHT = "k**theta * log(k)**b"

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "output"
folder.mkdir(parents=True, exist_ok=True)

derivation = derive("voter", WEIGHT)
(folder / "logarithmic-derivation.tex").write_text(derivation.to_latex(standalone=True), "utf-8")

table = regimes("voter", WEIGHT)
print(table)
(folder / "logarithmic-regimes.tex").write_text(table.to_latex(standalone=True), "utf-8")

# A diagram has room for two parameters, so γ gets a value.
plane = regimes("voter", WEIGHT, parameters={"gamma": "5/2"})
plot_regimes(plane, folder / "logarithmic-phases.pdf")
print("\nAgainst the finite-N formula:", *(check.verdict for check in check_regimes(plane)))
