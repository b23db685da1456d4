"""The scores of spotting events."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gafade.activities.deciding.events import Reports
from gafade.activities.deciding.timing import delays_s, usual_and_slow_s
from gafade.detectors.alarms import daily_life_rate
from gafade.selection.held_out.intervals import pooled_scores
from gafade.selection.problem.metrics import class_scores, counts_by_group, event_outcomes, f_score, ratio
from gafade.selection.problem.rows import Stream
from gafade.task.units import CountedUnits


def event_scores(units: CountedUnits, reports: np.ndarray) -> dict[str, Any]:
    """Pooled scores, the errors per scored hour, and the counts of each class and each subject."""
    is_hit, is_false, is_miss = event_outcomes(units, reports)
    hours, classes = float(units.hours.sum()), len(units.class_names)
    outcomes = reports[is_hit], reports[is_false], units.label[is_miss]
    counts = np.column_stack([np.bincount(labels, minlength=classes) for labels in outcomes])
    scores = class_scores(counts)
    by_class = [
        {"class": name, "events": tp + fn, "tp": tp, "fp": fp, "fn": fn}
        | {score: float(values[at]) for score, values in scores.items()}
        | {"misses_per_hour": fn / hours, "false_events_per_hour": fp / hours}
        for at, (name, (tp, fp, fn)) in enumerate(zip(units.class_names, counts.tolist(), strict=True))
        if tp + fp + fn
    ]
    of_subjects = counts_by_group(units, reports)[:, 0].tolist() if units.group_names else []
    by_subject = [
        {"subject": name, "tp": tp, "fp": fp, "fn": fn, "f_score": f_score(tp, fp, fn) if tp + fn else None}
        for name, (tp, fp, fn) in zip(units.group_names, of_subjects, strict=True)
    ]
    f_scores = np.array([subject["f_score"] for subject in by_subject if subject["f_score"] is not None])
    return pooled_scores(units, reports) | {
        "events": [of_class["class"] for of_class in by_class],
        "hours": hours,
        "false_alarms": int(is_false.sum()),
        "false_alarms_per_hour": int(is_false.sum()) / hours,
        "daily_life": daily_life_rate(units, is_false) if units.is_daily_life.any() else None,
        "mean_f_score": float(f_scores.mean()) if len(f_scores) else None,
        "sd_f_score": float(f_scores.std(ddof=1)) if len(f_scores) > 1 else None,
        "by_class": by_class,
        "by_subject": by_subject,
    }


def add_latency(scores: Any, units: CountedUnits, parts: Sequence[tuple[Reports, Stream]]) -> None:
    """Add the time from the start of a true event to its report, given each detector's reports and windows.

    A hit is early if it was reported before its event began, by a run that lasted into the event.
    """
    assert units.event is not None
    latencies_s = np.concatenate([delays_s(reports.lag[reports.is_hit], stream) for reports, stream in parts])
    labels = np.concatenate([reports.label[reports.is_hit] for reports, _ in parts])
    covered = sum(int(reports.covered_background.sum()) for reports, _ in parts)
    scores["latency_s"], scores["slow_latency_s"] = usual_and_slow_s(latencies_s)
    scores["early_hits"] = int((latencies_s.mean(axis=1) < 0).sum())
    scores["covered_background_share"] = ratio(covered, int((units.event < 0).sum()))
    for of_class in scores["by_class"]:
        is_member = labels == units.class_names.index(of_class["class"])
        of_class["latency_s"] = usual_and_slow_s(latencies_s[is_member])[0]
