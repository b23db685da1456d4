"""A detector's features and model in integer arithmetic. They give exactly the bits of the exported integer code."""

from collections.abc import Mapping, Sequence

import numpy as np

from gafade.device.streaming import Streaming
from gafade.errors import InputError
from gafade.features.fixed import MOST_COUNTS
from gafade.features.integer.features import integer_features
from gafade.features.steps import compute, in_order
from gafade.models.base import Input, Model
from gafade.numerics.fixed_point import MOST_IN_16_BITS, multiplier, weigh
from gafade.recordings.sensors import GYROSCOPE, Instrument, channel_slices, instrument_of

FEWEST_COUNTS_PER_G = 8
PER_DEVIATION = 1024


class Standardiser:
    """Each feature's distance from its mean, in 16 bits, which reach 32 standard deviations.

    `scalings` has a multiplier, a shift and a mean for each feature. `results` describes what comes out.
    """

    def __init__(self, features: Sequence[Input], model: Model) -> None:
        self.scalings: list[tuple[int, int, int]] = []
        self.results: list[Input] = []
        for feature, mean, deviation in zip(features, model.mean, model.scale, strict=True):
            unit = deviation / PER_DEVIATION
            self.scalings.append((*multiplier(feature.scale / unit), round(mean / unit)))
            self.results.append(Input(unit, MOST_IN_16_BITS, feature.size, feature.error + unit, mean))
        if any(shift < 0 or abs(mean) >= 2**31 for _, shift, mean in self.scalings):
            raise InputError("A feature varies too little for the integer code. Export in floating point.")

    def __call__(self, values: np.ndarray) -> np.ndarray:
        columns = [
            weigh(column, factor, shift) - mean
            for column, (factor, shift, mean) in zip(values.T, self.scalings, strict=True)
        ]
        return np.column_stack(columns).clip(-MOST_IN_16_BITS, MOST_IN_16_BITS)


class InCounts:
    """A detector's `features` and `model`, for sensors with these scales.

    A `standardiser` stands between them if the model needs one, or if the task asks for it with `standardises`.
    """

    def __init__(
        self, detector: Streaming, counts_per_unit: Mapping[Instrument, float], standardises: bool = False
    ) -> None:
        self.counts_per_unit, self._placements = counts_per_unit, detector.placements
        if GYROSCOPE in map(instrument_of, detector.placements) and not 1 <= counts_per_unit.get(GYROSCOPE, 0) <= 1e5:
            raise InputError(
                "The detector has a gyroscope. Give the size of its count, as in `gyroscope_units='0.07 deg/s'`."
            )
        self.by_sensor = integer_features(detector.extractor, counts_per_unit)
        by_column = {column: feature for features in self.by_sensor.values() for column, feature in features.items()}
        self.features = [by_column[column] for column in sorted(by_column)]
        inputs = [Input(feature.scale, feature.most, feature.size, feature.error) for feature in self.features]
        self.standardiser: Standardiser | None = None
        if standardises or detector.model.needs_standard_inputs:
            self.standardiser = Standardiser(inputs, detector.model)
            inputs = self.standardiser.results
        self.model = detector.model.in_integers(inputs)

    def counts(self, samples: np.ndarray) -> np.ndarray:
        """What a sensor would send for samples in the detector's units: rounded, and clipped to 16 bits."""
        instruments = list(map(instrument_of, self._placements))
        per_unit = [self.counts_per_unit[instrument] for instrument in instruments for _ in instrument.channels]
        return np.rint(samples * np.array(per_unit)).clip(-MOST_COUNTS, MOST_COUNTS - 1).astype(np.int16)

    def values(self, windows: np.ndarray) -> np.ndarray:
        """The integer features of windows of shape (windows, channels, length)."""
        table, slices = np.empty((len(windows), len(self.features)), np.int64), channel_slices(self._placements)
        for sensor, features in self.by_sensor.items():
            results = compute(in_order(feature.step for feature in features.values()), windows[:, slices[sensor]])
            for column, feature in features.items():
                table[:, column] = results[feature.step]
        return table

    def inputs(self, windows: np.ndarray) -> np.ndarray:
        """The same as the model takes them."""
        values = self.values(windows)
        return self.standardiser(values) if self.standardiser else values
