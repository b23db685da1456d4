"""Compiling inner loops with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options.update(nogil=True, error_model="numpy")
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile on first call, keeping the order of arithmetic as written."""
    return _compile(function)


def vectorised(function: Function) -> Function:
    """Compile on first call, letting the compiler reorder sums so that it can use SIMD."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})
