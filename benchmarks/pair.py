"""The pair approximation's solvers against SciPy and plain iteration. Prints Markdown.

python benchmarks/pair.py
"""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from votertheory.numerics import DegreeLaw, integrate_pairs, stationary_pairs

GAMMA = 2.5
TIMES = np.geomspace(0.1, 1000, 9)
ACCURACY = 1e-6
PATIENCE = 20.0  # seconds for one try of a SciPy method


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The best of up to five tries, within about a second."""
    seconds: list[float] = []
    while len(seconds) < 5 and sum(seconds) < 1:
        started = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - started)
    return min(seconds), result


def voter_system(law: DegreeLaw, theta: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The paper's coefficients: P_w(q), c(k,q) + c(q,k) and (k − 1)/k."""
    k = np.arange(law.kmin, int(law.size**0.5) + 1, dtype=float)
    share = k**-GAMMA / (k**-GAMMA).sum()
    rate = (share @ k) / (share @ k ** (1 + theta)) * k**theta / k[:, None]
    return share * k ** (1 + theta) / (share @ k ** (1 + theta)), rate + rate.T, (k - 1) / k


def with_scipy(law: DegreeLaw, theta: float, method: str, tolerance: float) -> np.ndarray:
    picks, decay, others = voter_system(law, theta)
    deadline = time.perf_counter() + PATIENCE

    def change(_: float, flat: np.ndarray) -> np.ndarray:
        if time.perf_counter() > deadline:
            raise TimeoutError
        rho = flat.reshape(decay.shape)
        gain = others * (rho @ picks)
        return ((gain[:, None] + gain) * (1 - 2 * rho) - decay * rho).ravel()

    start = np.full(decay.size, 0.5)
    span = (0, TIMES[-1])
    solution = solve_ivp(change, span, start, method, TIMES, rtol=tolerance, atol=tolerance / 1e3)
    return solution.y.T.reshape(-1, *decay.shape)


def at_accuracy(solve: Callable[[float], np.ndarray], truth: np.ndarray) -> float:
    """The seconds at the loosest tolerance that meets ACCURACY, or infinity."""
    for tolerance in 10 ** -np.arange(4, 10.1, 0.5):
        try:
            error = np.abs(solve(tolerance) / truth - 1).max()
        except TimeoutError:
            break
        if error <= ACCURACY:
            return timed(lambda: solve(tolerance))[0]  # noqa: B023
    return np.inf


def trajectory_row(size: int, theta: float) -> str:
    law = DegreeLaw(f"k**-{GAMMA}", size)

    def ours(tolerance: float) -> np.ndarray:
        return integrate_pairs(law, "voter", f"k**{theta}", times=TIMES, tolerance=tolerance).rho

    truth = ours(1e-11)
    # SciPy's stiff methods factor a dense matrix over all pairs, which only a small system allows.
    methods = ["RK45", "DOP853"] + ["LSODA", "BDF"] * (truth[0].size < 1000)
    rivals = {
        method: at_accuracy(lambda tol, method=method: with_scipy(law, theta, method, tol), truth)
        for method in methods
    }
    best, mine = min(rivals, key=rivals.__getitem__), at_accuracy(ours, truth)
    theirs, ratio = f"{best}, {rivals[best]:.2g} s", f"{rivals[best] / mine:.0f}×"
    if rivals[best] == np.inf:
        theirs, ratio = f"none within {PATIENCE:.0f} s", f"over {PATIENCE / mine:.0f}×"
    return f"| {len(truth[0])} | {theta} | {mine * 1e3:.0f} ms | {theirs} | {ratio} |"


def plain_iteration(law: DegreeLaw, theta: float) -> None:
    picks, decay, others = voter_system(law, theta)
    flips, change = np.full(len(picks), 0.5), 1.0
    deadline = time.perf_counter() + PATIENCE
    while change > 1e-12 and time.perf_counter() < deadline:
        gain = others * flips + (others * flips)[:, None]
        flips, before = (gain / (decay + 2 * gain)) @ picks, flips
        change = np.abs(flips / before - 1).max()


def stationary_row(theta: float) -> str:
    law = DegreeLaw(f"k**-{GAMMA}", 1003**2)
    seconds, _ = timed(lambda: stationary_pairs(law, "voter", f"k**{theta}"))
    tracemalloc.start()
    stationary_pairs(law, "voter", f"k**{theta}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    plain, _ = timed(lambda: plain_iteration(law, theta))
    return f"| {theta} | {seconds:.2f} s | {peak / 1e6:.0f} MB | {plain / seconds:.1f}× |"


if __name__ == "__main__":
    integrate_pairs("karate", times=[1]), stationary_pairs("karate")  # derive and compile once
    print("| θ | stationary state, 1,000 classes | memory | against plain iteration |")
    print("|---|---|---|---|")
    for theta in (-8, 0, 1.5, 8):
        print(stationary_row(theta), flush=True)
    print("\n| classes | θ | trajectory | fastest `solve_ivp` | ratio |\n|---|---|---|---|---|")
    for size in (1000, 10_000):
        for theta in (-8, 0, 1.5, 8):
            print(trajectory_row(size, theta), flush=True)
