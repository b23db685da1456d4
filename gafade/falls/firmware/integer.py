"""A detector in integer arithmetic. It raises exactly the alarms of the exported integer code."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from gafade.device.firmware import CERTAIN, FEWEST_COUNTS_PER_G, InCounts
from gafade.device.models import LEAF
from gafade.errors import InputError
from gafade.falls.detector import Alarm, Detector
from gafade.falls.segmentation import find_events_in_counts
from gafade.features.integer.kernels import ONE, weigh
from gafade.features.integer.scales import MOST_COUNTS, multiplier
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, Instrument

LOGIT_STEP_BITS = 14
LOGISTIC = [round(CERTAIN * expit((at << LOGIT_STEP_BITS) / ONE)) for at in range(41)]
_EVENTS_PER_BATCH = 256


class IntegerDetector(InCounts):
    """A linear model has `weights`, as a multiplier and a shift for each
    feature, and its score is the log-odds with 16 bits after the point. A tree has `nodes` of (feature, limit, left,
    right). A leaf's feature is -1, and its limit is the probability of a fall, or -1 if it raises no alarm.
    """

    def __init__(self, detector: Detector, counts_per_unit: Mapping[Instrument, float]) -> None:
        self.detector = detector
        counts_per_g, threshold_g = counts_per_unit[ACCELEROMETER], detector.trigger.threshold_g
        if not FEWEST_COUNTS_PER_G <= counts_per_g < MOST_COUNTS / threshold_g:
            raise InputError(
                f"`counts_per_g` must be at least {FEWEST_COUNTS_PER_G}, and under {MOST_COUNTS / threshold_g:,.0f} "
                f"so that 16 bits can reach the threshold of {threshold_g:g} g. It is {counts_per_g:g}."
            )
        super().__init__(detector, counts_per_unit)
        self.threshold = math.floor((threshold_g * counts_per_g) ** 2)
        self.weights: list[tuple[int, int]] = []
        self.nodes: list[tuple[int, int, int, int]] = []
        self.intercept = self.least_score = 0
        if detector.model.kind == "linear":
            self._take_weights()
        else:
            self._take_tree()

    def _take_weights(self) -> None:
        weights, intercept = self.detector.model.unscaled_weights()
        self.weights = [
            multiplier(weight * each.scale * ONE) for weight, each in zip(weights, self.features, strict=True)
        ]
        reach = abs(intercept) + sum(
            abs(weight) * each.most * each.scale for weight, each in zip(weights, self.features, strict=True)
        )
        if reach * ONE >= 2**62 or any(shift < 0 for _, shift in self.weights):
            raise InputError("The classifier's weights are too large for the integer code. Select with a smaller `c`.")
        self.intercept, self.least_score = (
            round(intercept * ONE),
            math.floor(logit(self.detector.decision_threshold) * ONE),
        )

    def _take_tree(self) -> None:
        for at, value, left, right in self.detector.model.unscaled_tree():
            if left == LEAF:
                self.nodes.append(
                    (-1, round(value * CERTAIN) if value > self.detector.decision_threshold else -1, 0, 0)
                )
            else:
                most = self.features[at].most + 1
                self.nodes.append((at, min(max(math.floor(value / self.features[at].scale), -most), most), left, right))

    @property
    def error(self) -> float:
        """The most that rounding can move the log-odds; for a tree, a feature, in its standard deviations.

        It is against exact arithmetic on the same counts, while they are within the instruments' `LIMITS`.
        """
        model, errors = self.detector.model, np.array([each.error for each in self.features])
        if self.nodes:
            return float((errors / model.scale).max())
        weights, sizes = np.abs(model.unscaled_weights()[0]), np.array([each.size for each in self.features])
        return float(weights @ (errors + (sizes + errors) * 2.0**-29) + (len(errors) + 2) / ONE)

    def scores(self, values: np.ndarray) -> np.ndarray:
        """A linear model's score of each event."""
        return self.intercept + np.sum([weigh(own, *each) for own, each in zip(values.T, self.weights, strict=True)], 0)

    def alarms(self, counts: np.ndarray) -> list[Alarm]:
        """The alarms of a whole stream of shape (n, channels)."""
        stages, found = self.detector.stages, []
        peaks = find_events_in_counts(counts[:, : ACCELEROMETER.width], self.threshold, stages)
        for some in (peaks[at : at + _EVENTS_PER_BATCH] for at in range(0, len(peaks), _EVENTS_PER_BATCH)):
            values = self.values(stages.windows(counts, some))
            chances = map(self._leaf, values) if self.nodes else map(self._probability, self.scores(values).tolist())
            found += [Alarm(int(peak), own / CERTAIN) for peak, own in zip(some, chances, strict=True) if own >= 0]
        return found

    def detect(self, recording: Recording) -> list[Alarm]:
        """The alarms of a recording at the detector's rate."""
        return self.alarms(self.counts(recording.samples(self.detector.placements)))

    def _leaf(self, values: np.ndarray) -> int:
        at, limit, left, right = self.nodes[0]
        while at >= 0:
            at, limit, left, right = self.nodes[left if values[at] <= limit else right]
        return limit

    def _probability(self, score: int) -> int:
        if score <= self.least_score:
            return -1
        at, rest = divmod(min(abs(score), ((len(LOGISTIC) - 1) << LOGIT_STEP_BITS) - 1), 1 << LOGIT_STEP_BITS)
        upper = LOGISTIC[at] + ((LOGISTIC[at + 1] - LOGISTIC[at]) * rest >> LOGIT_STEP_BITS)
        return upper if score >= 0 else CERTAIN - upper
