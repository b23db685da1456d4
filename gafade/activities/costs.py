"""What an hour of recognising activities costs, and the simulated windows that profiles are measured on."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gafade.activities.features import FEWEST_SAMPLES, Window
from gafade.activities.simulate import simulate_activities
from gafade.cost.cases import SEGMENT_LENGTHS, Case
from gafade.cost.host import host_profile
from gafade.cost.pricing import price_of
from gafade.features.extract import Extractor
from gafade.models.base import Model
from gafade.recordings.sensors import ACCELEROMETER, INSTRUMENTS, Sensor
from gafade.selection.problem.price import Price
from gafade.task.profile import Profile
from gafade.task.settings import Settings

_TYPICAL_WINDOWS = 8


class Parts(NamedTuple):
    """What a detector has besides its features and its model."""

    averages: bool = False
    filters: bool = False
    knows_order: bool = False
    rejects: bool = False
    spots_events: bool = False

    @classmethod
    def of(cls, settings: Settings) -> "Parts":
        """All that a run's detector may have. A filter is paid for, though its tuning may leave it out."""
        return cls(
            settings.averaging_s > 0,
            settings.decides_over_time,
            settings.smooth_s == "order",
            bool(settings.unknown),
            bool(settings.background),
        )


def window_price(
    profile: Profile, extractor: Extractor, kind: type[Model], classes: int, parts: Parts, weights: Mapping[str, float]
) -> Price:
    """The cost of one window: its features, a model of some kind, and the decision."""
    costs = _costs(profile)
    model = kind.work(costs, classes)
    per_feature = costs["feature"] + model.per_feature
    per_window = costs["window"] + classes * costs["class"] + model.constant
    if parts.averages:
        per_feature += costs["smoothing"]
    if parts.rejects:
        per_feature += classes * costs["distance"]
    over_time = 0.0
    if parts.filters:
        over_time += classes * costs["filter"]
    if parts.knows_order:
        over_time += classes * (classes - 1) * costs["order"]
    if parts.spots_events:
        over_time += costs["events"]
    price = price_of(replace(profile, weighing=per_feature, judging=per_window), extractor, weights)
    return replace(price, overhead=over_time)


def sample_cost(profile: Profile, sensors: int) -> float:
    """The cost of storing one sample."""
    costs = _costs(profile)
    return costs["sample"] + sensors * costs["sensor"]


def _costs(profile: Profile) -> dict[str, float]:
    """A profile that was not measured on this task's code has only a weight and a sensor's sample to go by."""
    free = dict.fromkeys(("sample", "window", "class", "feature", "smoothing", "events"), 0.0)
    weight = profile.windows.get("weight", profile.weighing)
    guessed = dict.fromkeys(("weight", "filter", "order", "distance"), weight)
    return {**free, **guessed, "sensor": profile.buffering, **profile.windows, **profile.models}


def hourly_price(profile: Profile, extractor: Extractor, window: Window, classes: int, settings: Settings) -> Price:
    """The cost of an hour's windows, and of storing every sample."""
    costs, weights = _costs(profile), settings.placement_weights
    price = window_price(profile, extractor, settings.learner.kind, classes, Parts.of(settings), weights)
    samples = 3600 * window.rate_hz
    step_costs = [3600 / window.step_s * cost for cost in price.step_costs]
    step_costs[0] += samples * costs["sample"]
    storing = [
        samples * costs["sensor"] * weights.get(sensor.name, weights.get(sensor.placement, 1))
        for sensor in map(Sensor.named, extractor.features_by_sensor)
    ]
    overhead = 3600 / window.step_s * price.overhead
    return Price(price.needs, tuple(step_costs), overhead=overhead).with_shared(extractor.sensor_of, storing)


def measure_host() -> Profile:
    """Time the features on this machine."""
    return host_profile(cases(), simulate_activities(1, ["waist"]).recordings[0].signals["waist"], len)


def windows_to_measure() -> Iterator[tuple[Window, np.ndarray]]:
    """A window of each length, with typical samples."""
    for length in SEGMENT_LENGTHS:
        window = Window(max(length / 3, 12.5), max(length, FEWEST_SAMPLES + length // 2), 1)
        yield window, typical_windows(window)


def cases() -> Iterator[Case]:
    """All features on those."""
    for window, typical in windows_to_measure():
        yield Case([window.features(instrument).values() for instrument in INSTRUMENTS], typical)


def typical_windows(window: Window) -> np.ndarray:
    """Windows of an accelerometer, from all through a simulated recording."""
    signal = simulate_activities(1, ["waist"], rate_hz=window.rate_hz).recordings[0].signals["waist"]
    starts = np.linspace(0, max(len(signal) - window.samples, 0), _TYPICAL_WINDOWS).astype(int)
    return window.windows(signal[:, : ACCELEROMETER.width], starts)
