"""What a run on falls adds to summary.json."""

from dataclasses import replace
from typing import NamedTuple

from scipy.special import expit

from gafade.cost.pricing import cost_per_hour, event_price
from gafade.falls.cautions import fall_warnings
from gafade.falls.scores import counted_scores
from gafade.falls.stress.table import stress_table, stress_warning
from gafade.falls.variants import FallVariant
from gafade.features.extract import Extractor
from gafade.recordings.rates import LOWEST_RATE_HZ
from gafade.selection.problem.front import Point
from gafade.task.record import Record
from gafade.task.summary import Chosen, Summary


class _Costs(NamedTuple):
    """In the profile's unit. There is no cost per hour if the profile lacks the work on each sample."""

    per_event: float
    per_hour: float | None


def decision_threshold(record: Record[FallVariant]) -> float:
    """The probability over which the chosen detector raises an alarm."""
    return float(expit(record.choice.cut))


def add_to_summary(record: Record[FallVariant], summary: Summary) -> None:
    """The trigger, the costs of wear, the scores by data set, the stress tests, and their warnings."""
    chosen, held_out, units = summary["chosen"], summary["held_out"], record.problem.units
    variant = record.variant_of(record.point)
    trigger_sensor = chosen["placements"][0]
    chosen["decision_threshold"] = decision_threshold(record)
    chosen["threshold_g"] = variant.trigger.threshold_g
    chosen["falls_triggered"] = variant.falls_triggered[trigger_sensor]
    chosen["events_per_hour"] = variant.events_per_hour[trigger_sensor]
    _add_costs(record, chosen)
    if held_out and units.source is not None:
        outputs = record.fold_choices(record.policy)[1]
        held_out["by_dataset"] = []
        for number, name in enumerate(sorted(record.data["datasets"])):
            is_in_set = units.source == number
            held_out["by_dataset"].append(
                {"dataset": name, **counted_scores(units.take(is_in_set), outputs[is_in_set])}
            )
    summary["warnings"] += fall_warnings(record, held_out)
    summary["stress_tests"] = stress_table(record)
    if summary["stress_tests"]:
        summary["warnings"] += stress_warning(summary["stress_tests"], "daily" in record.data, chosen["threshold_g"])


def _add_costs(record: Record[FallVariant], chosen: Chosen) -> None:
    point = record.point
    problem = record.problem
    variant = record.variant_of(record.point)
    per_event, per_hour = _costs_of(record, point)
    of_all = at_same_rate = _costs_of(record, record.everything).per_hour
    first_column = problem.variant_of(point.mask) * problem.width
    if first_column:
        at_same_rate = _hourly_cost(record, tuple(range(first_column, first_column + problem.width)), variant)
    at_lowest_rate = None
    if per_hour and not variant.is_searched and variant.rate_hz > LOWEST_RATE_HZ:
        at_lowest_rate = _hourly_cost(record, point.mask, replace(variant, rate_hz=LOWEST_RATE_HZ))
    chosen["cost_per_event"] = per_event
    chosen["cost_per_hour"] = per_hour
    chosen["cost_share_per_hour"] = _share(per_hour, of_all)
    chosen["cost_share_at_same_rate"] = _share(per_hour, at_same_rate)
    chosen["cost_per_hour_at_lowest_rate"] = at_lowest_rate


def _share(part: float | None, whole: float | None) -> float | None:
    return part / whole if part and whole else None


def _costs_of(record: Record[FallVariant], point: Point) -> _Costs:
    if record.profile.features:
        return _Costs(point.cost, None)
    variant = record.variant_of(point)
    sensors = record.problem.sensors_of(point.mask)
    events = variant.events_per_hour[sensors[0]]
    of_samples = cost_per_hour(record.profile, 0, 0, variant.rate_hz, sensors, record.settings.placement_weights)
    if not record.settings.is_hourly:
        return _Costs(point.cost, of_samples + events * point.cost)
    if record.hardware:
        per_hour = _hourly_cost(record, point.mask, variant)
    else:
        per_hour = point.cost
    return _Costs(float(f"{(per_hour - of_samples) / (events or 1):.6g}"), per_hour)


def _hourly_cost(record: Record[FallVariant], mask: tuple[int, ...], variant: FallVariant) -> float:
    profile, weights = record.profile, record.settings.placement_weights
    extractor = Extractor(record.problem.names_of(mask), variant.layout)
    sensors = record.problem.sensors_of(mask)
    per_event = event_price(profile, extractor, record.final_settings.learner.kind, weights).of_all
    return cost_per_hour(profile, per_event, variant.events_per_hour[sensors[0]], variant.rate_hz, sensors, weights)
