"""Simulated activities, for the demo and the tests. They show how the tools work, not how well a detector does.

Each placement has a pitch, swings about it, and bounces with the steps. Axes: x lateral, y up when standing, z forward.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from gafade.errors import InputError, require_choice
from gafade.recordings.model import Activity, Dataset, Recording, by_priority

_PLACEMENTS = ("waist", "thigh", "wrist")
_BOUT_S = (12, 24)


class _Movement(NamedTuple):
    """Steps per second, their bounce in g, and in degrees each placement's pitch and swing."""

    step_hz: float
    bounce_g: float
    pitches: tuple[float, float, float]
    swings: tuple[float, float, float]


# No placement tells all apart: sitting and standing differ at the thigh, and brushing teeth shows only at the wrist.
_ACTIVITIES = {
    "standing": _Movement(0.4, 0.0, (0, 0, 20), (1, 1, 4)),
    "sitting": _Movement(0.4, 0.0, (6, 80, 35), (1, 1, 4)),
    "lying": _Movement(0.3, 0.0, (85, 85, 70), (0.5, 0.5, 2)),
    "brushing teeth": _Movement(7.0, 0.0, (4, 0, 110), (0.5, 0.3, 12)),
    "walking": _Movement(1.8, 0.25, (3, 5, 15), (3, 22, 20)),
    "stairs": _Movement(1.6, 0.28, (9, 24, 20), (4, 26, 15)),
    "running": _Movement(2.7, 0.8, (10, 15, 70), (5, 35, 30)),
}


def simulate_activities(
    subjects: int = 8,
    placements: Sequence[str] = _PLACEMENTS,
    *,
    repeats: int = 2,
    rate_hz: float = 25.0,
    seed: int = 0,
) -> Dataset:
    """Simulated recordings of about two minutes, one for each subject and repeat, of seven activities in random order.

    Placements are taken from waist, thigh and wrist.

    >>> simulate_activities(3).labels
    ('brushing teeth', 'lying', 'running', 'sitting', 'stairs', 'standing', 'walking')
    """
    for placement in placements:
        require_choice("A simulated placement", placement, _PLACEMENTS)
    if min(subjects, repeats, len(placements)) < 1 or rate_hz < 1:
        raise InputError("Simulating needs at least one subject, placement and repeat, and a rate of 1 Hz or more.")
    recordings = []
    for number in range(subjects):
        rng = np.random.default_rng([seed, number])
        subject = f"sim{number + 1:02}"
        pace = rng.uniform(0.88, 1.12)
        tilts = rng.normal(0, 7, (len(_PLACEMENTS), 2))
        for repeat in range(repeats):
            names = rng.permutation(list(_ACTIVITIES)).tolist()
            sizes = np.rint(rng.uniform(*_BOUT_S, len(names)) * rate_hz).astype(int)
            sensed = _sense([_ACTIVITIES[name] for name in names], sizes, pace, tilts, rate_hz, rng)
            signals = {name: sensed[_PLACEMENTS.index(name)] for name in by_priority(placements)}
            bouts = zip(names, sizes.tolist(), np.cumsum(sizes).tolist(), strict=True)
            activities = tuple(Activity(stop - size, stop, False, name, label=name) for name, size, stop in bouts)
            recordings.append(Recording(f"{subject}_{repeat + 1}", subject, rate_hz, signals, activities))
    rates = dict.fromkeys(by_priority(placements), rate_hz)
    labels = tuple(sorted(_ACTIVITIES))
    return Dataset(tuple(recordings), rate_hz, "simulated data", "simulated", rates, labels=labels)


def _sense(
    bouts: Sequence[_Movement],
    sizes: np.ndarray,
    pace: float,
    tilts: np.ndarray,
    rate_hz: float,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """Each placement's signal. One bout blends into the next within a second."""

    def course(values: Sequence[float], factor: float = 0.0, offset: float = 0.0) -> np.ndarray:
        varied = np.array(values) * rng.normal(1, factor, len(values)) + rng.normal(0, offset, len(values))
        return uniform_filter1d(np.repeat(varied, sizes), round(rate_hz))

    phase = 2 * np.pi * np.cumsum(pace * course([bout.step_hz for bout in bouts], 0.05)) / rate_hz
    up = 1 + course([bout.bounce_g for bout in bouts], 0.15) * (np.sin(phase) + 0.4 * np.sin(2 * phase + 1))
    signals = []
    for at, (pitched, rolled) in enumerate(tilts):
        swing = course([bout.swings[at] for bout in bouts], 0.2) * np.sin(phase / 2)
        pitch = np.radians(course([bout.pitches[at] for bout in bouts], offset=4 + 4 * at) + swing + pitched)
        roll = np.radians(rolled + 0.2 * swing)
        xyz = up * np.stack([np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll), -np.sin(pitch)])
        signals.append((np.round((xyz.T + rng.normal(0, 0.02, xyz.T.shape)) * 1024) / 1024).astype(np.float32))
    return signals
