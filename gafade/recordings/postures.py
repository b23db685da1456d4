"""Where gravity points in a data set, and whether two sets have their sensors turned in different ways.

Recordings may start in any posture, and sets hold different activities. So only like is compared with like: a class
with the same class, or else sustained movement, in which people are upright, with sustained movement.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from scipy.ndimage import minimum_filter1d

from gafade.errors import listing
from gafade.recordings.model import Dataset, Recording
from gafade.recordings.orientation import axis_name, unit_vector
from gafade.recordings.sensors import instrument_of

# By sensor and then by kind of time, the usual directions of gravity. Each is x, y, z and its share of that time.
Postures = dict[str, dict[str, list[list[float]]]]
ClassOf = Callable[[str], str | None]

_CLASS, _MOVEMENT, _REST = "class ", "movement", "rest"
_OTHER_WAY_DEGREES = 45
_MOVING_G, _SUSTAINED_S = 0.1, 3
_RARE_SHARE = 0.02
_CELLS = np.array([unit_vector(np.array(signs)) for signs in product((-1.0, 0.0, 1.0), repeat=3) if any(signs)])


def postures_of(dataset: Dataset, class_of: ClassOf | None = None) -> Postures:
    """The postures outside falls. With `class_of`, which gives a label's class, also those of each class."""
    if dataset.gravity_free_scale:
        return {}
    postures: Postures = {}
    for sensor in dataset.placements:
        if not instrument_of(sensor).is_accelerometer:
            continue
        means_by_kind = defaultdict(list)
        for recording in dataset.recordings:
            for kind, means in _seconds(recording, sensor, class_of):
                if len(means):
                    means_by_kind[kind].append(means)
        postures[sensor] = {kind: _usual(np.concatenate(means)) for kind, means in sorted(means_by_kind.items())}
    return postures


def upright_postures(ups: Mapping[str, Any]) -> Postures:
    """The postures of a source of which only the upright direction is known."""
    return {sensor: {_MOVEMENT: [[*up, 1.0]], _REST: [[*up, 1.0]]} for sensor, up in ups.items()}


def _seconds(recording: Recording, sensor: str, class_of: ClassOf | None) -> Iterator[tuple[str, np.ndarray]]:
    """Kinds of time, each with the mean acceleration of its seconds."""
    signal, length = recording.signals[sensor], max(round(recording.rate_hz), 1)
    seconds = signal[: len(signal) // length * length].reshape(-1, length, 3)
    means = np.einsum("ijk->ik", seconds) / length
    variances = np.einsum("ijk,ijk->i", seconds, seconds) / length - (means**2).sum(axis=1)
    is_moving = variances > _MOVING_G**2
    is_ordinary = np.ones(len(means), bool)
    for activity in recording.activities:
        within = slice((activity.start + length // 2) // length, (activity.stop + length // 2) // length)
        if activity.is_fall:
            is_ordinary[within] = False
        elif class_of and activity.label and class_of(activity.label):
            yield f"{_CLASS}{class_of(activity.label)}", means[within]
    is_sustained = minimum_filter1d(is_moving & is_ordinary, _SUSTAINED_S, mode="constant")
    yield _MOVEMENT, means[is_sustained]
    yield _REST, means[is_ordinary & ~is_moving]


def _usual(means: np.ndarray) -> list[list[float]]:
    """The mean direction in each of 26 cells of the sphere that is not rare, with the commonest first."""
    cell = (means @ _CELLS.T).argmax(axis=1)
    shares = np.bincount(cell) / len(cell)
    return [
        np.append(unit_vector(means[cell == number].mean(axis=0, dtype=float)), shares[number]).round(2).tolist()
        for number in np.argsort(-shares, kind="stable")
        if shares[number] >= _RARE_SHARE
    ]


def axis_warnings(sources: Sequence[tuple[str, Postures]]) -> list[str]:
    """A warning for each sensor that is turned differently in two of the named sources."""
    warnings = []
    for sensor in sources[0][1]:
        known = [(name, postures[sensor]) for name, postures in sources if sensor in postures]
        kinds = [_turned_kind(one, other) for (_, one), (_, other) in combinations(known, 2)]
        kind = next(filter(None, kinds), None)
        if kind:
            ways = [f"{axis_name(np.array(usual[kind][0][:3]))} in {name}" for name, usual in known if kind in usual]
            during = f"during {kind.removeprefix(_CLASS)!r}, " if kind.startswith(_CLASS) else ""
            warnings.append(f"The axes of the {sensor} sensor point different ways: {during}up is {listing(ways)}.")
    return warnings


def _turned_kind(one: Mapping[str, Any], other: Mapping[str, Any]) -> str | None:
    """The kind of time that differs most, if most of the time that can be compared is turned another way."""
    shared = [kind for kind in one if kind in other]
    classes = [kind for kind in shared if kind.startswith(_CLASS)]
    compared = classes or [kind for kind in (_MOVEMENT, _REST) if kind in shared][:1]
    shares = {kind: min(_far_share(one[kind], other[kind]), _far_share(other[kind], one[kind])) for kind in compared}
    if not shares or np.mean(list(shares.values())) < 0.5:
        return None
    return max(shares, key=lambda kind: shares[kind])


def _far_share(directions: Sequence[Sequence[float]], others: Sequence[Sequence[float]]) -> float:
    """The share of the time in which gravity is far from all of the `others`."""
    table = np.array(directions)
    nearest_cosines = (table[:, :3] @ np.array(others)[:, :3].T).max(axis=1)
    return float(table[nearest_cosines < np.cos(np.radians(_OTHER_WAY_DEGREES)), 3].sum())
