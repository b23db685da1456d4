"""Measured costs of kernels, stored by signal length so that one profile serves any rate and stage length."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.integer.features import USUAL_COUNTS, integer_features
from gafade.features.kernels.basic import VIEWS
from gafade.features.steps import Step, in_order
from gafade.recordings.sensors import ACCELEROMETER, Sensor, with_trigger
from gafade.selection.problem.price import Price
from gafade.storage import reading_json, to_json

INTEGER = "-integer"
SHIPPED = ("cortex-m4", "cortex-m0", f"cortex-m4{INTEGER}", f"cortex-m0{INTEGER}")
# The keys of a stored profile, where they differ from the fields.
_STORED_KEYS = {"event_finding": "trigger", "how_measured": "method"}


@dataclass(frozen=True)
class Profile:
    """What work costs on one processor, in `unit`.

    `kernels` holds (length, cost) points for each kernel. `weighing` is the classifier's work for one feature,
    and `judging` is the fixed work per event. `event_finding` is the state machine's work per sample, and `buffering`
    is the work of storing one accelerometer's sample. `how_measured` names the compiler and the other tools.
    A profile made from a user's table has `features` instead, a cost for each name, and in `sensors` a cost that all
    of a sensor's features share.
    """

    name: str
    unit: str
    kernels: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)
    weighing: float = 0.0
    judging: float = 0.0
    event_finding: float = 0.0
    buffering: float = 0.0
    features: Mapping[str, float] = field(default_factory=dict)
    how_measured: Mapping[str, str] = field(default_factory=dict)
    sensors: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numbers = [self.weighing, self.judging, self.event_finding, self.buffering, *self.features.values()]
        numbers += self.sensors.values()
        measured = [cost for points in self.kernels.values() for _, cost in points]
        if not all(0 <= number < math.inf for number in numbers) or not all(0 < cost < math.inf for cost in measured):
            raise InputError("a cost is negative or not a finite number.")

    @classmethod
    def load(cls, path: Path) -> "Profile":
        """Read a stored profile."""
        with reading_json(path, "cost profile") as content:
            fields = {key: name for name, key in _STORED_KEYS.items()}
            return cls(**{fields.get(key, key): value for key, value in content.items()})

    @classmethod
    def shipped(cls, name: str) -> "Profile":
        """One of the package's own profiles."""
        return cls.load(Path(__file__).parents[1] / "cost" / "profiles" / f"{name}.json")

    @property
    def is_integer(self) -> bool:
        """Whether it has the costs of the integer code."""
        return self.how_measured.get("arithmetic") == "integer"

    def to_json(self) -> str:
        """The text of a stored profile."""
        return to_json({_STORED_KEYS.get(name, name): value for name, value in asdict(self).items()}, indent=None)

    def step_cost(self, step: Step) -> float:
        """Interpolate between measured lengths on log scales, which suits linear and quadratic kernels alike."""
        points = self.kernels[step.kernel.name]
        if len(points) == 1:
            return points[0][1]
        right = int(np.clip(np.searchsorted([size for size, _ in points], step.size), 1, len(points) - 1))
        (short, low), (long, high) = points[right - 1], points[right]
        return float(f"{low * (high / low) ** (math.log(step.size / short) / math.log(long / short)):.4g}")

    def price(self, extractor: Extractor, placement_weights: Mapping[str, float] | None = None) -> Price:
        """The price of masks over an extractor's features. `placement_weights` multiply a placement's costs."""
        needs: dict[int, frozenset[int]] = {}
        costs = [self.judging]
        factors = placement_weights or {}
        by_sensor = extractor.features_by_sensor
        if self.is_integer:  # Which kernels a feature needs does not depend on the sensor's scale.
            fixed = integer_features(extractor, USUAL_COUNTS)
            by_sensor = {sensor: {column: each.step for column, each in own.items()} for sensor, own in fixed.items()}
        for sensor, results in by_sensor.items():
            factor = factors.get(sensor, factors.get(Sensor.named(sensor).placement, 1.0))
            numbers: dict[Step, int] = {}
            shared = [len(costs)] * (sensor in self.sensors)
            costs += [factor * self.sensors[sensor] for _ in shared]
            for column, result in results.items():
                feature = extractor.features[column]
                steps = [] if self.features else [step for step in in_order([result]) if step.kernel not in VIEWS]
                for step in steps:
                    if step.kernel.name not in self.kernels:
                        why = ", a feature of your own that has no C kernel" * step.kernel.name.startswith("custom:")
                        raise InputError(
                            f"The cost profile {self.name} has no measurement for {feature}{why}. "
                            "Use `cost='host'`, or give `cost` a file of feature,cost."
                        )
                    if step not in numbers:
                        numbers[step] = len(costs)
                        costs.append(factor * self.step_cost(step))
                needs[column] = frozenset([0, *shared, len(costs), *(numbers[step] for step in steps)])
                costs.append(factor * self._own_cost(feature, sensor))
        return Price(tuple(needs[column] for column in range(len(needs))), tuple(costs))

    def _own_cost(self, feature: str, sensor: str) -> float:
        if not self.features:
            return self.weighing
        for name in (feature, feature.removeprefix(f"{sensor}.")):
            if name.casefold() in self.features:
                return self.features[name.casefold()]
        raise InputError(f"{self.name}: has no cost for {feature}. Every candidate feature needs a row.")

    def per_hour(
        self,
        event_cost: float,
        events_per_hour: float,
        rate_hz: float,
        sensors: Sequence[str],
        placement_weights: Mapping[str, float] | None = None,
    ) -> float:
        """The cost of an hour of wear: event finding and buffering per sample, and the features per event."""
        read, weights = list(map(Sensor.named, with_trigger(sensors))), placement_weights or {}
        factors = [weights.get(sensor.name, weights.get(sensor.placement, 1.0)) for sensor in read]
        channels = sum(factor * sensor.instrument.width for factor, sensor in zip(factors, read, strict=True))
        per_sample = factors[0] * self.event_finding + self.buffering * channels / ACCELEROMETER.width
        return 3600 * rate_hz * per_sample + events_per_hour * event_cost
