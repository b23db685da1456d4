"""Measuring the compiled kernels on this machine."""

import platform
import time
from collections.abc import Callable, Iterator
from functools import partial

import numba
import numpy as np

from gafade.compiled import compiled
from gafade.falls.features.catalogue import catalogue
from gafade.falls.segmentation import EventFinder, Stages, Trigger
from gafade.falls.simulate import simulate
from gafade.features.kernels.basic import VIEWS
from gafade.features.steps import Step, compute, in_order
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import INSTRUMENTS, Instrument
from gafade.task.profile import Profile

STAGE_LENGTHS = (2, 4, 8, 16, 32, 64, 128, 256, 512, 1024)
_REPEATS = 15
_SAMPLES = 8192  # Enough to make the call overhead negligible, and few enough to stay in the processor's cache.


def typical_events(stages: Stages, instrument: Instrument | None = None) -> np.ndarray:
    """The strongest moments of 15 simulated recordings, as windows to measure on.

    The simulated acceleration is repeated to fill the instrument's channels; by default, those of the widest one.
    """
    signals = [r.signals["waist"] for r in simulate(1, ["waist"], repeats=1, rate_hz=stages.rate_hz).recordings]
    windows = np.concatenate([stages.windows(xyz, magnitude(xyz).argmax(axis=0, keepdims=True)) for xyz in signals])
    width = instrument.width if instrument else max(each.width for each in INSTRUMENTS)
    return windows.take(np.arange(width), axis=1, mode="wrap")


def steps_to_measure(feature_set: str) -> Iterator[tuple[Stages, list[Step], list[Step]]]:
    """For each stage length: the stages, all steps in order, and one step for each kernel and size not seen before."""
    met: set[tuple[str, int]] = set()
    for length in STAGE_LENGTHS:
        stages = Stages(float(length), length, length, length)
        steps: list[Step] = []
        new: dict[tuple[str, int], Step] = {}
        for instrument in INSTRUMENTS:  # A kernel is measured on the first instrument that uses it.
            skipped = {*VIEWS, *(step.kernel for step in steps)}
            steps += (own := in_order(catalogue(feature_set, stages, instrument).values()))
            sized = {(step.kernel.name, step.size): step for step in own if step.kernel not in skipped}
            new |= {key: step for key, step in sized.items() if key not in met}
            met.update(new)
        yield stages, in_order(steps), list(new.values())


def least_ns(work: Callable[[], object]) -> float:
    """The shortest of several timings, which is the one least disturbed; slow work is repeated less."""
    timings: list[int] = []
    while len(timings) < 3 or (len(timings) < _REPEATS and sum(timings[1:]) < 2e7):
        start = time.perf_counter_ns()
        work()
        timings.append(time.perf_counter_ns() - start)
    return max(min(timings), 1)


def measure_host(feature_set: str) -> Profile:
    """Time every kernel of a feature set over a range of lengths, in nanoseconds per event."""
    kernels: dict[str, list[list[float]]] = {}
    for stages, steps, new in steps_to_measure(feature_set):
        events = typical_events(stages)
        windows = np.resize(events, (max(_SAMPLES // stages.pre, len(events)), *events.shape[1:]))
        values = compute(steps, windows)
        for step in new:
            elapsed = least_ns(partial(step.kernel.function, *step.arguments(values, windows)))
            kernels.setdefault(step.kernel.name, []).append([step.size, float(f"{elapsed / len(windows):.3g}")])
    signal = np.concatenate([recording.signals["waist"] for recording in simulate(1, ["waist"]).recordings])
    column = signal[:, 0].astype(float)
    return Profile(
        "host",
        "ns",
        {name: sorted(points) for name, points in kernels.items()},
        weighing=round(least_ns(partial(_weigh, column, column)) / len(column), 2),
        event_finding=round(least_ns(partial(EventFinder(Trigger(), 50).push, signal)) / len(signal), 2),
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
