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
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    settings |= options
    try:
        return njit(cache=True, **settings)(function)
    except RuntimeError:
        return njit(**settings)(function)


# Kernels allocate nothing, so they can do without numba's reference counts, which threads that
# share an array would fight over.
kernel = jit(_nrt=False)


def part(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile a function that allocates nothing, and that only compiled code calls.

    It needs no cache, reference counts or entry point for Python, which shortens compiling.
    """
    bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    settings: dict[str, Any] = {"error_model": "numpy", **bare, **options}
    return njit(**settings) if function is None else njit(**settings)(function)
