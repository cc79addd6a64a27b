"""What it takes to reproduce a result."""

import platform
import secrets
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from numbers import Integral
from typing import Any

from .errors import InputError

_LIBRARIES = ("sympy", "mpmath", "numpy", "scipy", "numba", "networkx")


@cache
def _library_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def provenance(
    parameters: Mapping[str, Any], seed: int | None = None, input_hash: str | None = None
) -> dict[str, Any]:
    """The `provenance` field of every JSON output."""
    return {
        "version": version("votertheory"),
        "parameters": dict(parameters),
        "seed": seed,
        "input_hash": input_hash,
        "libraries": dict(_library_versions()),
    }


def settle_seed(seed: int | None) -> int:
    """The given seed, checked, or a fresh one that is short enough to type."""
    if seed is None:
        return secrets.randbelow(2**31)
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**64:
        raise InputError(f"The seed must be a whole number from 0 to 2^64 - 1, not {seed!r}.")
    return int(seed)
