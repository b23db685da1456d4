"""One stream for each placement of a recording, from the several signals that a phone or a watch exports."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gafade.errors import InputError
from gafade.recordings import signals
from gafade.recordings.acceleration import SUMMED
from gafade.recordings.guessing.gravity import PER_G, Gravity, lacks_gravity
from gafade.recordings.raw import Reading, Stream
from gafade.recordings.sets.files import Part

_LEAST_OVERLAP = 0.9


def best_signal(parts: Sequence[Part], reading: Reading) -> Part | None:
    """The acceleration with gravity, or else the sum of its two parts; None if there is only gravity.

    Where nothing better is there, the result lacks gravity, which the check of its unit then reports.
    """
    if len(parts) == 1 and parts[0].signal != signals.GRAVITY:
        return parts[0]
    gravity = next((part for part in parts if part.signal == signals.GRAVITY), None)
    ranked = sorted(
        (part for part in parts if part.signal != signals.GRAVITY), key=lambda part: signals.USABLE.index(part.signal)
    )
    free = [part for part in ranked if _is_free(part, gravity)]
    whole = [part for part in ranked if part not in free]
    if gravity and free and (not whole or whole[0].signal == signals.UNCALIBRATED):
        used = [free[0], gravity]
        best = replace(free[0], stream=_sum(free[0], gravity), signal=signals.TOTAL)
        reading.guess(f"{SUMMED}, where an export holds them apart")
    elif ranked:
        used = [best := (whole or free)[0]]
    else:
        return None
    for part in parts:
        if part.entry.path not in [each.entry.path for each in used]:
            signal = signals.LINEAR if part in free else part.signal or signals.ACCELERATION
            reading.pass_over(part.entry.path, f"{signal}, beside a better signal of the same session")
    return best


def _is_free(part: Part, gravity: Part | None) -> bool:
    """An iPhone's Accelerometer.csv lacks gravity, and other apps' files of that name have it."""
    if part.signal in (signals.LINEAR, signals.TOTAL, signals.UNCALIBRATED):
        return part.signal == signals.LINEAR
    if gravity and _overlap(part.stream, gravity.stream) >= _LEAST_OVERLAP:
        return lacks_gravity(part.stream.values, _gravity_at(part, gravity))
    return Gravity.of(part.stream).is_absent()


def _overlap(stream: Stream, other: Stream) -> float:
    """The share of a stream's samples that the other covers, give or take half a second."""
    return float(((stream.time_s >= other.time_s[0] - 0.5) & (stream.time_s <= other.time_s[-1] + 0.5)).mean())


def _gravity_at(part: Part, gravity: Part) -> np.ndarray:
    """Gravity at a part's instants and in its unit. It changes slowly, so interpolating loses nothing."""
    own, other = part.stream, gravity.stream
    scale = PER_G[part.stated_unit] / PER_G[gravity.stated_unit] if part.stated_unit and gravity.stated_unit else 1
    if np.array_equal(own.time_s, other.time_s):
        return scale * other.values
    return scale * np.column_stack([np.interp(own.time_s, other.time_s, axis) for axis in other.values.T])


def _sum(free: Part, gravity: Part) -> Stream:
    if _overlap(free.stream, gravity.stream) < _LEAST_OVERLAP:
        raise InputError(
            f"{free.file}: lacks gravity, and {gravity.file} does not cover its time, so they cannot be added."
        )
    return Stream(free.stream.time_s, free.stream.values + _gravity_at(free, gravity))
