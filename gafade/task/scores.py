"""Activities as the units that are counted, and a detector's scores on them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gafade.selection.held_out.intervals import poisson_interval, pooled_scores
from gafade.selection.problem.metrics import class_scores, counts_by_group, f_score, total_counts
from gafade.selection.problem.rows import Units

LONGEST_TRIAL_S = 180.0  # The longest trials in the public sets, which are in SisFall.


@dataclass(frozen=True, eq=False)
class Activities(Units):
    """Units whose groups are subjects and whose positives are falls, each with its length and the name of its kind.

    `daily_life` marks the unlabelled recordings of ordinary life, if there are any. Where the units are windows,
    each has the name of its `recording`, and the `time_s` of its middle there.
    """

    hours: np.ndarray
    kind: np.ndarray
    daily_life: np.ndarray | None = field(default=None, kw_only=True)
    recording: np.ndarray | None = field(default=None, kw_only=True)
    time_s: np.ndarray | None = field(default=None, kw_only=True)

    @property
    def is_daily_life(self) -> np.ndarray:
        """Which units are recordings of ordinary life."""
        return np.zeros(len(self), bool) if self.daily_life is None else self.daily_life


def false_alarm_rate(alarms: int, hours: float) -> dict[str, Any]:
    """False alarms per 24 hours with their exact 95% interval, which takes the alarms to be independent."""
    low, high = 24 * poisson_interval(alarms) / hours
    return {
        "alarms": alarms,
        "hours": hours,
        "per_24_hours": 24 * alarms / hours,
        "interval": [float(low), float(high)],
    }


def hours_to_show(per_24_hours: float) -> float:
    """How long there must be no false alarm for the rate's interval to end below a limit."""
    return float(24 * poisson_interval(0)[1] / per_24_hours) if per_24_hours else math.inf


def counted_scores(activities: Activities, alarms: np.ndarray) -> dict[str, Any]:
    """The pooled F-score, precision and recall, the counts behind them, and the number of false alarms."""
    counts = total_counts(activities, alarms)
    scores = {key: float(values[0]) for key, values in class_scores(counts).items()}
    errors = dict(zip(("tp", "fp", "fn"), counts[0].tolist(), strict=True))
    return scores | errors | {"false_alarms": int(alarms[~activities.label].sum())}


def alarm_scores(activities: Activities, alarms: np.ndarray) -> dict[str, Any]:
    """Pooled scores, the rate of false alarms, and the counts of each subject and each kind of activity.

    `alarms` is the number of alarms in each activity.
    """
    of_life = activities.is_daily_life
    is_daily = ~activities.label & ~of_life
    false_alarms, hours = int(alarms[is_daily].sum()), float(activities.hours[is_daily].sum())
    counts = counts_by_group(activities, alarms)[:, 0].tolist() if activities.group_names else []
    own = np.array([f_score(tp, fp, fn) for tp, fp, fn in counts if tp + fn])
    groups = len(activities.group_names)
    raised, spent = (
        np.bincount(activities.group, each * ~activities.label, groups) for each in (alarms, activities.hours)
    )
    return pooled_scores(activities, alarms) | {
        "false_alarms_per_hour": false_alarms / hours if hours else None,
        "false_alarms": false_alarms,
        "daily_hours": hours,
        "daily_life": _of_daily_life(activities, alarms) if of_life.any() else None,
        "every_alarm_counts": bool(activities.counts_each.any()),
        "mean_f_score": float(own.mean()) if len(own) else None,
        "sd_f_score": float(own.std(ddof=1)) if len(own) > 1 else None,
        "subjects_with_falls": len(own),
        "by_subject": [
            {"subject": name, "tp": tp, "fp": fp, "fn": fn, "f_score": f_score(tp, fp, fn) if tp + fn else None}
            | {"false_alarms": int(raised[at]), "daily_hours": float(spent[at])}
            for at, (name, (tp, fp, fn)) in enumerate(zip(activities.group_names, counts, strict=True))
        ],
        "by_activity": _by_kind(activities, alarms),
    }


def _of_daily_life(activities: Activities, alarms: np.ndarray) -> dict[str, Any]:
    own = activities.is_daily_life
    by_subject = np.bincount(activities.group[own], alarms[own])
    return false_alarm_rate(int(alarms[own].sum()), float(activities.hours[own].sum())) | {
        "subjects": len(np.unique(activities.group[own])),
        "most_in_one_subject": int(by_subject.max()),
    }


def _by_kind(activities: Activities, alarms: np.ndarray) -> list[dict[str, Any]]:
    tallies: dict[tuple[str, bool], dict[str, Any]] = {}
    columns = (activities.kind, activities.label.tolist(), alarms.tolist(), activities.hours.tolist())
    for kind, is_fall, raised, hours in zip(*columns, strict=True):
        tally = tallies.setdefault((str(kind), is_fall), {"count": 0, "errors": 0, "alarms": 0, "hours": 0.0})
        for name, value in zip(tally, (1, (raised > 0) != is_fall, raised, hours), strict=True):
            tally[name] += value
    return [{"activity": kind, "is_fall": is_fall, **tally} for (kind, is_fall), tally in sorted(tallies.items())]
