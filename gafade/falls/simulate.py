"""Simulated recordings, for the demo and the tests. They show how the tools work, not how well a detector does.

A body is a chain of segments, each with a pitch and a roll that move between poses. A sensor reads gravity in its
segment's frame, plus gait, free fall, impacts and noise. Axes: x lateral, y up when standing, z forward.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gafade.errors import InputError, require_choice
from gafade.recordings.model import Activity, Dataset, Recording, by_priority

_DURATION_S = 10.0
_PLACEMENTS = {  # The segment that carries the sensor, and how strongly it feels steps and impacts.
    "waist": ("trunk", 1.0, 1.0),
    "chest": ("trunk", 0.8, 0.85),
    "thigh": ("leg", 1.4, 1.0),
    "ankle": ("leg", 2.2, 0.9),
    "wrist": ("arm", 0.9, 1.2),
}
_SEGMENTS = ("trunk", "leg", "arm")


@dataclass
class _Body:
    """The movement of one recording, built up by the activities below."""

    time_s: np.ndarray
    rng: np.random.Generator
    vigour: float

    def __post_init__(self) -> None:
        self.angles = {segment: np.zeros((2, len(self.time_s))) for segment in _SEGMENTS}
        self.shocks = {segment: np.zeros((3, len(self.time_s))) for segment in _SEGMENTS}
        self.gait = np.zeros(len(self.time_s))
        self.support_g = np.ones(len(self.time_s))
        self.at = self.rng.uniform(3, 5)

    def _ramp(self, start: float, seconds: float) -> np.ndarray:
        share = np.clip((self.time_s - start) / seconds, 0, 1)
        return share * share * (3 - 2 * share)

    def turn(self, segment: str, start: float, seconds: float, degrees: float, heading: float = 0) -> None:
        self.angles[segment] += np.outer([np.cos(heading), np.sin(heading)], self._ramp(start, seconds) * degrees)

    def walk(self, start: float, stop: float, step_hz: float, strength_g: float) -> None:
        phase = 2 * np.pi * step_hz * self.rng.uniform(0.9, 1.1) * self.time_s
        active = self._ramp(start, 0.4) - self._ramp(stop, 0.4)
        self.gait += active * strength_g * self.vigour * (np.sin(phase) + 0.4 * np.sin(2 * phase + 1))
        self.angles["leg"][0] += active * 22 * np.sin(phase / 2)
        self.angles["arm"][0] -= active * 25 * np.sin(phase / 2)

    def drop(self, until: float, seconds: float, depth: float) -> None:
        self.support_g *= 1 - depth * (self._ramp(until - seconds, seconds / 2) - self._ramp(until - 0.08, 0.08))

    def hit(self, at: float, size_g: float, segments: Sequence[str] = _SEGMENTS) -> None:
        for segment in segments:
            since = self.time_s - at - self.rng.uniform(0, 0.08)
            pulse = np.exp(-((since / self.rng.uniform(0.05, 0.09)) ** 2)) * np.cos(12 * since)
            direction = np.array([0, 1, 0]) + self.rng.normal(0, 0.35, 3)
            self.shocks[segment] += np.outer(direction, pulse * size_g * self.vigour * self.rng.uniform(0.8, 1.2))


def _land(body: _Body, size_g: float, trunk: float, leg: float, bounces: int) -> None:
    rng = body.rng
    at = body.at
    heading = body.rng.uniform(0, 2 * np.pi)
    body.drop(at, rng.uniform(0.3, 0.6), min(0.9, size_g * rng.uniform(0.15, 0.35)))
    for segment, degrees in (("trunk", trunk), ("leg", leg), ("arm", rng.uniform(0, 120))):
        body.turn(segment, at - rng.uniform(0.4, 0.7), rng.uniform(0.7, 1.1), degrees, heading)
    body.hit(at, size_g)
    for bounce in range(bounces):
        body.hit(at + (bounce + 1) * rng.uniform(0.15, 0.4), size_g * rng.uniform(0.3, 0.9))


def _fall(body: _Body) -> None:
    body.walk(0, body.at - 0.8, 1.8, 0.25)
    _land(body, body.rng.uniform(2.0, 4.5), body.rng.uniform(65, 100), body.rng.uniform(60, 100), 2)
    if body.rng.random() < 0.3:  # Some try to get up at once.
        body.turn("trunk", body.at + 1, 1.5, body.rng.uniform(15, 40), body.rng.uniform(0, 2 * np.pi))


def _slump(body: _Body) -> None:
    _land(body, body.rng.uniform(1.6, 3.0), body.rng.uniform(25, 70), body.rng.uniform(60, 95), 2)


def _onto_bed(body: _Body) -> None:
    _land(body, body.rng.uniform(0.9, 2.1), body.rng.uniform(60, 95), body.rng.uniform(20, 90), 0)


def _sit_hard(body: _Body) -> None:
    _land(body, body.rng.uniform(1.0, 2.6), body.rng.uniform(0, 35), body.rng.uniform(70, 90), 0)


def _stumble(body: _Body) -> None:
    lean = body.rng.uniform(25, 60)
    body.walk(0, body.at + body.rng.uniform(0, 4), 1.8, 0.3)
    body.turn("trunk", body.at - 0.4, 0.5, lean)
    body.turn("trunk", body.at + body.rng.uniform(0.3, 2), 1.2, -lean)
    body.drop(body.at, 0.3, 0.5)
    for step in range(3):
        body.hit(body.at + 0.3 * step, body.rng.uniform(1, 2.6))


def _jump(body: _Body) -> None:
    for at in body.at + 1.1 * np.arange(body.rng.integers(1, 4)):
        body.hit(at - 0.5, 0.9)
        body.drop(at, 0.4, 0.95)
        body.hit(at, body.rng.uniform(2, 4))


def _clap(body: _Body) -> None:
    body.turn("arm", body.at - 0.8, 0.6, 85)
    for at in body.at + 0.35 * np.arange(body.rng.integers(1, 7)):
        body.hit(at, body.rng.uniform(1.5, 4), ["arm"])


_ACTIVITIES: dict[str, tuple[Callable[[_Body], None], bool, int]] = {  # The movement, is it a fall, trials.
    "fall": (_fall, True, 3),
    "slump": (_slump, True, 2),
    "walk": (lambda body: body.walk(0, _DURATION_S, 1.8, 0.3), False, 1),
    "jog": (lambda body: body.walk(0, _DURATION_S, 2.7, 0.9), False, 1),
    "jump": (_jump, False, 1),
    "stumble": (_stumble, False, 2),
    "onto_bed": (_onto_bed, False, 2),
    "sit_hard": (_sit_hard, False, 2),
    "clap": (_clap, False, 1),
}


def _sense(body: _Body, placement: str, mounting_degrees: np.ndarray) -> np.ndarray:
    segment, gait_gain, shock_gain = _PLACEMENTS[placement]
    pitch, roll = np.radians(body.angles[segment] + mounting_degrees[:, None])
    x, y, z = shock_gain * body.shocks[segment]
    y = y + body.support_g + gait_gain * body.gait
    y, z = y * np.cos(pitch) + z * np.sin(pitch), z * np.cos(pitch) - y * np.sin(pitch)
    x, y = x * np.cos(roll) + y * np.sin(roll), y * np.cos(roll) - x * np.sin(roll)
    signal = np.column_stack([x, y, z]) + body.rng.normal(0, 0.025, (len(x), 3))
    return (np.round(signal * 1024) / 1024).astype(np.float32)


def simulate(
    subjects: int = 10,
    placements: Sequence[str] = ("waist", "thigh", "wrist"),
    *,
    repeats: int = 2,
    rate_hz: float = 50.0,
    seed: int = 0,
) -> Dataset:
    """Simulated falls and daily activities, hard negatives among them: 15 recordings per subject and repeat.

    Every fifth subject never falls. Placements are taken from waist, chest, thigh, ankle and wrist.

    >>> simulate(subjects=3, repeats=1)
    <Dataset simulated data: 45 recordings, 15 falls, 3 subjects, waist, thigh, wrist at 50 Hz>
    """
    for placement in placements:
        require_choice("A simulated placement", placement, _PLACEMENTS)
    if min(subjects, repeats, len(placements)) < 1 or rate_hz < 1:
        raise InputError("Simulating needs at least one subject, placement and repeat, and a rate of 1 Hz or more.")
    time_s = np.arange(round(_DURATION_S * rate_hz)) / rate_hz
    recordings = []
    for number in range(subjects):
        rng = np.random.default_rng([seed, number])
        subject = f"sim{number + 1:02}"
        vigour = rng.uniform(0.85, 1.2)
        mountings = {placement: rng.normal(0, 10, 2) for placement in by_priority(placements)}
        for name, (move, is_fall, trials) in _ACTIVITIES.items():
            for trial in range(0 if is_fall and number % 5 == 4 else trials * repeats):
                body = _Body(time_s, rng, vigour)
                move(body)
                signals = {placement: _sense(body, placement, tilt) for placement, tilt in mountings.items()}
                activities = (Activity(0, len(time_s), is_fall, name, label="fall" if is_fall else "adl"),)
                recordings.append(Recording(f"{subject}_{name}_{trial + 1}", subject, rate_hz, signals, activities))
    recordings.sort(key=lambda recording: (recording.subject, recording.name))
    return Dataset(tuple(recordings), rate_hz, "simulated data", "simulated", dict.fromkeys(mountings, rate_hz))
