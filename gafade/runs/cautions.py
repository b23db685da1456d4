"""What a reader of a run must be warned of."""

import numpy as np

from gafade.runs.result import Result
from gafade.selection.fitness.sizing import MAY_BE_NOISE
from gafade.selection.problem.metrics import chance_f_score
from gafade.task.record import FEW_LEVELS
from gafade.task.summary import HeldOut, headline_of

_WIDE_GAP = 0.05


def run_warnings(record: Result, held_out: HeldOut | None) -> list[str]:
    """The warnings about any run's scores and limits."""
    return [*_score_warnings(record, held_out), *_limit_warnings(record, held_out)]


def _limit_warnings(record: Result, held_out: HeldOut | None) -> list[str]:
    """Where the final model or the folds fall short of the policy."""
    warnings = [conflict] if (conflict := record.conflict()) else [FEW_LEVELS] * record.has_coarse_threshold
    warnings += _memory_warnings(record)
    if held_out is None:
        return warnings
    folds = held_out["folds"]
    if unmet := sum(not pick.meets_limits for pick in record.picks):
        what = (
            "the row's budget" if record.policy.is_budget and record.policy.max_false_alarms is None else "the limits"
        )
        warnings.append(
            f"In {unmet} of {folds} outer folds no mask met {what}, and the held-out score is that of the nearest."
        )
    if (least := record.policy.min_recall) is not None and held_out["recall"] < least:
        warnings.append(f"The held-out recall is {held_out['recall']:.3f}, under the limit of {least:g}.")
    return warnings


def _memory_warnings(record: Result) -> list[str]:
    """A row that was taken by its number may not fit, since a tree's size is known only when it is fitted."""
    default = record.default_policy
    if not (record.policy.is_budget and default.limits_memory):
        return []
    over = default.over_memory(record.memory_of(record.main, record.point))
    return [f"This row does not fit the run's memory. {record.task.what_takes_memory(record, over)}"] if over else []


def _score_warnings(record: Result, held_out: HeldOut | None) -> list[str]:
    warnings = []
    if not record.is_complete:
        warnings.append("The search stopped before it had spent its evaluations. `resume=True` continues it.")
    activities = record.problem.units
    if not record.main.sizing.beats_chance:
        warnings.append(MAY_BE_NOISE)
    if held_out is None:
        return [*warnings, "There is no held-out score. The search score is optimistic; do not report it as a result."]
    score, (lowest, _) = headline_of(held_out)
    # A moved threshold, or a whole new data set, lowers the score for other reasons.
    is_comparable = record.policy.max_false_alarms is None and record.settings.outer != "dataset"
    if is_comparable and record.point.score - score > _WIDE_GAP:
        warnings.append(
            f"The chosen mask's search score is {record.point.score:.3f}, but its held-out score is {score:.3f}: "
            "the search has overfitted this data. Trust the held-out score."
        )
    table = record.problem.tables[record.problem.table_of(record.point.mask)]
    chance = chance_f_score(activities, np.bincount(table.unit, minlength=len(activities)))
    if lowest <= chance:
        blind = "guessing" if activities.class_names else "flagging everything"
        if activities.is_quantity:
            blind = "predicting the mean"
        elif activities.event is not None:
            blind = "one endless report for each person"
        warnings.append(f"The held-out score is not clearly above chance: {blind} scores {chance:.3f}.")
    return warnings
