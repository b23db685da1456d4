"""A detector in integer arithmetic. It raises exactly the alarms of the exported integer code."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import expit, logit

from gafade.device.models import LEAF
from gafade.errors import InputError
from gafade.falls.detector import Alarm, Detector
from gafade.falls.segmentation import find_events_in_counts
from gafade.features.integer.features import integer_features
from gafade.features.integer.kernels import ONE, weigh
from gafade.features.integer.scales import MOST_COUNTS, multiplier
from gafade.features.steps import compute, in_order
from gafade.recordings.model import Recording
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, Instrument, channel_slices, instrument_of

CERTAIN = 10_000  # A probability of 1.
LOGIT_STEP_BITS = 14
LOGISTIC = [round(CERTAIN * expit((at << LOGIT_STEP_BITS) / ONE)) for at in range(41)]
_FEWEST_COUNTS_PER_G = 8
_EVENTS_PER_BATCH = 256


class IntegerDetector:
    """`features` are in the detector's order. A linear model has `weights`, as a multiplier and a shift for each
    feature, and its score is the log-odds with 16 bits after the point. A tree has `nodes` of (feature, limit, left,
    right). A leaf's feature is -1, and its limit is the probability of a fall, or -1 if it raises no alarm.
    """

    def __init__(self, detector: Detector, counts_per_unit: Mapping[Instrument, float]) -> None:
        self.detector, self.counts_per_unit = detector, counts_per_unit
        counts_per_g, threshold_g = counts_per_unit[ACCELEROMETER], detector.trigger.threshold_g
        if not _FEWEST_COUNTS_PER_G <= counts_per_g < MOST_COUNTS / threshold_g:
            raise InputError(
                f"`counts_per_g` must be at least {_FEWEST_COUNTS_PER_G}, and under {MOST_COUNTS / threshold_g:,.0f} "
                f"so that 16 bits can reach the threshold of {threshold_g:g} g. It is {counts_per_g:g}."
            )
        if GYROSCOPE in map(instrument_of, detector.placements) and not 1 <= counts_per_unit.get(GYROSCOPE, 0) <= 1e5:
            raise InputError(
                "The detector has a gyroscope. Give the size of its count, as in `gyroscope_units='0.07 deg/s'`."
            )
        self.threshold = math.floor((threshold_g * counts_per_g) ** 2)
        self.by_sensor = integer_features(detector.extractor, counts_per_unit)
        by_column = {column: each for own in self.by_sensor.values() for column, each in own.items()}
        self.features = [by_column[column] for column in sorted(by_column)]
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

    def counts(self, samples: np.ndarray) -> np.ndarray:
        """What a sensor would send for samples in the detector's units: rounded, and clipped to 16 bits."""
        instruments = list(map(instrument_of, self.detector.placements))
        per_unit = np.repeat([self.counts_per_unit[each] for each in instruments], [each.width for each in instruments])
        return np.rint(samples * per_unit).clip(-MOST_COUNTS, MOST_COUNTS - 1).astype(np.int16)

    def values(self, windows: np.ndarray) -> np.ndarray:
        """The integer features of events of shape (events, channels, length)."""
        table, slices = np.empty((len(windows), len(self.features)), np.int64), channel_slices(self.detector.placements)
        for sensor, own in self.by_sensor.items():
            found = compute(in_order(each.step for each in own.values()), windows[:, slices[sensor]])
            for column, each in own.items():
                table[:, column] = found[each.step]
        return table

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
