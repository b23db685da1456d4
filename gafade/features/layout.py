"""How a task divides a window of samples into named segments, and which features it has on them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping

import numpy as np

from gafade.features.segment import Segment
from gafade.features.steps import Step
from gafade.recordings.sensors import Instrument


class Layout(ABC):
    """A task gives the `spans` and the `features`. Extraction, prices and the generated C need no more."""

    rate_hz: float

    @property
    @abstractmethod
    def spans(self) -> Mapping[str, tuple[int, int]]:
        """Each segment's first sample and length. Segments may overlap."""

    @abstractmethod
    def features(self, instrument: Instrument) -> Mapping[str, Step]:
        """Every feature of one sensor, by segment.statistic."""

    def integer_forms(self, instrument: Instrument) -> Collection[str]:
        """The features that may be turned into integer code."""
        return self.features(instrument)

    @property
    def anchor(self) -> int:
        """The sample of a window that gives its place in a recording."""
        return 0

    @property
    def length(self) -> int:
        """The samples in a window."""
        return max(start + n for start, n in self.spans.values())

    def segments(self, instrument: Instrument) -> dict[str, Segment]:
        """One sensor's segments, by the names that features carry."""
        return {name: Segment(*span, self.rate_hz, self.length, instrument) for name, span in self.spans.items()}

    def windows(self, signal: np.ndarray, anchors: np.ndarray) -> np.ndarray:
        """The window at each anchor, shape (windows, channels, length). Edge samples repeat past the ends."""
        rows = np.clip(anchors[:, None] + np.arange(self.length) - self.anchor, 0, len(signal) - 1)
        return np.ascontiguousarray(signal[rows].transpose(0, 2, 1))


def on_each(statistics: Callable[[Segment], dict[str, Step]], segments: Mapping[str, Segment]) -> dict[str, Step]:
    """The same statistics on each segment, by segment.statistic."""
    return {f"{name}.{key}": step for name, segment in segments.items() for key, step in statistics(segment).items()}


def split_name(feature: str) -> tuple[str, str]:
    """The sensor's name, which may itself contain dots, and segment.statistic."""
    sensor, segment, statistic = feature.rsplit(".", 2)
    return sensor, f"{segment}.{statistic}"
