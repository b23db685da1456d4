"""Ways in which a recording could have been different."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gafade.recordings.model import Recording
from gafade.recordings.quality import magnitude
from gafade.recordings.sensors import instrument_of

_TILT_DEGREES = 20
_CLIP_G = 2.0
_SOFTER = 2 / 3
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # Successive multiples spread evenly around a circle.


class Condition(NamedTuple):
    """A rotation gives a matrix for the upright axis and the recording's number. A change gives other samples."""

    name: str
    rotation: Callable[[np.ndarray, int], np.ndarray] | None = None
    change: Callable[[Recording, str], np.ndarray] | None = None


def about(axis: np.ndarray, radians: float) -> np.ndarray:
    """The matrix of a rotation about a unit vector, by Rodrigues' formula."""
    x, y, z = axis
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + np.sin(radians) * cross + (1 - np.cos(radians)) * cross @ cross


def _axes(up: np.ndarray) -> np.ndarray:
    """The sensor's own axes, with the one that is nearest to vertical first."""
    return np.roll(np.eye(3), -int(np.abs(up).argmax()), axis=0)


def _tilted(up: np.ndarray, number: int) -> np.ndarray:
    heading, (_, one, other) = number * _GOLDEN_ANGLE, _axes(up)
    return about(np.cos(heading) * one + np.sin(heading) * other, np.radians(_TILT_DEGREES))


def _other_side(up: np.ndarray, _: int) -> np.ndarray:
    return about(_axes(up)[0], np.pi)


def _upside_down(up: np.ndarray, number: int) -> np.ndarray:
    """It is not known which level axis points away from the body, so the recordings take turns."""
    return about(_axes(up)[1 + number % 2], np.pi)


def _clipped(recording: Recording, sensor: str) -> np.ndarray:
    values = recording.signals[sensor]
    return values.clip(-_CLIP_G, _CLIP_G) if instrument_of(sensor).is_accelerometer else values


def _softer(recording: Recording, sensor: str) -> np.ndarray:
    """Within a fall, each acceleration keeps its direction, and its magnitude is a third nearer to 1 g."""
    xyz = recording.signals[sensor]
    if not (recording.falls and instrument_of(sensor).is_accelerometer):
        return xyz
    softer = xyz.copy()
    for fall in (activity for activity in recording.activities if activity.is_fall):
        lengths = np.maximum(magnitude(xyz[fall.start : fall.stop]), 1e-6)
        softer[fall.start : fall.stop] *= ((1 + _SOFTER * (lengths - 1)) / lengths)[:, None]
    return softer


def _unfiltered(recording: Recording, sensor: str) -> np.ndarray:
    return recording.unfiltered.get(sensor, recording.signals[sensor])


CLIPPED, SOFTER, UNFILTERED = f"clipped at {_CLIP_G:g} g", "falls a third softer", "decimated without the filter"
CONDITIONS = (
    Condition("as recorded"),
    Condition(f"tilted by {_TILT_DEGREES}°", rotation=_tilted),
    Condition("on the other side", rotation=_other_side),
    Condition("upside down", rotation=_upside_down),
    Condition(CLIPPED, change=_clipped),
    Condition(SOFTER, change=_softer),
    Condition(UNFILTERED, change=_unfiltered),
)
