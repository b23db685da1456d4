"""Sucerquia's single-feature thresholds (master's thesis, Universidad de Antioquia, 2016)."""

import numpy as np

from gafade.falls.published import signals
from gafade.falls.published.base import Examples, Judge, PublishedDetector, Segments
from gafade.selection.scorers.imbalance import best_threshold


class Threshold(PublishedDetector):
    """One feature of the low-passed horizontal axes, cut where sensitivity and specificity are closest.

    c1 is the RMS of their change from sample to sample, c2 the RMS of their standard deviations over 0.5 s, and c3
    the mean of c1 over 0.5 s. These forms, not the printed ones, give the thesis's figures.
    """

    VARIANTS = ("c2", "c1", "c3")
    THESIS_FOLDS = 10

    def segments(self, xyz: np.ndarray) -> Segments:
        smooth = signals.butterworth(xyz[:, ::2] * signals.COUNTS_PER_G, self.rate_hz, zero_phase=self.thesis)
        if self.variant == "c2":
            scores = signals.rms(signals.moving_std(smooth, max(self.samples(0.5), 2)))
        else:
            scores = signals.rms(signals.changes(smooth))
            scores = signals.moving_mean(scores, self.samples(0.5)) if self.variant == "c3" else scores
        return signals.block_segments(scores, self.samples(1))

    def judge(self, examples: Examples) -> Judge:
        others = max((~examples.is_fall).sum(), 1)

        def closeness(tp: np.ndarray, fp: np.ndarray, fn: np.ndarray) -> np.ndarray:
            return -np.abs(tp / np.maximum(tp + fn, 1) - (1 - fp / others))

        threshold = best_threshold(examples.highest(examples.segments.values[:, 0]), examples.is_fall, closeness)
        return lambda values: values[:, 0] > threshold


def most_accurate(scores: np.ndarray, is_fall: np.ndarray) -> float:
    """The threshold with the fewest errors."""
    return best_threshold(scores, is_fall, lambda _, fp, fn: -fp - fn)
