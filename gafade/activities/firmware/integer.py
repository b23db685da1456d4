"""An activity detector in integer arithmetic. It gives exactly the predictions of the exported integer code."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from gafade.activities.detector import ActivityDetector, Prediction, windows_of
from gafade.activities.table import smoothing_weight
from gafade.device.deciders import highest_probabilities
from gafade.device.in_counts import FEWEST_COUNTS_PER_G, InCounts
from gafade.errors import InputError
from gafade.features.fixed import MOST_COUNTS
from gafade.models.base import CERTAIN
from gafade.numerics.fixed_point import ONE, weigh
from gafade.recordings.sensors import ACCELEROMETER, Instrument


class IntegerActivities(InCounts):
    """`smoothing` is the share of a new window in the moving average, times `ONE`. It is 0 without smoothing."""

    def __init__(self, detector: ActivityDetector, counts_per_unit: Mapping[Instrument, float]) -> None:
        counts_per_g = counts_per_unit[ACCELEROMETER]
        if not FEWEST_COUNTS_PER_G <= counts_per_g < MOST_COUNTS:
            raise InputError(
                f"`counts_per_g` must be at least {FEWEST_COUNTS_PER_G}, and under 32,768, not {counts_per_g:g}."
            )
        super().__init__(detector, counts_per_unit, standardises=detector.smooth_s > 0)
        self.detector = detector
        self.smoothing = 0
        if detector.smooth_s:
            self.smoothing = max(round(smoothing_weight(detector.window, detector.smooth_s) * ONE), 1)

    def predictions(self, samples: np.ndarray) -> list[Prediction]:
        """The predictions for a whole stream in the detector's own units, which are first rounded to counts."""
        return self._predicted(samples, None)[0]

    def joined_labels(self, pieces: Iterable[np.ndarray]) -> Iterator[list[str]]:
        """See `ActivityDetector.joined_labels`."""
        average = None
        for samples in pieces:
            predictions, average = self._predicted(samples, average)
            yield [prediction.label for prediction in predictions]

    def _predicted(self, samples: np.ndarray, average: np.ndarray | None) -> tuple[list[Prediction], np.ndarray | None]:
        """The moving `average` has 8 more bits than the inputs."""
        predictions = []
        for starts, windows in windows_of(self.counts(samples), self.detector.window):
            inputs = self.inputs(windows)
            if self.smoothing:
                for row in inputs:
                    if average is None:
                        average = row * 256
                    average = average + weigh(row * 256 - average, self.smoothing, 16)
                    row[:] = weigh(average, 1, 8)
            scores = self.model.scores(inputs)
            probabilities = highest_probabilities(scores) / CERTAIN
            predictions += self.detector.labelled(starts, scores.argmax(axis=1), probabilities)
        return predictions, average
