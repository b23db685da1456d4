"""Computing named features on windows of samples."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from gafade.errors import InputError
from gafade.features.layout import Layout, split_name
from gafade.features.steps import Step, compute, in_order
from gafade.recordings.sensors import instrument_of

_SAMPLES_PER_BATCH = 100_000


class Extractor:
    """Computes a list of features, running each sensor's shared steps once.

    `features_by_sensor` maps a sensor's name to its features: each one's column in the table, and its last step.
    """

    def __init__(self, features: Sequence[str], layout: Layout) -> None:
        self.features = tuple(features)
        self.layout = layout
        features_of = cache(layout.features)
        self.features_by_sensor: dict[str, dict[int, Step]] = {}
        for column, feature in enumerate(features):
            sensor, name = split_name(feature) if feature.count(".") >= 2 else ("", "")
            if name not in (known := features_of(instrument_of(sensor))):
                raise InputError(
                    f"There is no feature {feature!r}. If it is your own, register it first with "
                    "gafade.register_feature. On the command line, name the file that does this with `plugin=FILE`."
                )
            self.features_by_sensor.setdefault(sensor, {})[column] = known[name]
        self.steps = {sensor: in_order(results.values()) for sensor, results in self.features_by_sensor.items()}

    def __reduce__(self) -> tuple[type["Extractor"], tuple[Sequence[str], Layout]]:
        """Kernels cannot be pickled, so another process looks them up again."""
        return Extractor, (self.features, self.layout)

    @property
    def sensor_of(self) -> tuple[int, ...]:
        """The number of each feature's sensor."""
        numbers = {column: at for at, own in enumerate(self.features_by_sensor.values()) for column in own}
        return tuple(numbers[column] for column in range(len(self.features)))

    def only(self, columns: Sequence[int]) -> "Extractor":
        """The extractor of some of the features, which are numbered from 0 again."""
        fewer = object.__new__(Extractor)
        fewer.layout = self.layout
        fewer.features, fewer.features_by_sensor = tuple(self.features[column] for column in columns), {}
        for sensor, results in self.features_by_sensor.items():
            if own := {at: results[column] for at, column in enumerate(columns) if column in results}:
                fewer.features_by_sensor[sensor] = own
        fewer.steps = {sensor: in_order(results.values()) for sensor, results in fewer.features_by_sensor.items()}
        return fewer

    def windows(self, signals: Mapping[str, np.ndarray], anchors: np.ndarray) -> dict[str, np.ndarray]:
        """Cut every sensor at the same instants."""
        return {sensor: self.layout.windows(signals[sensor], anchors) for sensor in self.features_by_sensor}

    def of_samples(self, windows: np.ndarray, slices: Mapping[str, slice]) -> np.ndarray:
        """The table of windows that have several sensors' channels, of which `slices` gives each sensor's."""
        return self({name: np.ascontiguousarray(windows[:, slices[name]]) for name in self.features_by_sensor})

    def __call__(self, windows: Mapping[str, np.ndarray]) -> np.ndarray:
        """The table (windows, features) of windows given by sensor."""
        count = len(next(iter(windows.values())))
        table = np.empty((count, len(self.features)))
        batch = max(_SAMPLES_PER_BATCH // self.layout.length, 1)
        for sensor, results in self.features_by_sensor.items():
            for start in range(0, count, batch):
                values = compute(self.steps[sensor], windows[sensor][start : start + batch])
                for column, step in results.items():
                    table[start : start + batch, column] = values[step]
        return table
