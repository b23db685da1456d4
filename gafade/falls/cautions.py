"""What a reader of a run on falls must be warned of."""

import math

import numpy as np

from gafade.falls.scores import LONGEST_TRIAL_S, hours_to_show
from gafade.task.fold_logits import is_rated
from gafade.task.record import Record
from gafade.task.summary import HeldOut


def fall_warnings(record: Record, held_out: HeldOut | None) -> list[str]:
    """The warnings about a run's labels, rate and limit on false alarms."""
    activities, warnings = record.problem.units, []
    untimed = int(np.count_nonzero(activities.label[3600 * activities.hours > LONGEST_TRIAL_S + 1]))
    if untimed:
        warnings.append(
            f"{untimed} of the falls are labelled over more than {LONGEST_TRIAL_S:g} s, and any alarm in that time "
            "counts as a hit. Give fall_time_s in a manifest, or label only the rows of the fall."
        )
    if held_out:
        alike, folds = (held_out["folds_alike"], held_out["folds"])
    else:
        alike, folds = ({}, 0)
    if "rate_hz" in alike and 2 * min(alike["rate_hz"], alike["threshold_g"]) <= folds:
        variant = record.variant_of(record.point)
        warnings.append(
            f"Of {folds} outer folds, {alike['rate_hz']} took this detector's rate and {alike['threshold_g']} its "
            "threshold, so the held-out score and the stress tests mostly describe others. To test its own, select "
            f"with `rate_hz={variant.rate_hz:g}` and `threshold_g={variant.trigger.threshold_g:g}`."
        )
    return warnings + _alarm_warnings(record, held_out)


def _alarm_warnings(record: Record, held_out: HeldOut | None) -> list[str]:
    """What a limit on false alarms rests on, and whether the held-out subjects met it."""
    limit = record.policy.max_false_alarms
    if limit is None:
        return []
    units, warnings = record.problem.units, []
    hours = float(units.hours[is_rated(units)].sum())
    needed = hours_to_show(limit)
    if not units.is_daily_life.any():
        warnings.append(
            "The limit on false alarms was fitted on the labelled daily activities, which may be unlike a day of "
            "wear. Give recordings of ordinary life with `daily`."
        )
    if hours < needed:
        if limit:
            takes = f"That takes {math.ceil(needed):,} hours without one"
        else:
            takes = "No number of hours can"
        warnings.append(f"{hours:.3g} hours are too few to show at most {limit:g} false alarms per 24 hours. {takes}.")
    if held_out:
        rate = 24 * (held_out["false_alarms_per_hour"] or 0)
        if held_out["daily_life"]:
            rate = held_out["daily_life"]["per_24_hours"]
        if rate > limit:
            warnings.append(
                f"The held-out subjects had {rate:.3g} false alarms per 24 hours, over the limit of {limit:g}."
            )
    return warnings
