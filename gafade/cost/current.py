"""The price of a mask as a mean current, and what that means for a battery."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gafade.errors import InputError
from gafade.features.layout import split_name
from gafade.hardware.device import ESTIMATE, Hardware
from gafade.hardware.named import hardware_named
from gafade.recordings.clock import resampling
from gafade.recordings.sensors import GYROSCOPE, Sensor, instrument_of
from gafade.selection.problem.price import Price
from gafade.selection.problem.rows import Problem
from gafade.task.record import Record
from gafade.task.settings import Settings
from gafade.task.summary import Summary


@dataclass(frozen=True, eq=False)
class CurrentPrice(Price):
    """Each placement is a device with its own battery, so the device that draws the most sets the price, in µA.

    A device is charged as if it ran a detector on its own features. `cycles` is the price of that for an hour, and
    `sensors` has each column's sensor.
    """

    cycles: Price
    hardware: Hardware
    rate_hz: float
    sensors: Sequence[Sensor]

    @classmethod
    def of(cls, cycles: Price, hardware: Hardware, rate_hz: float, features: Sequence[str]) -> "CurrentPrice":
        """The price of some features, given that of their cycles per hour."""
        sensors = [Sensor.named(split_name(name)[0]) for name in features]
        return cls(cycles.needs, cycles.step_costs, cycles, hardware, rate_hz, sensors)

    def by_placement(self, mask: Iterable[int]) -> dict[str, tuple[float, dict[str, float]]]:
        """Each device's cycles per hour, and the currents of its consumers."""
        columns: dict[str, list[int]] = {}
        for column in mask:
            columns.setdefault(self.sensors[column].placement, []).append(column)
        found = {}
        for placement, own in columns.items():
            cycles, has_gyroscope = self.cycles(own), any(self.sensors[at].instrument == GYROSCOPE for at in own)
            found[placement] = cycles, self.hardware.currents_ua(self.rate_hz, has_gyroscope, cycles)
        return found

    def __call__(self, mask: Iterable[int]) -> float:
        return max((_total(currents) for _, currents in self.by_placement(mask).values()), default=0.0)

    def own_part(self, mask: Iterable[int], price: float) -> float:
        """The cycles of the features."""
        return super().__call__(mask)

    @property
    def terms(self) -> tuple[float, ...]:
        """Every number that a price depends on."""
        gyroscope = any(each.instrument == GYROSCOPE for each in self.sensors)
        return (*self.cycles.terms, *self.hardware.currents_ua(self.rate_hz, gyroscope, 1).values())


def _total(currents: dict[str, float]) -> float:
    return float(f"{sum(currents.values()):.10g}")


def hardware_of(settings: Settings) -> Hardware | None:
    """The parts that the settings name, in the modes that the candidates can use. Rates and limits are checked."""
    if settings.hardware is None:
        return None
    hardware = hardware_named(settings.hardware)
    if GYROSCOPE in map(instrument_of, settings.placements):
        hardware = hardware.with_gyroscope()
    for rate_hz in settings.rates_hz if isinstance(settings.rates_hz, tuple) else ():
        hardware.mode_at(rate_hz)
    if settings.min_battery_days is not None:
        hardware.most_current_ua(settings.min_battery_days)
    if settings.max_delay_s is None:
        return hardware
    # The buffer may take half of the delay that the windows leave, and a filter the rest.
    spares_s = [settings.max_delay_s - settings.least_delay_s(seconds) for seconds in settings.window_s]
    spare_s = min((spare_s for spare_s in spares_s if spare_s >= 0), default=0.0)
    return replace(hardware, longest_wait_s=min(hardware.longest_wait_s, spare_s / 2))


def with_battery_limit(settings: Settings, hardware: Hardware | None, problem: Problem, price: Price) -> Settings:
    """The settings with `min_battery_days` as a limit on the cost."""
    if hardware is None or (days := settings.min_battery_days) is None:
        return settings
    limit, least = hardware.most_current_ua(days), min(price([column]) for column in range(len(problem.features)))
    if least > limit:
        raise InputError(
            f"No detector lasts `min_battery_days={days:g}`. The most frugal draws {least:.3g} µA, and lasts "
            f"{int(hardware.battery.days(least)):,} days by {ESTIMATE}. Lower the limit, or change `hardware`."
        )
    return replace(settings, max_cost=min(limit, settings.max_cost or limit))


def described_hardware(hardware: Hardware | None, recorded_hz: float) -> dict[str, Any]:
    """What a run's description of its data has about parts."""
    return {"hardware": hardware.to_dict(), "recorded_rate_hz": recorded_hz} if hardware else {}


def add_battery(record: Record, summary: Summary, cycles_of: Callable[[list[str]], Price]) -> None:
    """Add the chosen point's currents and days to a summary. `cycles_of` prices some features at that point's rate."""
    hardware = record.hardware
    if hardware is None:
        return
    chosen, days = summary["chosen"], hardware.battery.days
    price = CurrentPrice.of(cycles_of(chosen["features"]), hardware, chosen["rate_hz"], chosen["features"])
    devices: list[dict[str, Any]] = [
        {
            "placement": placement,
            "current_ua": _total(currents),
            "battery_days": days(_total(currents)),
            "cycles_per_hour": cycles,
            "currents_ua": currents,
        }
        for placement, (cycles, currents) in price.by_placement(range(len(chosen["features"]))).items()
    ]
    chosen |= {"current_ua": record.point.cost, "battery_days": days(record.point.cost), "devices": devices}
    chosen["battery_note"] = f"{ESTIMATE}, without the radio"
    summary["all_features"] |= {"current_ua": record.everything.cost, "battery_days": days(record.everything.cost)}
    if summary["held_out"]:
        days_of_folds = [days(pick.point.cost) for pick in record.picks]
        summary["held_out"]["battery_days_range"] = [min(days_of_folds), max(days_of_folds)]
    recorded_hz = record.data["recorded_rate_hz"]
    if resampling(recorded_hz, chosen["rate_hz"]) != "filter":
        summary["warnings"].append(
            f"The recordings are at {recorded_hz:g} Hz, so at {chosen['rate_hz']:g} Hz they show their own sensor's "
            f"filtering, and not that of the {hardware.sensor.name}. Faster recordings would show it."
        )
    if (busy := max(each["cycles_per_hour"] for each in devices) / 3600 / hardware.processor.clock_hz) > 1:
        summary["warnings"].append(
            f"The {hardware.processor.name} cannot keep up: this detector needs {busy:.2g} times the cycles that it "
            "has. Choose a cheaper row, or a faster processor."
        )
