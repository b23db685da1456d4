"""The scores of flagging one positive class. The keys are those of stored summaries, which call that class a fall."""

from typing import Any

import numpy as np

from gafade.selection.held_out.intervals import pooled_scores
from gafade.selection.problem.metrics import counts_by_group, f_score
from gafade.task.units import CountedUnits


def flag_scores(units: CountedUnits, flags: np.ndarray) -> dict[str, Any]:
    """Pooled scores, and the counts of each subject and each kind of unit. `flags` has each unit's flagged rows.

    There is no rate per hour, since the units need not have a length.
    """
    by_subject = _by_subject(units, flags)
    f_scores = np.array([subject["f_score"] for subject in by_subject if subject["f_score"] is not None])
    return pooled_scores(units, flags) | {
        "false_alarms_per_hour": None,
        "false_alarms": int(flags[~units.label].sum()),
        "daily_hours": 0.0,
        "daily_life": None,
        "every_alarm_counts": bool(units.counts_each.any()),
        "mean_f_score": float(f_scores.mean()) if len(f_scores) else None,
        "sd_f_score": float(f_scores.std(ddof=1)) if len(f_scores) > 1 else None,
        "subjects_with_falls": len(f_scores),
        "by_subject": by_subject,
        "by_activity": _by_kind(units, flags),
    }


def _by_subject(units: CountedUnits, flags: np.ndarray) -> list[dict[str, Any]]:
    if not units.group_names:
        return []
    counts = counts_by_group(units, flags)[:, 0].tolist()
    false_flags = np.bincount(units.group, flags * ~units.label, len(units.group_names))
    negative_hours = np.bincount(units.group, units.hours * ~units.label, len(units.group_names))
    return [
        {
            "subject": name,
            "tp": tp,
            "fp": fp,
            "fn": fn,
            "f_score": f_score(tp, fp, fn) if tp + fn else None,
            "false_alarms": int(false_flags[group]),
            "daily_hours": float(negative_hours[group]),
        }
        for group, (name, (tp, fp, fn)) in enumerate(zip(units.group_names, counts, strict=True))
    ]


def _by_kind(units: CountedUnits, flags: np.ndarray) -> list[dict[str, Any]]:
    tallies: dict[tuple[str, bool], dict[str, Any]] = {}
    columns = (units.kind, units.label.tolist(), flags.tolist(), units.hours.tolist())
    for kind, is_positive, flagged, hours in zip(*columns, strict=True):
        tally = tallies.setdefault((str(kind), is_positive), {"count": 0, "errors": 0, "alarms": 0, "hours": 0.0})
        tally["count"] += 1
        tally["errors"] += (flagged > 0) != is_positive
        tally["alarms"] += flagged
        tally["hours"] += hours
    return [
        {"activity": kind, "is_fall": is_positive, **tally} for (kind, is_positive), tally in sorted(tallies.items())
    ]
