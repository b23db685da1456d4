"""The content of summary.json."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from gafade.falls.setups import cost_at_rate
from gafade.falls.stress.table import stress_table, stress_warning
from gafade.recordings.model import Fault
from gafade.recordings.rates import LOWEST_RATE_HZ
from gafade.runs.cautions import run_warnings
from gafade.task.record import Record
from gafade.task.scores import counted_scores
from gafade.wording import with_flags


def summarise(record: Record) -> dict[str, Any]:
    """Everything that a reader of the run needs, as plain values."""
    point, held_out = record.point, record.held_out_scores()
    if held_out:
        chosen, outputs = [pick.point for pick in record.picks], record.fold_choices(record.policy)[1]
        if record.settings.rates_hz is not None:
            setups = [(each.rate_hz, each.trigger.threshold_g) for each in map(record.setup, chosen)]
            held_out["rates_picked"] = [
                {"rate_hz": rate_hz, "threshold_g": threshold_g, "folds": times}
                for (rate_hz, threshold_g), times in Counter(setups).most_common()
            ]
        if record.is_table and not record.problem.units.class_names and (auc := record.held_out_auc()):
            held_out["roc_auc"], held_out["roc_auc_interval"] = auc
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
            "folds_alike": record.folds_alike(point, record.picks),
        }
    stress = stress_table(record)
    warnings = run_warnings(record, held_out)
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
            "c": record.c,
            "rule": asdict(record.policy) | {"sensors": None},  # Programs may read this key of format version 2.
            "max_false_alarms": (limit := record.policy.max_false_alarms),
            "search_recall_at_threshold": None
            if limit is None
            else record.final_offer.outputs(point).recall(record.choice.cut),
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
        slower = cost_at_rate(features, replace(setup, rate_hz=LOWEST_RATE_HZ), record.profile, record.settings)
    at_same_rate, problem = everything, record.problem
    if first := problem.variant_of(record.point.mask) * problem.width:
        whole = record.everything._replace(mask=tuple(range(first, first + problem.width)))
        at_same_rate = cost_at_rate(problem.names_of(whole.mask), record.setup(whole), record.profile, record.settings)
    return {
        "rate_hz": setup.rate_hz,
        "threshold_g": setup.trigger.threshold_g,
        "falls_triggered": setup.falls_triggered,
        "events_per_hour": setup.events_per_hour,
        "cost_per_event": per_event,
        "cost_per_hour": per_hour,
        "cost_share_per_hour": per_hour / everything if per_hour and everything else None,
        "cost_share_at_same_rate": per_hour / at_same_rate if per_hour and at_same_rate else None,
        "needs_low_pass": list(setup.filtered),
        "cost_per_hour_at_lowest_rate": slower,
    }
