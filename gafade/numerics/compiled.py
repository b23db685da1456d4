"""Compiling inner loops with Numba.

A first run waits for this. Numba optimises a function again inside every compiled caller, so keep such chains short.
It also compiles each NumPy function and each copy between slices anew, so loops are quicker to compile.
"""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    function.__qualname__ += (
        f"_{_borrowed_digest(function.__globals__, options)}"  # Numba's cache files take this name.
    )
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(**options)(function))


def _borrowed_digest(names: dict[str, Any], options: dict[str, Any]) -> str:
    """A digest of the kernels and numbers that a module may have imported, and of the compiler's options.

    Numba builds all of these into a kernel, but renews its cache only when the kernel's own file changes. An imported
    kernel's name ends in its own digest, so a change reaches callers at any depth.
    """
    digest = hashlib.sha256(repr([*options, *sorted(options.get("fastmath", ()))]).encode())
    for name, value in names.items():
        if is_jitted(value) and value.py_func.__globals__ is not names:
            digest.update(value.py_func.__qualname__.encode())
            with suppress(OSError):  # Without source files, Numba keeps no cache.
                digest.update(Path(inspect.getfile(value.py_func)).read_bytes())
        elif isinstance(value, int | float):
            digest.update(f"{name}={value!r}".encode())
    return digest.hexdigest()[:8]


def compiled(function: Function) -> Function:
    """Compile on first call, keeping the order of arithmetic as written."""
    return _compile(function)


def vectorised(function: Function) -> Function:
    """Compile on first call, letting the compiler reorder sums so that it can use SIMD."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})
