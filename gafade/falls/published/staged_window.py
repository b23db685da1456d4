"""Ojetola's staged window, as in Putra's thesis, 2018."""

import math

import numpy as np
from scipy.signal import lfilter

from gafade.falls.published.base import Alarms, Examples, PublishedDetector, Segments
from gafade.falls.published.cascade import LONG_STAGES
from gafade.falls.published.signals import block_peaks, moving_max, moving_mean
from gafade.features.standard import EMA_TIME_CONSTANT_S
from gafade.recordings.quality import magnitude

_TRAINING_STEP_S = 1


class StagedWindow(PublishedDetector):
    """A 12 s window in three stages that moves by one sample. Past a recording's ends their samples repeat.

    Every position is judged. Neighbours are nearly equal, so only each second's highest sample is used for training.
    """

    CLASSIFIER = "lr"

    def segments(self, xyz: np.ndarray) -> Segments:
        lengths = magnitude(xyz)
        at = block_peaks(lengths, self.samples(_TRAINING_STEP_S))
        return Segments(self.every_position(xyz)[at], at, lengths[at], len(xyz))

    def fit(self, examples: Examples) -> Alarms:
        judge = self.judge(examples)
        # A run of flagged positions is one alarm.
        return lambda xyz: np.flatnonzero(np.diff(judge(self.every_position(xyz)).astype(int), prepend=0) > 0)

    def every_position(self, xyz: np.ndarray) -> np.ndarray:
        """The 27 thesis features with the impact stage starting at each sample, from running sums: O(1) each."""
        stages = LONG_STAGES.stages(self.rate_hz)
        padded = np.pad(xyz, ((stages.pre, stages.impact + stages.post), (0, 0)), mode="edge")
        lengths, sizes = magnitude(padded), np.abs(padded).sum(axis=1, dtype=float)
        keep = math.exp(-1 / (EMA_TIME_CONSTANT_S * self.rate_hz))
        average = lfilter([1 - keep], [1, -keep], lengths)
        columns, start = [], 0
        for n in (stages.pre, stages.impact, stages.post):
            first, last = slice(start, start + len(xyz)), slice(start + n - 1, start + n - 1 + len(xyz))
            mean, square = moving_mean(lengths, n)[last], np.maximum(moving_mean(lengths**2, n)[last], 0)
            # The running average, corrected as if it had started at the stage's first sample.
            ema = average[last] + keep ** (n - 1) * (lengths[first] - average[first])
            columns += [mean, square - mean**2, moving_max(lengths, n)[last], -moving_max(-lengths, n)[last]]
            columns += [np.sqrt(square), mean * n / self.rate_hz, square * n, moving_mean(sizes, n)[last], ema]
            start += n
        return np.array(columns).T
