"""The scaling tables and phase diagrams of the voter model and the Moran process, for g_s = k^θ.

Usage: python derivations/phase_diagrams.py [FOLDER]
"""

import sys
from pathlib import Path

from votertheory.theory import regimes
from votertheory.validate import plot_regimes

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "output"
folder.mkdir(parents=True, exist_ok=True)

for process in ("voter", "moran"):
    table = regimes(process, weight="k**theta", degrees="k**-gamma", cutoff="ucm")
    print(table, end="\n\n")
    (folder / f"regimes-{process}.tex").write_text(table.to_latex(standalone=True), "utf-8")
    plot_regimes(table, folder / f"phase-{process}.pdf")
