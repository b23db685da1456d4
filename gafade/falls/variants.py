"""The rates and trigger thresholds that a run on falls tries, and the price of a mask with each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gafade.cost.hourly import HourlyPrice
from gafade.cost.pricing import event_price
from gafade.detectors.cutting import Cutter
from gafade.falls.segmentation import Stages, Trigger
from gafade.features.extract import Extractor
from gafade.selection.problem.price import Price
from gafade.task.profile import Profile
from gafade.task.settings import Settings


@dataclass(frozen=True)
class FallVariant(Cutter):
    """A rate and a trigger, with what each sensor then triggers.

    `events_per_hour` is that of daily life if there is any, and otherwise that of the labelled recordings.
    `falls_triggered` counts the falls that complete an event.
    """

    trigger: Trigger
    events_per_hour: Mapping[str, float]
    falls_triggered: Mapping[str, int]

    @property
    def layout(self) -> Stages:
        return self.trigger.stages(self.rate_hz)

    @property
    def cutter_settings(self) -> dict[str, float]:
        return {"threshold_g": self.trigger.threshold_g}

    def described(self) -> dict[str, Any]:
        return {
            "rate_hz": self.rate_hz,
            "threshold_g": self.trigger.threshold_g,
            "events_per_hour": self.events_per_hour,
            "falls_triggered": self.falls_triggered,
            "filtered": list(self.filtered),
        }

    def price(self, extractor: Extractor, profile: Profile, settings: Settings) -> Price:
        """The price of masks, per event or per hour."""
        weights = settings.placement_weights
        per_event = event_price(profile, extractor, settings.learner.kind, weights)
        if not settings.is_hourly:
            return per_event
        return HourlyPrice(
            per_event.needs,
            per_event.step_costs,
            profile,
            self.rate_hz,
            tuple(extractor.features_by_sensor),
            extractor.sensor_of,
            self.events_per_hour,
            weights,
        )


def stored_variants(data: Mapping[str, Any], settings: Settings) -> tuple[FallVariant, ...]:
    """Those that a run's description of its data has."""
    trigger = Trigger.of(settings)
    if "variants" not in data:  # Format version 1.
        events_per_hour = {sensor: events / data["hours"] for sensor, events in data["events"].items()}
        return (FallVariant(data["rate_hz"], (), False, trigger, events_per_hour, data["falls_triggered"]),)
    return tuple(
        FallVariant(
            entry["rate_hz"],
            tuple(entry["filtered"]),
            settings.rates_hz is not None,
            replace(trigger, threshold_g=entry["threshold_g"]),
            entry["events_per_hour"],
            entry["falls_triggered"],
        )
        for entry in data["variants"]
    )
