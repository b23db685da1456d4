"""Simulated gestures of the wrist. They show how the tools work, not how well a detector does."""

from dataclasses import replace

import numpy as np

from gafade.activities.simulate import simulate_activities
from gafade.recordings.model import Activity, Dataset, Recording

_LENGTH_S, _PAUSE_S = (0.9, 1.5), (3.0, 9.0)
_SIZE_G = 0.7
# For x, y and z: the size, the cycles in one gesture, and the phase in turns.
_GESTURES = {
    "circle": ((1.0, 1, 0.0), (0.2, 2, 0.0), (1.0, 1, 0.25)),
    "flick": ((1.6, 1, 0.0), (0.3, 1, 0.0), (0.0, 1, 0.0)),
    "shake": ((1.2, 4, 0.0), (0.3, 4, 0.25), (0.3, 4, 0.0)),
}


def simulate_gestures(subjects: int = 8, *, repeats: int = 3, rate_hz: float = 25.0, seed: int = 0) -> Dataset:
    """Simulated recordings of a wrist, of about two minutes each, with a short gesture every few seconds.

    The time between the gestures has no label. It holds the movements of `simulate_activities`.

    >>> simulate_gestures(2).labels
    ('circle', 'flick', 'shake')
    """
    background = simulate_activities(subjects, ["wrist"], repeats=repeats, rate_hz=rate_hz, seed=seed)
    recordings = []
    for number, recording in enumerate(background.recordings):
        vigour = np.random.default_rng([seed, number // repeats, 1]).uniform(0.7, 1.3)
        recordings.append(_with_gestures(recording, vigour, np.random.default_rng([seed, number, 2])))
    return replace(background, recordings=tuple(recordings), labels=tuple(_GESTURES))


def _with_gestures(recording: Recording, vigour: float, rng: np.random.Generator) -> Recording:
    signal, rate_hz = recording.signals["wrist"].copy(), recording.rate_hz
    activities, done = [], 0
    while len(signal) - done > (_PAUSE_S[1] + _LENGTH_S[1] + _PAUSE_S[0]) * rate_hz:
        start = done + round(rng.uniform(*_PAUSE_S) * rate_hz)
        stop = start + round(rng.uniform(*_LENGTH_S) * rate_hz)
        name = str(rng.choice(list(_GESTURES)))
        sizes, cycles, phases = np.array(_GESTURES[name]).T
        progress = np.linspace(0, 1, stop - start)[:, None]
        sizes = _SIZE_G * vigour * sizes * rng.normal(1, 0.2, 3)
        movement = np.sin(np.pi * progress) * sizes * np.sin(2 * np.pi * (cycles * progress + phases))
        signal[start:stop] += np.round(movement * 1024) / 1024
        activities += [Activity(done, start, False, ""), Activity(start, stop, False, name, label=name)]
        done = stop
    return replace(
        recording, signals={"wrist": signal}, activities=(*activities, Activity(done, len(signal), False, ""))
    )
