"""The content of summary.json."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from gafade.runs.record import Record
from gafade.runs.setups import cost_at_lowest_rate
from gafade.runs.stress import stress_table, stress_warning
from gafade.runs.thresholds import is_rated
from gafade.selection.choice import Rule
from gafade.selection.metrics import chance_f_score
from gafade.wearable.activities import counted_scores, hours_to_show
from gafade.wearable.counting import LONGEST_TRIAL_S
from gafade.wearable.data.model import Fault
from gafade.wearable.rates import LOWEST_RATE_HZ
from gafade.wording import with_flags

_WIDE_GAP = 0.05


def summarise(record: Record) -> dict[str, Any]:
    """Everything that a reader of the run needs, as plain values."""
    point, held_out = record.point, record.held_out_scores(record.rule)
    if held_out:
        chosen, outputs = record.fold_choices(record.rule)
        if record.settings.rates_hz is not None:
            setups = [(each.rate_hz, each.trigger.threshold_g) for each in map(record.setup, chosen)]
            held_out["rates_picked"] = [
                {"rate_hz": rate_hz, "threshold_g": threshold_g, "folds": times}
                for (rate_hz, threshold_g), times in Counter(setups).most_common()
            ]
        if record.is_table and not record.problem.units.class_names:
            held_out["roc_auc"], held_out["roc_auc_interval"] = record.held_out_auc(record.rule)
        if (units := record.problem.units).source is not None:
            held_out["by_dataset"] = [
                {"dataset": name, **counted_scores(units.take(units.source == at), outputs[units.source == at])}
                for at, name in enumerate(sorted(record.data["datasets"]))
            ]
        held_out |= {
            "folds": len(chosen),
            "mean_cost": sum(each.cost for each in chosen) / len(chosen),
            "mean_sensors": sum(each.sensors for each in chosen) / len(chosen),
            "placements_picked": dict(Counter(s for each in chosen for s in record.problem.sensors_of(each.mask))),
        }
    stress = stress_table(record)
    warnings = [*_warnings(record, held_out), *_alarm_warnings(record, held_out)]
    if stress:
        warnings += stress_warning(stress, "daily" in record.data, record.setup(point).trigger.threshold_g)
    return {
        "gafade_version": record.version,
        "complete": record.is_complete,
        "evaluations": record.main.evaluations,
        "chosen": {
            "row": record.points.index(point),
            "features": record.problem.names_of(point.mask),
            "placements": list(record.problem.sensors_of(point.mask)),
            "cost": point.cost,
            "cost_unit": record.profile.unit,
            "cost_share": point.cost / record.everything.cost if record.everything.cost else 0.0,
            "cost_per": record.cost_per,
            **_of_wear(record),
            "search_f_score": point.score,
            "search_recall": point.recall,
            "rule": asdict(record.rule),
            "max_false_alarms": record.max_false_alarms,
            "decision_threshold": record.detector and record.detector.decision_threshold,
        },
        "held_out": held_out,
        "stress_tests": stress,
        "all_features": {
            "features": record.problem.width,
            "cost": record.everything.cost,
            "sensors": record.everything.sensors,
            "search_f_score": record.everything.score,
        },
        **({"comparison": record.compared} if record.compared else {}),
        "warnings": [*map(with_flags, warnings), *record.data.get("warnings", ())],
        "settings": record.settings.resolved(),
        "data": record.data,
    }


def stored_notes(faults: Iterable[Fault], guesses: Iterable[str], warnings: Iterable[str] = ()) -> dict[str, list[Any]]:
    """A reading's faults, guesses and warnings as JSON has them. Stored text names a setting by its flag."""
    return {
        "faults": [asdict(fault) | {"detail": with_flags(fault.detail)} for fault in faults],
        "guesses": list(map(with_flags, guesses)),
        "warnings": list(map(with_flags, warnings)),
    }


def _of_wear(record: Record) -> dict[str, Any]:
    """The chosen point's rate, trigger and costs."""
    (per_event, per_hour), everything = record.costs(record.point), record.costs(record.everything)[1]
    if record.is_table:
        return {"cost_per_hour": None}
    setup, features = record.setup(record.point), record.problem.names_of(record.point.mask)
    slower = None
    if per_hour and record.settings.rates_hz is None and setup.rate_hz > LOWEST_RATE_HZ:
        slower = cost_at_lowest_rate(features, setup, record.profile, record.settings)
    return {
        "rate_hz": setup.rate_hz,
        "threshold_g": setup.trigger.threshold_g,
        "falls_triggered": setup.falls_triggered,
        "events_per_hour": setup.events_per_hour,
        "cost_per_event": per_event,
        "cost_per_hour": per_hour,
        "cost_share_per_hour": per_hour / everything if per_hour and everything else None,
        "cost_per_hour_at_lowest_rate": slower,
    }


def _alarm_warnings(record: Record, held_out: dict[str, Any] | None) -> list[str]:
    """What a limit on false alarms rests on, and whether the held-out subjects met it."""
    if (limit := record.max_false_alarms) is None:
        return []
    units, warnings = record.problem.units, []
    hours, needed = float(units.hours[is_rated(units)].sum()), hours_to_show(limit)
    if not units.is_daily_life.any():
        warnings.append(
            "The limit on false alarms was fitted on the labelled daily activities, which may be unlike a day of "
            "wear. Give recordings of ordinary life with `daily`."
        )
    if hours < needed:
        takes = f"That takes {math.ceil(needed):,} hours without one" if limit else "No number of hours can"
        warnings.append(f"{hours:.3g} hours are too few to show at most {limit:g} false alarms per 24 hours. {takes}.")
    if held_out:
        rate = (
            held_out["daily_life"]["per_24_hours"] if held_out["daily_life"] else 24 * held_out["false_alarms_per_hour"]
        )
        if rate > limit:
            warnings.append(
                f"The held-out subjects had {rate:.3g} false alarms per 24 hours, over the limit of {limit:g}."
            )
    return warnings


def _warnings(record: Record, held_out: dict[str, Any] | None) -> list[str]:
    warnings = []
    if not record.is_complete:
        warnings.append("The search stopped before it had spent its evaluations. `resume=True` continues it.")
    activities = record.problem.units
    if untimed := int(np.count_nonzero(activities.label[3600 * activities.hours > LONGEST_TRIAL_S + 1])):
        warnings.append(
            f"{untimed} of the falls are labelled over more than {LONGEST_TRIAL_S:g} s, and any alarm in that time "
            "counts as a hit. Give fall_time_s in a manifest, or label only the rows of the fall."
        )
    mask, sensor_of = record.point.mask, record.problem.sensor_of
    is_whole = len(mask) == np.isin(sensor_of[: record.problem.width], np.take(sensor_of, mask)).sum()
    if is_whole and not record.is_table and record.point == record.main.preferred:
        warnings.append(
            "Every feature of the chosen sensors is kept, because small masks did clearly worse on subjects that they "
            "were not chosen on. For a cheaper detector, give `max_features` or `max_cost`."
        )
    if held_out is None:
        why = ", because an outer fold has no mask on this row's sensors" if record.folds() else ""
        return [
            *warnings,
            f"There is no held-out score{why}. The search score is optimistic; do not report it as a result.",
        ]
    # The top of the front is checked too, since it tempts a reader even where the rule passed it over.
    chosen = "chosen", record.point.score, held_out["f_score"]
    best = "best", max(point.score for point in record.points), record.held_out_f_score(Rule(tolerance=0)) or 0.0
    overfitted = [each for each in (chosen, best) if each[1] - each[2] > _WIDE_GAP]
    # A moved threshold, or a whole new data set, lowers the score for other reasons.
    if overfitted and record.max_false_alarms is None and record.settings.outer != "dataset":
        which, search, tested = overfitted[0]
        warnings.append(
            f"The {which} mask's search score is {search:.3f}, but its held-out score is {tested:.3f}: "
            "the search has overfitted this data. Trust the held-out score."
        )
    table = record.problem.tables[record.problem.table_of(record.point.mask)]
    chance = chance_f_score(activities, np.bincount(table.unit, minlength=len(activities)))
    if held_out["f_score_interval"][0] <= chance:
        blind = "guessing" if activities.class_names else "flagging everything"
        warnings.append(f"The held-out score is not clearly above chance: {blind} scores {chance:.3f}.")
    return warnings
