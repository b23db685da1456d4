"""An activity detector in integer arithmetic. It gives exactly the predictions of the exported integer code."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from gafade.activities.detector import ActivityDetector, Prediction, windows_of
from gafade.activities.table import smoothing_weight
from gafade.device.firmware import CERTAIN, FEWEST_COUNTS_PER_G, InCounts
from gafade.errors import InputError
from gafade.features.integer.kernels import ONE, weigh
from gafade.features.integer.scales import MOST_COUNTS, multiplier
from gafade.recordings.sensors import ACCELEROMETER, Instrument

PER_DEVIATION = 1024
_PER_DOUBLING = 256
_MOST = 32_767


def linear_weights(detector: ActivityDetector) -> np.ndarray:
    """A row for each class: the weights of the standardised features, and then the intercept."""
    if detector.model.kind != "linear":
        raise InputError("Only a linear activity detector can be exported. Select with `classifier='lr'` or svm.")
    return np.vstack([detector.model.parameters["weights"], detector.model.parameters["intercept"]]).T


class IntegerActivities(InCounts):
    """`scalings` has a multiplier, a shift and a mean for each feature, which standardise it into 16 bits.

    A class's score is its `weights` times those, over 2^`shift`, plus its intercept. That is a logarithm to base 2,
    with 8 bits after the point. `smoothing` has 16, and is 0 without smoothing.
    """

    def __init__(self, detector: ActivityDetector, counts_per_unit: Mapping[Instrument, float]) -> None:
        if not FEWEST_COUNTS_PER_G <= (counts_per_g := counts_per_unit[ACCELEROMETER]) < MOST_COUNTS:
            raise InputError(
                f"`counts_per_g` must be at least {FEWEST_COUNTS_PER_G}, and under 32,768, not {counts_per_g:g}."
            )
        super().__init__(detector, counts_per_unit)
        self.detector, model = detector, detector.model
        self.scalings = [
            (*multiplier(each.scale * PER_DEVIATION / scale), round(mean * PER_DEVIATION / scale))
            for each, mean, scale in zip(self.features, model.mean, model.scale, strict=True)
        ]
        both = linear_weights(detector) * _PER_DOUBLING / math.log(2)
        both = both - both.mean(axis=0)  # Only differences between classes count.
        weights = both[:, :-1] / PER_DEVIATION
        self.shift = min(math.floor(math.log2(_MOST / max(np.abs(weights).max(), 1e-9))), 30)
        reach = (_MOST * np.abs(weights).sum(axis=1) + np.abs(both[:, -1])).max()
        if self.shift < 0 or reach >= 2**29 or any(shift < 0 or abs(mean) >= 2**31 for _, shift, mean in self.scalings):
            raise InputError("The classifier's weights are too large for the integer code. Select with a smaller `c`.")
        self.weights, self.intercepts = (
            np.rint(own).astype(np.int64) for own in (weights * 2**self.shift, both[:, -1])
        )
        share = smoothing_weight(detector.window, detector.smooth_s)
        self.smoothing = max(round(share * ONE), 1) * bool(detector.smooth_s)

    def predictions(self, samples: np.ndarray) -> list[Prediction]:
        """The predictions for a whole stream in the detector's own units, which are first rounded to counts."""
        return self._predicted(samples, None)[0]

    def joined_labels(self, pieces: Iterable[np.ndarray]) -> Iterator[list[str]]:
        """See `ActivityDetector.joined_labels`."""
        average = None
        for samples in pieces:
            predictions, average = self._predicted(samples, average)
            yield [prediction.label for prediction in predictions]

    def _predicted(self, samples: np.ndarray, state: np.ndarray | None) -> tuple[list[Prediction], np.ndarray | None]:
        found = []
        for starts, windows in windows_of(self.counts(samples), self.detector.window):
            pairs = zip(self.values(windows).T, self.scalings, strict=True)
            rows = np.column_stack([weigh(own, *how[:2]) - how[2] for own, how in pairs]).clip(-_MOST, _MOST)
            for row in rows if self.smoothing else ():
                state = row * 256 if state is None else state + weigh(row * 256 - state, self.smoothing, 16)
                row[:] = weigh(state, 1, 8)
            sums = rows @ self.weights.T
            scores = np.sign(sums) * (np.abs(sums) >> self.shift) + self.intercepts
            whole, part = np.divmod(scores.max(axis=1, keepdims=True) - scores, _PER_DOUBLING)
            powers = np.where(whole < 16, ONE - (part * (44_014 - 44 * part) >> 8) >> whole.clip(0, 16), 0)
            chances = ONE * CERTAIN // powers.sum(axis=1) / CERTAIN
            found += self.detector.labelled(starts, scores.argmax(axis=1), chances)
        return found, state
