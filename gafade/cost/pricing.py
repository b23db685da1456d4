"""What a profile makes of features: the price of any mask, and the cost of an hour."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gafade.errors import InputError
from gafade.features.extract import Extractor
from gafade.features.integer.features import USUAL_COUNTS, integer_features
from gafade.features.kernels.signals import VIEWS
from gafade.features.steps import Step, in_order
from gafade.models.base import Model
from gafade.recordings.sensors import ACCELEROMETER, Sensor, with_trigger
from gafade.selection.problem.price import Price
from gafade.task.profile import Profile


def step_cost(profile: Profile, step: Step) -> float:
    """Interpolate between measured lengths on log scales, which suits linear and quadratic kernels alike."""
    points = profile.kernels[step.kernel.name]
    if len(points) == 1:
        return points[0][1]
    right = int(np.clip(np.searchsorted([size for size, _ in points], step.size), 1, len(points) - 1))
    (short, low), (long, high) = points[right - 1], points[right]
    return float(f"{low * (high / low) ** (math.log(step.size / short) / math.log(long / short)):.4g}")


def price_of(profile: Profile, extractor: Extractor, placement_weights: Mapping[str, float] | None = None) -> Price:
    """The price of masks over an extractor's features. `placement_weights` multiply a placement's costs."""
    needs: dict[int, frozenset[int]] = {}
    costs = [profile.judging]
    factors = placement_weights or {}
    by_sensor = extractor.features_by_sensor
    if profile.is_integer:  # Which kernels a feature needs does not depend on the sensor's scale.
        fixed = integer_features(extractor, USUAL_COUNTS)
        by_sensor = {sensor: {column: each.step for column, each in own.items()} for sensor, own in fixed.items()}
    for sensor, results in by_sensor.items():
        factor = factors.get(sensor, factors.get(Sensor.named(sensor).placement, 1.0))
        numbers: dict[Step, int] = {}
        shared = [len(costs)] * (sensor in profile.sensors)
        costs += [factor * profile.sensors[sensor] for _ in shared]
        for column, result in results.items():
            feature = extractor.features[column]
            steps = [] if profile.features else [step for step in in_order([result]) if step.kernel not in VIEWS]
            for step in steps:
                if step.kernel.name not in profile.kernels:
                    why = ", a feature of your own that has no C kernel" * step.kernel.name.startswith("custom:")
                    raise InputError(
                        f"The cost profile {profile.name} has no measurement for {feature}{why}. "
                        "Use `cost='host'`, or for a cost per event give `cost` a file of feature,cost."
                    )
                if step not in numbers:
                    numbers[step] = len(costs)
                    costs.append(factor * step_cost(profile, step))
            needs[column] = frozenset([0, *shared, len(costs), *(numbers[step] for step in steps)])
            costs.append(factor * _own_cost(profile, feature, sensor))
    return Price(tuple(needs[column] for column in range(len(needs))), tuple(costs))


def event_price(
    profile: Profile, extractor: Extractor, kind: type[Model], placement_weights: Mapping[str, float] | None = None
) -> Price:
    """The same with the work of a kind of model that has one output."""
    work = kind.work({"weight": profile.weighing, **profile.models}, 1)
    with_model = replace(profile, weighing=work.per_feature, judging=profile.judging + work.constant)
    return price_of(with_model, extractor, placement_weights)


def _own_cost(profile: Profile, feature: str, sensor: str) -> float:
    if not profile.features:
        return profile.weighing
    for name in (feature, feature.removeprefix(f"{sensor}.")):
        if name.casefold() in profile.features:
            return profile.features[name.casefold()]
    raise InputError(f"{profile.name}: has no cost for {feature}. Every candidate feature needs a row.")


def cost_per_hour(
    profile: Profile,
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
    per_sample = factors[0] * profile.event_finding + profile.buffering * channels / ACCELEROMETER.width
    return 3600 * rate_hz * per_sample + events_per_hour * event_cost
