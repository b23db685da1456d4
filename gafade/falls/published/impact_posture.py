"""Kangas's IMPACT+POSTURE, as in Putra's thesis, 2018."""

import numpy as np

from gafade.falls.published.base import Alarms, Examples, PublishedDetector, Segments
from gafade.falls.published.signals import butterworth, moving_max, moving_mean
from gafade.recordings.quality import magnitude

_LYING_G = 0.5
_BLOCK_S = 1


class ImpactPosture(PublishedDetector):
    """Any of four impact signals reaches the lowest peak among the training falls, and 2 s later the wearer lies."""

    def segments(self, xyz: np.ndarray) -> Segments:
        at = np.arange(0, len(xyz), self.samples(_BLOCK_S))
        peaks = np.maximum.reduceat(self._signals(xyz)[0], at)
        return Segments(peaks, np.minimum(at + self.samples(_BLOCK_S) // 2, len(xyz) - 1), peaks[:, 0], len(xyz))

    def fit(self, examples: Examples) -> Alarms:
        peaks = np.column_stack([examples.highest(scores) for scores in examples.segments.values.T])[examples.is_fall]
        thresholds = peaks[np.isfinite(peaks[:, 0])].min(axis=0, initial=np.inf)

        def alarms(xyz: np.ndarray) -> np.ndarray:
            impacts, upright = self._signals(xyz)
            flagged = np.flatnonzero((impacts >= thresholds).any(axis=1) & (upright <= _LYING_G))
            return flagged[np.diff(flagged, prepend=-np.inf) > self.samples(2)]

        return alarms

    def _signals(self, xyz: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        padded = np.pad(xyz, ((2, 0), (0, 0)), mode="edge")
        a, b, c = padded[:-2], padded[1:-1], padded[2:]
        clean = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))  # The median of three.
        total, dynamic = magnitude(clean), magnitude(butterworth(clean, self.rate_hz, 0.25, 2, "high"))
        ranges = moving_max(clean, self.samples(0.1) + 1) + moving_max(-clean, self.samples(0.1) + 1)
        posture = moving_mean(-butterworth(clean[:, 1:2], self.rate_hz, 0.25, 2)[:, 0], self.samples(0.4))
        later = np.minimum(np.arange(len(xyz)) + self.samples(2.4), len(xyz) - 1)
        return np.column_stack([total, dynamic, magnitude(ranges), (total**2 - dynamic**2 - 1) / 2]), posture[later]
