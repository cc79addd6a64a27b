"""A jitted, stiff integrator for the pair approximation.

The method is RODAS, the L-stable Rosenbrock method of order 4 of Hairer and Wanner. It needs
linear solves with μ − J, where J is the Jacobian in all K² pairs. But pairs feel one another only
through the K flip rates, so a Schur complement leaves a K × K system:

    u(k,q) = [r(k,q) + B(k,q) v(k) + B(q,k) v(q)] / (μ − A(k,q)),    v(k) = Σ_q W(k,q) u(k,q)

A and B are the derivatives of the right-hand side in ρ and in φ(k). All three are generated from
the SymPy expression.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numba import njit

from ..common.arrays import Floats
from ..common.errors import NotApplicable
from ..common.jit import jit
from ..common.progress import Progress
from ..theory.pair import pair_equation, phi, rho_kq
from ..theory.symbols import k
from .pair_system import PairSystem, scalar_function

_GAMMA = 0.25
_LAST = (1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895)
_A = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_LAST, 0],
        [*_LAST, 1],
    ]
)
_C = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616, 0],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
         -6.058818238834054],
    ]
)  # fmt: skip
_FLOOR = 1e-3  # below this, a share of active edges is held to an absolute error

_kernel = njit(fastmath={"arcp", "contract", "reassoc", "nsz"}, error_model="numpy")
_change, _by_pair, _by_flips = (
    _kernel(scalar_function(expr, "math"))
    for expr in (pair_equation(), pair_equation().diff(rho_kq), pair_equation().diff(phi(k)))
)


@_kernel
def _row_sums(weights: Floats, values: Floats, out: Floats) -> None:
    for i in range(len(out)):
        total = 0.0
        for j in range(len(out)):
            total += weights[i, j] * values[i, j]
        out[i] = total


@_kernel
def _linearise(rho: Floats, mu: float, m: float, system: Any, work: Floats) -> Floats:
    """Fill `work` with 1/(μ − A), B and Bᵀ. Return the inverse of the Schur complement.

    Its unknowns are v(k) over the total rate of class k, which evens out their scales.
    """
    d, c, ct, copying, total = system
    size = len(d)
    phi, schur = np.empty(size), np.empty((size, size))
    _row_sums(copying, rho, phi)
    inverse, own, other = work[0], work[1], work[2]
    for i in range(size):
        for j in range(size):
            here = (rho[i, j], phi[i], phi[j], d[i], d[j], c[i, j], ct[i, j], m)
            inverse[i, j] = 1 / (mu - _by_pair(*here))
            own[i, j] = _by_flips(*here)
        for j in range(size):
            other[i, j] = _by_flips(rho[i, j], phi[j], phi[i], d[j], d[i], ct[i, j], c[i, j], m)
        diagonal = 1.0
        for j in range(size):
            diagonal -= copying[i, j] * inverse[i, j] * own[i, j]
            schur[i, j] = -copying[i, j] * inverse[i, j] * other[i, j] * total[j] / total[i]
        schur[i, i] += diagonal
    return np.linalg.inv(schur)


@_kernel
def _try_step(rho: Floats, h: float, m: float, system: Any, stages: Floats, work: Floats) -> float:
    """Put the state after a step h in `work[3]`, and return its largest relative error."""
    d, c, ct, copying, total = system
    size = len(d)
    solver = _linearise(rho, 1 / (_GAMMA * h), m, system, work)
    inverse, own, other, point = work[0], work[1], work[2], work[3]
    phi, source, v = np.empty(size), np.empty(size), np.empty(size)
    for stage in range(6):
        u = stages[stage]
        for i in range(size):
            for j in range(size):
                point[i, j], u[i, j] = rho[i, j], 0.0
            for earlier in range(stage):
                a, b, previous = _A[stage, earlier], _C[stage, earlier] / h, stages[earlier, i]
                for j in range(size):
                    point[i, j] += a * previous[j]
                for j in range(size):
                    u[i, j] += b * previous[j]
        _row_sums(copying, point, phi)
        for i in range(size):
            for j in range(size):
                slope = _change(point[i, j], phi[i], phi[j], d[i], d[j], c[i, j], ct[i, j], m)
                u[i, j] = (u[i, j] + slope) * inverse[i, j]
        _row_sums(copying, u, source)
        for i in range(size):
            mixed = 0.0
            for j in range(size):
                mixed += solver[i, j] * source[j] / total[j]
            v[i] = mixed * total[i]
        for i in range(size):
            for j in range(size):
                u[i, j] += (own[i, j] * v[i] + other[i, j] * v[j]) * inverse[i, j]
    worst, check = 0.0, 0.0
    for i in range(size):
        for j in range(size):
            point[i, j] += stages[5, i, j]
            check += point[i, j]
            worst = max(worst, abs(stages[5, i, j]) / (abs(point[i, j]) + _FLOOR))
    return worst if np.isfinite(check) else np.inf


def _keyed_stepper(equation: str) -> Callable[..., float]:
    """numba keys its disk cache on a closure's contents, so a changed equation is recompiled."""

    def step(rho: Floats, h: float, m: float, system: Any, stages: Floats, work: Floats) -> float:
        return _try_step(rho, h, m, system, stages, work) if len(equation) else 0.0

    return jit(step)


_step = _keyed_stepper(str(pair_equation()))


def integrate(
    system: PairSystem, start: Floats, magnetisation: float, times: Floats, tolerance: float
) -> Iterator[Floats]:
    """ρ(k,q) at each of the rising `times`, from `start` at time 0."""
    reverse = np.ascontiguousarray(system.rates.T)
    total = system.copying.sum(1)
    arrays = (system.degrees.astype(float), system.rates, reverse, system.copying, total)
    rho = np.array(start, dtype=float, order="C")
    stages, work = np.empty((6, *rho.shape)), np.empty((4, *rho.shape))
    now, size = 0.0, tolerance**0.25 / (system.rates.max() + total.max())
    with Progress("Pair approximation") as progress:
        for place, until in enumerate(times):
            while now < until:
                h = min(size, until - now)
                if now + size == now:
                    raise NotApplicable(
                        f"The pair equations could not be followed past t = {now:g}."
                    )
                try:
                    error = _step(rho, h, magnetisation, arrays, stages, work) / tolerance
                except np.linalg.LinAlgError:
                    error = np.inf
                proposal = h * min(6.0, max(0.1, 0.9 * max(error, 1e-12) ** -0.25))
                # A step that was cut short to land on an output time says nothing against `size`.
                size = max(size, proposal) if error <= 1 and h < size else proposal
                if error <= 1:
                    now = until if h == until - now else now + h
                    rho[:] = work[3]
                progress.update(place, len(times))
            yield rho.copy()
