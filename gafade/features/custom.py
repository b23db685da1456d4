"""Features of the user's own."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from gafade.errors import InputError
from gafade.features.segment import Segment
from gafade.features.steps import Kernel, Step

Function = Callable[[np.ndarray, float], float]
REGISTERED: dict[str, Kernel] = {}


def register(name: str, function: Function) -> None:
    """Wrap a function of one segment's samples as a kernel, compiled if Numba can."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"A feature's name is made of letters, digits and underscores, and {name!r} is not.")
    loop = _loop_over_events(function)

    def kernel(x: np.ndarray, y: np.ndarray, z: np.ndarray, rate_hz: float) -> np.ndarray:
        values = loop(np.stack([x, y, z], axis=2), float(rate_hz))
        if not np.isfinite(values).all():
            raise InputError(f"The feature {name!r} gave a value that is not finite. Make it handle a still sensor.")
        return values

    REGISTERED[name] = Kernel(f"custom:{name}", kernel)


def statistics(segment: Segment) -> dict[str, Step]:
    """Every registered feature on a segment."""
    return {name: kernel(*segment.axes, segment.rate_hz) for name, kernel in REGISTERED.items()}


def _loop_over_events(function: Any) -> Callable[[np.ndarray, float], np.ndarray]:
    import numba

    def loop_of(each: Any) -> Callable[[np.ndarray, float], np.ndarray]:
        def loop(events: np.ndarray, rate_hz: float) -> np.ndarray:
            out = np.empty(len(events))
            for event in range(len(events)):
                out[event] = each(events[event], rate_hz)
            return out

        return loop

    try:
        inner = numba.njit(getattr(function, "py_func", function), boundscheck=True, error_model="numpy")
        return numba.njit("float64[::1](float64[:, :, ::1], float64)")(loop_of(inner))
    except Exception:  # Numba has many ways to say that it cannot compile something, and Python can still run it.
        return loop_of(function)
