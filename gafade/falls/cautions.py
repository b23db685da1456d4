"""What a reader of a run on falls must be warned of."""

import numpy as np

from gafade.detectors.alarms import alarm_limit_warnings
from gafade.falls.scores import LONGEST_TRIAL_S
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
    hours = float(activities.hours[is_rated(activities)].sum())
    return warnings + alarm_limit_warnings(record.policy.max_false_alarms, activities, hours, held_out)
