"""An activity detector in integer arithmetic. It gives exactly the predictions of the exported integer code."""

from collections.abc import Mapping

import numpy as np

from gafade.activities.deciding.filter import evidence_of
from gafade.activities.deciding.novelty import IntegerNovelty
from gafade.activities.detector import ActivityDetector, LabelRun, Memory, windows_of
from gafade.activities.table import smoothing_weight
from gafade.activities.timeline import Prediction
from gafade.device.deciders import highest_probabilities
from gafade.device.in_counts import FEWEST_COUNTS_PER_G, InCounts
from gafade.errors import InputError
from gafade.features.fixed import MOST_COUNTS
from gafade.models.base import CERTAIN
from gafade.numerics.fixed_point import ONE, weigh
from gafade.recordings.sensors import ACCELEROMETER, Instrument
from gafade.selection.problem.metrics import NO_CLASS


class IntegerActivities(InCounts):
    """`smoothing` is the share of a new window in the moving average, times `ONE`. It is 0 without smoothing."""

    def __init__(self, detector: ActivityDetector, counts_per_unit: Mapping[Instrument, float]) -> None:
        counts_per_g = counts_per_unit[ACCELEROMETER]
        if not FEWEST_COUNTS_PER_G <= counts_per_g < MOST_COUNTS:
            raise InputError(
                f"`counts_per_g` must be at least {FEWEST_COUNTS_PER_G}, and under 32,768, not {counts_per_g:g}."
            )
        decider = detector.decider
        super().__init__(detector, counts_per_unit, standardises=detector.smooth_s > 0 or bool(decider.novelty))
        self.detector = detector
        self.smoothing = 0
        if detector.smooth_s:
            self.smoothing = max(round(smoothing_weight(detector.window, detector.smooth_s) * ONE), 1)
        self.filter = decider.filter and decider.filter.in_units(detector.model.per_logit)
        self.novelty: IntegerNovelty | None = None
        if decider.novelty and self.standardiser:
            self.novelty = IntegerNovelty(decider.novelty, self.standardiser.results)

    def predictions(self, samples: np.ndarray) -> list[Prediction]:
        """The predictions for a whole stream in the detector's own units, which are first rounded to counts."""
        return self.detector.reported(self.judged(samples, 0, Memory())[0], LabelRun())[0]

    def judged(self, samples: np.ndarray, first: int, memory: Memory) -> tuple[list[Prediction], Memory]:
        """See `ActivityDetector.judged`. The moving average has 8 more bits than the inputs."""
        predictions, (average, states) = [], memory
        for starts, windows in windows_of(self.counts(samples), self.detector.window):
            inputs = self.inputs(windows)
            if self.smoothing:
                for row in inputs:
                    if average is None:
                        average = row * 256
                    average = average + weigh(row * 256 - average, self.smoothing, 16)
                    row[:] = weigh(average, 1, 8)
            scores = self.model.scores(inputs)
            if self.filter:
                scores = self.filter.states(evidence_of(scores, self.detector.model.per_logit), states).astype(int)
                states = scores[-1]
            classes = scores.argmax(axis=1)
            if self.novelty:
                classes[self.detector.has_silent_sensor(windows) | self.novelty.is_far(inputs)] = NO_CLASS
            predictions += self.detector.labelled(first + starts, classes, highest_probabilities(scores) / CERTAIN)
        return predictions, Memory(average, states)
