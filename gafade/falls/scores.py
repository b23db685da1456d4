"""A fall detector's scores: its hits and misses, and its false alarms per hour."""

from typing import Any

import numpy as np

from gafade.detectors.alarms import daily_life_rate
from gafade.selection.problem.metrics import class_scores, total_counts
from gafade.task.flags import flag_scores
from gafade.task.units import CountedUnits

LONGEST_TRIAL_S = 180.0  # The longest trials in the public sets, which are in SisFall.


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
        scores["daily_life"] = daily_life_rate(activities, alarms)
    return scores
