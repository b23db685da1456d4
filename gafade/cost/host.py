"""Measuring the compiled kernels on this machine."""

import platform
import time
from collections.abc import Callable, Iterable
from functools import partial

import numba
import numpy as np

from gafade.cost.cases import Case, steps_to_measure
from gafade.features.steps import compute
from gafade.numerics.compiled import compiled
from gafade.task.profile import Profile

_REPEATS = 15
_SAMPLES = 24_576  # Enough to make the call overhead negligible, and few enough to stay in the processor's cache.


def least_ns(work: Callable[[], object]) -> float:
    """The shortest of several timings, which is the one least disturbed; slow work is repeated less."""
    timings: list[int] = []
    while len(timings) < 3 or (len(timings) < _REPEATS and sum(timings[1:]) < 2e7):
        start = time.perf_counter_ns()
        work()
        timings.append(time.perf_counter_ns() - start)
    return max(min(timings), 1)


def host_profile(cases: Iterable[Case], signal: np.ndarray, watch: Callable[[np.ndarray], object]) -> Profile:
    """Time every kernel, in nanoseconds per window. `watch` is a task's work on each sample of an accelerometer."""
    kernels: dict[str, list[list[float]]] = {}
    for typical, steps, new in steps_to_measure(cases):
        windows = np.resize(typical, (max(_SAMPLES // typical.shape[2], len(typical)), *typical.shape[1:]))
        values = compute(steps, windows)
        for step in new:
            elapsed = least_ns(partial(step.kernel.function, *step.arguments(values, windows)))
            kernels.setdefault(step.kernel.name, []).append([step.size, float(f"{elapsed / len(windows):.3g}")])
    column = signal[:, 0].astype(float)
    return Profile(
        "host",
        "ns",
        {name: sorted(points) for name, points in kernels.items()},
        weighing=round(least_ns(partial(_weigh, column, column)) / len(column), 2),
        event_finding=round(least_ns(partial(watch, signal)) / len(signal), 2),
        buffering=round(least_ns(partial(_buffer, signal, signal[:64].copy())) / len(signal), 2),
        how_measured={
            "measure": "least time of compiled kernels in a loop",
            "machine": f"{platform.system()} {platform.machine()}",
            "compiler": f"numba {numba.__version__}",
        },
    )


@compiled
def _weigh(values: np.ndarray, weights: np.ndarray) -> float:
    result = 0.0
    for i in range(len(values)):
        result += values[i] * weights[i]
    return result


@compiled
def _buffer(signal: np.ndarray, ring: np.ndarray) -> None:
    """Store an accelerometer's samples. The width is a constant, as it is in the exported C."""
    for i in range(len(signal)):
        for axis in range(3):
            ring[i & 63, axis] = signal[i, axis]
