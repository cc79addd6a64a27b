"""Compiling with numba, cached on disk wherever that is possible."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba import njit


def jit(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile at first use, as `@jit` or `@jit(**numba_options)`. The code releases the GIL.

    Division by zero gives inf or nan, as in NumPy. numba keeps the code beside the source, in the
    user's cache folder or in `NUMBA_CACHE_DIR`. With none writable, each process compiles afresh:
    a shared temporary folder will not do, since loading a cache runs whatever is in it.
    """
    if function is None:
        return partial(jit, **options)
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", **options}
    try:
        return njit(cache=True, **settings)(function)
    except RuntimeError:
        return njit(**settings)(function)
