"""What a reader of a run must be warned of."""

import math
from typing import Any

import numpy as np

from gafade.falls.counting import LONGEST_TRIAL_S
from gafade.selection.choice.policy import Policy
from gafade.selection.fitness.sizing import MAY_BE_NOISE
from gafade.selection.problem.metrics import chance_f_score
from gafade.task.fold_logits import is_rated
from gafade.task.record import FEW_LEVELS, Record
from gafade.task.scores import hours_to_show

_WIDE_GAP = 0.05
_UNPRICED_WORK = {"knn": "knn goes through every training event", "forest": "forest walks down all its trees"}


def run_warnings(record: Record, held_out: dict[str, Any] | None) -> list[str]:
    """The warnings about a run's scores, limits and costs."""
    found = [*_score_warnings(record, held_out), *_limit_warnings(record, held_out), *_alarm_warnings(record, held_out)]
    if not record.is_table and (work := _UNPRICED_WORK.get(record.settings.classifier)):
        found.append(
            f"The costs leave out the work of the classifier, and count a linear sum in its place. {work} for each "
            "event, which can cost far more than the features."
        )
    return found


def _limit_warnings(record: Record, held_out: dict[str, Any] | None) -> list[str]:
    """Where the final model or the folds fall short of the policy, or the folds describe another detector."""
    warnings = [conflict] if (conflict := record.conflict()) else [FEW_LEVELS] * record.has_coarse_threshold
    if held_out is None:
        return warnings
    folds, alike = held_out["folds"], held_out["folds_alike"]
    if unmet := sum(not pick.meets_limits for pick in record.picks):
        what = (
            "the row's budget" if record.policy.is_budget and record.policy.max_false_alarms is None else "the limits"
        )
        warnings.append(
            f"In {unmet} of {folds} outer folds no mask met {what}, and the held-out score is that of the nearest."
        )
    if (least := record.policy.min_recall) is not None and held_out["recall"] < least:
        warnings.append(f"The held-out recall is {held_out['recall']:.3f}, under the limit of {least:g}.")
    if "rate_hz" in alike and 2 * min(alike["rate_hz"], alike["threshold_g"]) <= folds:
        setup = record.setup(record.point)
        warnings.append(
            f"Of {folds} outer folds, {alike['rate_hz']} took this detector's rate and {alike['threshold_g']} its "
            "threshold, so the held-out score and the stress tests mostly describe others. To test its own, select "
            f"with `rate_hz={setup.rate_hz:g}` and `threshold_g={setup.trigger.threshold_g:g}`."
        )
    return warnings


def _alarm_warnings(record: Record, held_out: dict[str, Any] | None) -> list[str]:
    """What a limit on false alarms rests on, and whether the held-out subjects met it."""
    if (limit := record.policy.max_false_alarms) is None:
        return []
    units, warnings = record.problem.units, []
    hours, needed = float(units.hours[is_rated(units)].sum()), hours_to_show(limit)
    if not units.is_daily_life.any():
        warnings.append(
            "The limit on false alarms was fitted on the labelled daily activities, which may be unlike a day of "
            "wear. Give recordings of ordinary life with `daily`."
        )
    if hours < needed:
        takes = f"That takes {math.ceil(needed):,} hours without one" if limit else "No number of hours can"
        warnings.append(f"{hours:.3g} hours are too few to show at most {limit:g} false alarms per 24 hours. {takes}.")
    if held_out:
        rate = (
            held_out["daily_life"]["per_24_hours"] if held_out["daily_life"] else 24 * held_out["false_alarms_per_hour"]
        )
        if rate > limit:
            warnings.append(
                f"The held-out subjects had {rate:.3g} false alarms per 24 hours, over the limit of {limit:g}."
            )
    return warnings


def _score_warnings(record: Record, held_out: dict[str, Any] | None) -> list[str]:
    warnings = []
    if not record.is_complete:
        warnings.append("The search stopped before it had spent its evaluations. `resume=True` continues it.")
    activities = record.problem.units
    if untimed := int(np.count_nonzero(activities.label[3600 * activities.hours > LONGEST_TRIAL_S + 1])):
        warnings.append(
            f"{untimed} of the falls are labelled over more than {LONGEST_TRIAL_S:g} s, and any alarm in that time "
            "counts as a hit. Give fall_time_s in a manifest, or label only the rows of the fall."
        )
    if not record.main.sizing.beats_chance:
        warnings.append(MAY_BE_NOISE)
    if held_out is None:
        return [*warnings, "There is no held-out score. The search score is optimistic; do not report it as a result."]
    if record.is_table and not activities.class_names and "roc_auc" not in held_out:
        warnings.append(
            f"There is no ROC AUC, because gafade {record.version} did not store each fold's held-out outputs. "
            "Run the selection again to get it."
        )
    # The top of the front is checked too, since it tempts a reader even where the rule passed it over.
    chosen = "chosen", record.point.score, held_out["f_score"]
    best = "best", max(point.score for point in record.points), record.held_out_f_score(Policy(0)) or 0.0
    overfitted = [each for each in (chosen, best) if each[1] - each[2] > _WIDE_GAP]
    # A moved threshold, or a whole new data set, lowers the score for other reasons.
    if overfitted and record.policy.max_false_alarms is None and record.settings.outer != "dataset":
        which, search, tested = overfitted[0]
        warnings.append(
            f"The {which} mask's search score is {search:.3f}, but its held-out score is {tested:.3f}: "
            "the search has overfitted this data. Trust the held-out score."
        )
    table = record.problem.tables[record.problem.table_of(record.point.mask)]
    chance = chance_f_score(activities, np.bincount(table.unit, minlength=len(activities)))
    if held_out["f_score_interval"][0] <= chance:
        blind = "guessing" if activities.class_names else "flagging everything"
        warnings.append(f"The held-out score is not clearly above chance: {blind} scores {chance:.3f}.")
    return warnings
