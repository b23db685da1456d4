"""The price of a mask for an hour of wear."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from gafade.cost.pricing import cost_per_hour
from gafade.selection.problem.price import Price
from gafade.task.profile import Profile


@dataclass(frozen=True, eq=False)
class HourlyPrice(Price):
    """The work on every sample, plus the price of one event times the events that the mask's first sensor triggers."""

    profile: Profile
    rate_hz: float
    sensors: Sequence[str]
    sensor_of: Sequence[int]
    events_per_hour: Mapping[str, float]
    placement_weights: Mapping[str, float]

    def __call__(self, mask: Iterable[int]) -> float:
        columns = list(mask)
        if not (used := [self.sensors[at] for at in sorted({self.sensor_of[column] for column in columns})]):
            return 0.0
        per_event, events = super().__call__(columns), self.events_per_hour[used[0]]
        return float(
            f"{cost_per_hour(self.profile, per_event, events, self.rate_hz, used, self.placement_weights):.10g}"
        )

    @property
    def terms(self) -> tuple[float, ...]:
        """Every number that a price depends on."""
        per_sample = self.profile.event_finding, self.profile.buffering, self.rate_hz
        return (*self.step_costs, *per_sample, *self.events_per_hour.values())
