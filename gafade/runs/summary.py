"""The content of summary.json."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from gafade.runs.alternatives import alternatives
from gafade.runs.cautions import run_warnings
from gafade.runs.next_steps import next_steps
from gafade.runs.result import Result
from gafade.task.summary import Chosen, HeldOut, Summary
from gafade.text.options import with_flags


def summarise(record: Result) -> Summary:
    """Everything that a reader of the run needs, as plain values."""
    held_out = _held_out(record)
    summary: Summary = {
        "gafade_version": record.version,
        "complete": record.is_complete,
        "evaluations": record.main.evaluations,
        "chosen": _chosen(record),
        "held_out": held_out,
        "alternatives": alternatives(record),
        "stress_tests": None,
        "suspects": record.findings["suspects"] if record.findings else [],
        "learning_curve": record.findings["learning_curve"] if record.findings else None,
        "all_features": {
            "features": record.problem.width,
            "cost": record.everything.cost,
            "sensors": record.everything.sensors,
            "search_f_score": record.everything.score,
            "held_out_f_score": None if record.all_held_out is None else record.all_features_score,
        },
        "warnings": run_warnings(record, held_out),
        "next_steps": [],
        "settings": record.settings.resolved(),
        "data": record.data,
    }
    for memory in record.estimated_memory([record.point]):
        summary["chosen"] |= {"flash_bytes": memory.flash_bytes, "ram_bytes": memory.ram_bytes}
    if record.compared:
        summary["comparison"] = record.compared
    if record.problem.units.is_quantity:
        _rename_for_quantity(summary)
    record.task.add_to_summary(record, summary)
    summary["warnings"] = [*map(with_flags, summary["warnings"]), *record.data.get("warnings", ())]
    summary["next_steps"] = next_steps(record, summary)
    return summary


def _rename_for_quantity(summary: Any) -> None:
    """The scores are R², and there is no recall."""
    chosen = summary["chosen"]
    for scores in (chosen, chosen["trial"] or {}, summary["all_features"]):
        for key in [key for key in scores if key.endswith("_f_score")]:
            scores[key.replace("f_score", "r2")] = scores.pop(key)
    del chosen["search_recall"]


def _chosen(record: Result) -> Chosen:
    point, policy = record.point, record.policy
    recall_at_threshold = None
    if policy.max_false_alarms is not None:
        recall_at_threshold = record.final_candidates.outputs(point).recall(record.choice.cut)
    return {
        "row": record.chosen_row,
        "features": record.problem.names_of(point.mask),
        "placements": list(record.problem.sensors_of(point.mask)),
        "cost": point.cost,
        "cost_unit": record.cost_unit,
        "cost_share": point.cost / record.everything.cost if record.everything.cost else 0.0,
        "cost_per": record.cost_per,
        "cost_per_hour": None,
        "search_f_score": point.score,
        "search_recall": point.recall,
        "classifier": record.final_settings.learner.classifier,
        "trial": record.main.trial._asdict() if record.main.trial else None,
        "c": record.c,
        # Programs may read the key "sensors" of format version 2.
        "rule": asdict(policy) | {"sensors": None, "prices": list(policy.prices)},
        "max_false_alarms": policy.max_false_alarms,
        "search_recall_at_threshold": recall_at_threshold,
        "decision_threshold": None,
    }


def _held_out(record: Result) -> HeldOut | None:
    held_out = record.held_out_scores()
    if held_out is None:
        return None
    points = [pick.point for pick in record.picks]
    sensors = Counter(sensor for point in points for sensor in record.problem.sensors_of(point.mask))
    held_out["folds"] = len(points)
    held_out["mean_cost"] = sum(point.cost for point in points) / len(points)
    held_out["mean_sensors"] = sum(point.sensors for point in points) / len(points)
    held_out["placements_picked"] = dict(sensors)
    classifiers = Counter(record.settings_of(fold).learner.classifier for fold in record.folds())
    held_out["classifiers_picked"] = dict(classifiers)
    held_out["folds_alike"] = record.folds_alike(record.point, record.picks)
    return held_out
