"""Sucerquia's two-threshold energy detector (master's thesis, Universidad de Antioquia, 2016)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gafade.falls.published import signals
from gafade.falls.published.base import Examples, Judge, PublishedDetector, Segments
from gafade.falls.published.threshold import most_accurate
from gafade.recordings.quality import magnitude

_BLOCKS = 5
_ROUNDS = 10


class Energy(PublishedDetector):
    """A burst of energy (E3) that does not go on (p, the mean over the maximum of five 1 s blocks)."""

    THESIS_FOLDS = 10

    def segments(self, xyz: np.ndarray) -> Segments:
        second = self.samples(1)
        smooth = signals.butterworth(xyz[:, ::2] * signals.COUNTS_PER_G, self.rate_hz, zero_phase=self.thesis)
        change = signals.changes(smooth)
        burst = magnitude(change) * signals.moving_mean(np.abs(smooth).sum(axis=1), second)
        at = signals.block_peaks(burst, second)
        effort = np.add.reduceat(np.abs(change).sum(axis=1), np.arange(0, len(xyz), second))
        ahead = sliding_window_view(np.pad(effort, (0, _BLOCKS - 1), mode="edge"), _BLOCKS) + 1e-12
        return Segments(np.column_stack([burst[at], ahead.mean(axis=1) / ahead.max(axis=1)]), at, burst[at])

    def judge(self, examples: Examples) -> Judge:
        burst, persistence = examples.segments.values.T
        is_fall = examples.is_fall
        low, high = np.nextafter(examples.highest(burst)[is_fall].min(initial=np.inf), -np.inf), 1.0
        for _ in range(_ROUNDS):  # Each threshold in turn, until neither moves by 1%.
            before = low, high
            high = -most_accurate(examples.highest(np.where(burst > low, -persistence, -np.inf)), is_fall)
            low = most_accurate(examples.highest(np.where(persistence < high, burst, -np.inf)), is_fall)
            if np.allclose(before, (low, high), rtol=0.01):
                break
        return lambda values: (values[:, 0] > low) & (values[:, 1] < high)
