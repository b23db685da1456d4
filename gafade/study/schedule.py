"""Driving a run's tasks to their end in slices, so that progress is shown and kept as it is made."""

import math
import time
from collections.abc import Callable

from gafade.errors import InputError
from gafade.progress import progress_bar, say
from gafade.study.outcome import OURS, Interrupted, Outcome, Task, advance
from gafade.study.settings import Execution
from gafade.study.study import Study
from gafade.study.workers import WorkerLost, Workers

_FIRST_SLICE_S = 0.1
_SLICE_S = 20.0
_MOST_LOSSES = 3


def work_through(
    study: Study,
    outcomes: dict[Task, Outcome],
    workers: Workers,
    execution: Execution,
    keep: Callable[[Task, Outcome], None],
) -> None:
    """Advance `outcomes` in place until all are done or time is up, calling `keep` after each change."""
    deadline = time.monotonic() + (execution.time_limit_s or math.inf)
    folds, losses = max(task.fold for task in outcomes), 0
    title = f"Searching all subjects and {folds} outer folds" if folds else "Searching"
    with progress_bar(title, execution.progress, _share_done(study, outcomes)) as show:

        def take(task: Task, outcome: Outcome) -> None:
            outcomes[task] = outcome
            keep(task, outcome)
            by_clock = 1 - (deadline - time.monotonic()) / execution.time_limit_s if execution.time_limit_s else 0
            show(min(max(_share_done(study, outcomes), by_clock), 1))

        try:
            # A moment's work here compiles the solver once for all workers, and gives Ctrl-C a front to keep.
            if not outcomes[main := Task(OURS, 0)].evaluations:
                take(*advance(study, main, Outcome(), _FIRST_SLICE_S))
            while work := [(task, outcome) for task, outcome in outcomes.items() if not outcome.done]:
                left = deadline - time.monotonic()
                if left < 0.1 * (execution.time_limit_s or 0) and all(outcome.evaluations for _, outcome in work):
                    break
                # Each slice starts with a replay, so slices grow with the work behind them.
                seconds = max(_SLICE_S, min(outcome.seconds for _, outcome in work) / 2)
                fair_share = 0.9 * left / math.ceil(len(work) / workers.count)
                try:
                    for result in workers.run(study, work, min(seconds, fair_share)):
                        take(*result)
                except WorkerLost as lost:
                    if (losses := losses + 1) > _MOST_LOSSES:
                        raise InputError(
                            f"Workers keep dying ({lost}). If memory is short, lower --jobs; --resume continues."
                        ) from lost
                    say("A worker was lost; its tasks are sent again", execution.progress)
        except Interrupted as interrupted:
            take(interrupted.task, interrupted.outcome)
            raise


def _share_done(study: Study, outcomes: dict[Task, Outcome]) -> float:
    budget = study.settings.search.budget
    return sum(1 if outcome.done else min(outcome.evaluations / budget, 1) for outcome in outcomes.values()) / len(
        outcomes
    )
