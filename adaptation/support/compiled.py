"""Compilation of hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile with numba on first use, keep the machine code on disk, and keep the signature for mypy."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))


def vectorized(function: Function) -> Function:
    """Compiled with the freedom to reorder its sums, which vector instructions need."""
    return cast(Function, numba.njit(cache=True, nogil=True, fastmath=True, error_model="numpy")(function))
