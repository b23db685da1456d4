"""The EvenT-ML state machine (Putra et al., Sensors 18(1):20, 2018): constant time and memory for each sample."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gafade.errors import InputError
from gafade.falls.features.catalogue import catalogue
from gafade.features.layout import Layout
from gafade.features.steps import Step
from gafade.numerics.compiled import compiled
from gafade.recordings.sensors import Instrument
from gafade.task.settings import Settings

_NONE = -1
_MAX_STAGE_S = 60
_SAMPLES_PER_STEP = 65_536


@dataclass(frozen=True)
class Trigger:
    """When an event starts, and how long its three stages last. The defaults are the published ones."""

    threshold_g: float = 1.8
    pre_s: float = 1.0
    impact_s: float = 1.0
    post_s: float = 1.0

    def __post_init__(self) -> None:
        if not 1 < self.threshold_g < 100:
            raise InputError(
                f"`threshold_g` must be above 1 g, which a sensor reads at rest, not {self.threshold_g:g}."
            )
        if not all(0 < seconds <= _MAX_STAGE_S for seconds in (self.pre_s, self.impact_s, self.post_s)):
            raise InputError(
                f"`stages_s` takes three lengths above 0 and up to {_MAX_STAGE_S} seconds, as in `stages_s=(1, 1, 2)`."
            )

    @classmethod
    def of(cls, settings: Settings) -> "Trigger":
        """The usual trigger of a run."""
        threshold_g, stages_s = settings.events
        return cls(threshold_g, *stages_s)

    @classmethod
    def tried(cls, settings: Settings) -> list["Trigger"]:
        """The triggers that a run tries, the usual one first."""
        usual = cls.of(settings)
        return [replace(usual, threshold_g=threshold_g) for threshold_g in settings.thresholds_g] or [usual]

    @property
    def threshold_squared(self) -> np.float32:
        """What the squared magnitude is compared with, so that no sample needs a square root."""
        return np.float32(self.threshold_g**2)

    def stages(self, rate_hz: float) -> "Stages":
        """The stages in samples, each at least one."""
        return Stages(rate_hz, *(max(round(s * rate_hz), 1) for s in (self.pre_s, self.impact_s, self.post_s)))


@dataclass(frozen=True)
class Stages(Layout):
    """Segment lengths in samples. Pre-impact ends just before the peak, and impact starts at it."""

    rate_hz: float
    pre: int
    impact: int
    post: int

    @property
    def spans(self) -> dict[str, tuple[int, int]]:
        """Each stage's first sample and length."""
        return {"pre": (0, self.pre), "impact": (self.pre, self.impact), "post": (self.pre + self.impact, self.post)}

    @property
    def anchor(self) -> int:
        """The peak."""
        return self.pre

    def features(self, instrument: Instrument) -> dict[str, Step]:
        """Every feature of one sensor."""
        return catalogue("all", self, instrument, for_transfer=True)

    def integer_forms(self, instrument: Instrument) -> dict[str, Step]:
        """The standard features."""
        return catalogue("standard", self, instrument, for_transfer=True)


class EventFinder:
    """Feed it samples in chunks of any size; it returns the peaks of the events that each chunk completes.

    An event that the end of a recording cuts short is never completed, as on a device.
    """

    def __init__(self, trigger: Trigger, rate_hz: float) -> None:
        self._stages = trigger.stages(rate_hz)
        self._threshold = trigger.threshold_squared
        self._positions = np.array([0, _NONE, _NONE])
        self._heights = np.zeros(2, np.float32)

    @property
    def seen(self) -> int:
        """How many samples have been pushed."""
        return int(self._positions[0])

    def push(self, xyz: np.ndarray) -> np.ndarray:
        """Take an accelerometer's samples, shape (n, 3) in g. Peaks are numbered from the first sample ever pushed."""
        stages = self._stages
        samples = np.ascontiguousarray(xyz, np.float32)
        return _advance(
            samples, self._positions, self._heights, self._threshold, stages.pre, stages.impact, stages.post
        )


class EventCutter:
    """Takes samples of shape (n, channels) in chunks, and keeps enough of them to cut the events that they complete.

    `columns` are those of the accelerometer that triggers.
    """

    def __init__(self, trigger: Trigger, rate_hz: float, columns: slice) -> None:
        self._finder = EventFinder(trigger, rate_hz)
        self._stages = trigger.stages(rate_hz)
        self._columns = columns
        self._recent: np.ndarray | None = None

    @property
    def seen(self) -> int:
        """How many samples have been pushed."""
        return self._finder.seen

    def push(self, samples: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The peaks and the windows (see `Layout.windows`) of the completed events, a limited number at a time."""
        for start in range(0, len(samples), _SAMPLES_PER_STEP):
            chunk = samples[start : start + _SAMPLES_PER_STEP]
            if self._recent is None:
                recent = chunk
            else:
                recent = np.concatenate([self._recent, chunk])
            peaks = self._finder.push(chunk[:, self._columns])
            self._recent = recent[-self._stages.length :].copy()
            if len(peaks):
                yield peaks, self._stages.windows(recent, peaks - (self.seen - len(recent)))


def find_events(xyz: np.ndarray, trigger: Trigger, rate_hz: float) -> np.ndarray:
    """The peaks of all events in an accelerometer's whole signal."""
    return EventFinder(trigger, rate_hz).push(xyz)


def find_events_in_counts(xyz: np.ndarray, threshold_squared: int, stages: Stages) -> np.ndarray:
    """The same for whole counts, whose heights are exact."""
    state = np.array([0, _NONE, _NONE]), np.zeros(2, np.int64)
    return _advance(xyz.astype(np.int64), *state, threshold_squared, stages.pre, stages.impact, stages.post)


@compiled
def _advance(
    xyz: np.ndarray,
    positions: np.ndarray,
    heights: np.ndarray,
    threshold: float | np.float32,
    pre: int,
    impact: int,
    post: int,
) -> np.ndarray:
    # Heights are single precision, summed in this order, so that the C version picks the very same peaks.
    now, peak, successor = positions[0], positions[1], positions[2]
    peak_height, successor_height = heights[0], heights[1]
    peaks = np.empty(len(xyz) // impact + 2, np.int64)
    count = 0
    for row in range(len(xyz)):
        height = xyz[row, 0] * xyz[row, 0] + xyz[row, 1] * xyz[row, 1] + xyz[row, 2] * xyz[row, 2]
        if peak == _NONE:  # Buffering, then waiting.
            if now >= pre and height > threshold:
                peak, peak_height = now, height
        elif now - peak < impact:  # Tracking.
            if height > peak_height:
                peak, peak_height = now, height
        else:  # Gathering.
            if height > threshold and (successor == _NONE or height > successor_height):
                successor, successor_height = now, height
            if now - peak == impact + post - 1:
                peaks[count] = peak
                count += 1
                peak, peak_height, successor = successor, successor_height, _NONE
        now += 1
    positions[0], positions[1], positions[2] = now, peak, successor
    heights[0], heights[1] = peak_height, successor_height
    return peaks[:count].copy()
