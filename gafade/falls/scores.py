"""A fall detector's scores: its hits and misses, and its false alarms per hour."""

import math
from typing import Any

import numpy as np

from gafade.selection.held_out.intervals import poisson_interval
from gafade.selection.problem.metrics import class_scores, total_counts
from gafade.task.flags import flag_scores
from gafade.task.units import CountedUnits

LONGEST_TRIAL_S = 180.0  # The longest trials in the public sets, which are in SisFall.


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
    if per_24_hours:
        return float(24 * poisson_interval(0)[1] / per_24_hours)
    return math.inf


def counted_scores(activities: CountedUnits, alarms: np.ndarray) -> dict[str, Any]:
    """The pooled F-score, precision and recall, the counts behind them, and the number of false alarms."""
    counts = total_counts(activities, alarms)
    scores = {key: float(values[0]) for key, values in class_scores(counts).items()}
    errors = dict(zip(("tp", "fp", "fn"), counts[0].tolist(), strict=True))
    return scores | errors | {"false_alarms": int(alarms[~activities.label].sum())}


def alarm_scores(activities: CountedUnits, alarms: np.ndarray) -> dict[str, Any]:
    """Pooled scores, the rate of false alarms, and the counts of each subject and each kind of activity.

    `alarms` is the number of alarms in each activity.
    """
    scores = flag_scores(activities, alarms)
    is_daily_activity = ~activities.label & ~activities.is_daily_life
    false_alarms = int(alarms[is_daily_activity].sum())
    hours = float(activities.hours[is_daily_activity].sum())
    scores |= {"false_alarms": false_alarms, "daily_hours": hours}
    if hours:
        scores["false_alarms_per_hour"] = false_alarms / hours
    if activities.is_daily_life.any():
        scores["daily_life"] = _of_daily_life(activities, alarms)
    return scores


def _of_daily_life(activities: CountedUnits, alarms: np.ndarray) -> dict[str, Any]:
    is_life = activities.is_daily_life
    by_subject = np.bincount(activities.group[is_life], alarms[is_life])
    return false_alarm_rate(int(alarms[is_life].sum()), float(activities.hours[is_life].sum())) | {
        "subjects": len(np.unique(activities.group[is_life])),
        "most_in_one_subject": int(by_subject.max()),
    }
