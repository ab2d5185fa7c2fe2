"""Compilation of hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile with numba on first use, keep the machine code on disk, and keep the signature for mypy."""
    return _cached(function)


def vectorized(function: Function) -> Function:
    """Compiled with the freedom to reorder its sums, which vector instructions need."""
    return _cached(function, fastmath=True, error_model="numpy")


def _cached(function: Function, **options: Any) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # as for a service's user, who can write neither beside the code nor in a home folder
        return cast(Function, numba.njit(nogil=True, **options)(function))
