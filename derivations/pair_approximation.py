"""The pair approximation: the paper's two forms for the voter model, and the Moran process.

Usage: python derivations/pair_approximation.py [FOLDER]
"""

import sys
from pathlib import Path

from votertheory.theory import derive

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "output"
folder.mkdir(parents=True, exist_ok=True)

models = {
    "voter-pairs": derive("voter", "k**theta", method="hpa"),
    "voter-pairs-correlated": derive("voter", method="hpa-correlated"),
    "moran-pairs": derive("moran", "k**theta", method="hpa"),
}
for name, model in models.items():
    (folder / f"{name}.tex").write_text(model.to_latex(standalone=True), encoding="utf-8")
    print(model.to_text("rate_equation", "consensus_time"), end="\n\n")
