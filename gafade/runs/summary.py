"""The content of summary.json."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from gafade.runs.cautions import run_warnings
from gafade.task.record import Record
from gafade.text.options import with_flags


def summarise(record: Record) -> dict[str, Any]:
    """Everything that a reader of the run needs, as plain values."""
    point, held_out = record.point, record.held_out_scores()
    if held_out:
        chosen = [pick.point for pick in record.picks]
        held_out |= {
            "folds": len(chosen),
            "mean_cost": sum(each.cost for each in chosen) / len(chosen),
            "mean_sensors": sum(each.sensors for each in chosen) / len(chosen),
            "placements_picked": dict(Counter(s for each in chosen for s in record.problem.sensors_of(each.mask))),
            "folds_alike": record.folds_alike(point, record.picks),
        }
    summary: dict[str, Any] = {
        "gafade_version": record.version,
        "complete": record.is_complete,
        "evaluations": record.main.evaluations,
        "chosen": {
            "row": record.points.index(point),
            "features": record.problem.names_of(point.mask),
            "placements": list(record.problem.sensors_of(point.mask)),
            "cost": point.cost,
            "cost_unit": record.cost_unit,
            "cost_share": point.cost / record.everything.cost if record.everything.cost else 0.0,
            "cost_per": record.cost_per,
            "cost_per_hour": None,
            "search_f_score": point.score,
            "search_recall": point.recall,
            "c": record.c,
            # Programs may read the key "sensors" of format version 2.
            "rule": asdict(record.policy) | {"sensors": None, "prices": list(record.policy.prices)},
            "max_false_alarms": (limit := record.policy.max_false_alarms),
            "search_recall_at_threshold": None
            if limit is None
            else record.final_offer.outputs(point).recall(record.choice.cut),
            "decision_threshold": getattr(record.detector, "decision_threshold", None),
        },
        "held_out": held_out,
        "stress_tests": None,
        "all_features": {
            "features": record.problem.width,
            "cost": record.everything.cost,
            "sensors": record.everything.sensors,
            "search_f_score": record.everything.score,
            "held_out_f_score": None if record.all_held_out is None else record.all_features_score,
        },
        **({"comparison": record.compared} if record.compared else {}),
        "warnings": run_warnings(record, held_out),
        "settings": record.settings.resolved(),
        "data": record.data,
    }
    record.task.add_to_summary(record, summary)
    return summary | {"warnings": [*map(with_flags, summary["warnings"]), *record.data.get("warnings", ())]}
