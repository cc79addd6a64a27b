"""How reading an edge list and drawing a graph grow with size.

    python benchmarks/reading.py [--lines 5000000] [--nodes 1000000]

Each job runs in a fresh process, at full size and at a fifth of it. Linear growth gives a ratio
of 5. Reading is also set against the same process merely splitting the file's lines. Times are
CPU seconds.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from votertheory.networks import configuration_model, draw_degrees, load_network

FORMS = {"numbers": "{} {} {:.4f}\n", "CSV with names": "user_{},user_{},{:.4f}\n"}


def write(path: Path, form: str, lines: int) -> None:
    """Random pairs among a fifth as many nodes as lines, in no order: the worst case for caches."""
    random = np.random.default_rng(1)
    with path.open("w") as file:
        for done in range(0, lines, 100_000):
            ends = np.sort(
                random.integers(lines // 5, size=(2, min(lines - done, 100_000))), axis=0
            )
            file.writelines(map(form.format, *ends.tolist(), random.uniform(1, 9, ends.shape[1])))


def split(path: Path) -> None:
    with path.open() as file:
        for line in file:
            line.replace(",", " ").split()


def draw(nodes: int) -> None:
    k = np.arange(4, int(nodes**0.5) + 1)
    configuration_model(draw_degrees(k, k**-2.5, nodes, seed=1), seed=1)


def _measured(job: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    if job is draw:
        draw(100)  # Leaves compiling out of the time.
    started = time.process_time()
    job(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - started, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def measure(job: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    """Seconds and peak megabytes of `job` in a process of its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, job, *arguments).result()


def report(job: str, small: tuple[float, float], full: tuple[float, float]) -> str:
    return f"{job}: {full[0]:.1f} s, {full[1]:.0f} MB, {full[0] / small[0]:.1f} × a fifth of it"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=5_000_000)
    parser.add_argument("--nodes", type=int, default=1_000_000)
    sizes = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges")
        for name, form in FORMS.items():
            costs = []
            for lines in (sizes.lines // 5, sizes.lines):
                write(path, form, lines)
                costs.append(measure(load_network, path))
            against = costs[1][0] / measure(split, path)[0]
            print(f"{report(f'{sizes.lines:,} lines, {name}', *costs)}, {against:.1f} × splitting")
    costs = [measure(draw, nodes) for nodes in (sizes.nodes // 5, sizes.nodes)]
    print(report(f"Drawing {sizes.nodes:,} nodes", *costs))


if __name__ == "__main__":
    main()
