"""The Moran process in mean field, for any weight and for the paper's g_s = k^θ.

Usage: python derivations/moran.py [FOLDER]
"""

import sys
from pathlib import Path

from votertheory.theory import derive

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "output"
folder.mkdir(parents=True, exist_ok=True)

for name, weight in (("moran", None), ("moran-power", "k**theta")):
    model = derive("moran", weight)
    (folder / f"{name}.tex").write_text(model.to_latex(standalone=True), encoding="utf-8")
    print(model.to_text("conserved_quantity", "consensus_time"), end="\n\n")
