"""Driving a run's tasks to their end in slices, so that progress is shown and kept as it is made."""

import math
import time
from collections.abc import Callable, Iterator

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

    def take(task: Task, outcome: Outcome) -> None:
        outcomes[task] = outcome
        keep(task, outcome)

    if not study.settings.learner.has_fast_path:
        say("This classifier is slow to search with; --inner 3, --outer 5 or --time-limit help", execution.progress)
    try:
        # A moment's work here compiles the solver once for all workers, and gives Ctrl-C a front to keep.
        if not outcomes[main := Task(OURS, 0)].evaluations:
            say("Scoring the first masks", execution.progress)
            take(*advance(study, main, Outcome(), min(_FIRST_SLICE_S, execution.time_limit_s or math.inf)))
        folds, limit_s = max(task.fold for task in outcomes), execution.time_limit_s or math.inf
        title = f"Searching all subjects and {folds} outer folds" if folds else "Searching"
        started = time.monotonic()
        with progress_bar(title, execution.progress, _share_done(study, outcomes)) as show:
            for result in _slices(study, outcomes, workers, execution):
                take(*result)
                show(min(max(_share_done(study, outcomes), (time.monotonic() - started) / limit_s), 1))
    except Interrupted as interrupted:
        take(interrupted.task, interrupted.outcome)
        raise


def _slices(
    study: Study, outcomes: dict[Task, Outcome], workers: Workers, execution: Execution
) -> Iterator[tuple[Task, Outcome]]:
    """Round after round over the unfinished tasks, each of which gets a fair share of the time that is left."""
    deadline, losses = time.monotonic() + (execution.time_limit_s or math.inf), 0
    while work := [(task, outcome) for task, outcome in outcomes.items() if not outcome.done]:
        left = deadline - time.monotonic()
        if left < 0.1 * (execution.time_limit_s or 0) and all(outcome.evaluations for _, outcome in work):
            return
        # Each slice starts with a replay, so slices grow with the work behind them.
        seconds = max(_SLICE_S, min(outcome.seconds for _, outcome in work) / 2)
        try:
            yield from workers.run(study, work, min(seconds, 0.9 * left / math.ceil(len(work) / workers.count)))
        except WorkerLost as lost:
            if (losses := losses + 1) > _MOST_LOSSES:
                raise InputError(
                    f"Workers keep dying ({lost}). If memory is short, lower --jobs; --resume continues."
                ) from lost
            say("A worker was lost; its tasks are sent again", execution.progress)


def _share_done(study: Study, outcomes: dict[Task, Outcome]) -> float:
    budget = study.settings.search.budget
    return sum(1 if outcome.done else min(outcome.evaluations / budget, 1) for outcome in outcomes.values()) / len(
        outcomes
    )
