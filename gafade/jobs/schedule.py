"""Driving a run's searches to their end in slices, so that progress is shown and kept as it is made."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from itertools import count

from gafade.errors import InputError
from gafade.progress import progress_bar, say
from gafade.runs.checkpoint import Checkpoint
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.held_out.trial import trial_of
from gafade.selection.held_out.work import MAIN_SEARCH, FoldSearch, Interrupted, SearchKey, advance
from gafade.selection.search.baselines import BASELINES
from gafade.task.settings import Execution
from gafade.workers.local import WorkerLost, Workers

Searches = dict[SearchKey, FoldSearch]
_FIRST_SLICE_S = 0.1
_SLICE_S = 20.0
_MOST_LOSSES = 3
_NEEDED_LATER = ("scipy.signal", "sklearn.linear_model", "sklearn.dummy", "sklearn.pipeline", "matplotlib.figure")


def work_through(
    nested: NestedSearch, searches: Searches, workers: Workers, checkpoint: Checkpoint, execution: Execution
) -> None:
    """Advance `searches` in place until all are done or the time is up."""

    def take(key: SearchKey, search: FoldSearch) -> None:
        searches[key] = search
        checkpoint.keep(key, search)

    limit_s = execution.time_limit_s or math.inf
    if not nested.learner.has_fast_path and not nested.learner.is_boosted:
        say("This classifier is slow to search with. `inner=3`, `outer=5` or `time_limit_s` help.", execution.progress)
    _hold_trials(nested, searches, workers, execution.progress)
    try:
        # A moment's work here compiles the solver once for all workers, and gives Ctrl-C a front to keep.
        if not searches[MAIN_SEARCH].evaluations:
            say("Scoring the first masks", execution.progress)
            for module in _NEEDED_LATER * (workers.count > 1):  # While a worker may still be compiling.
                import_module(module)
            workers.finish_warming()
            take(*advance(nested, MAIN_SEARCH, searches[MAIN_SEARCH], min(_FIRST_SLICE_S, limit_s)))
        folds = max(key.fold for key in searches)
        if folds:
            title = f"Searching all the data and {folds} outer folds"
        else:
            title = "Searching"
        started = time.monotonic()
        with progress_bar(title, execution.progress, _share_done(nested, searches)) as show:
            for result in _slices(nested, searches, workers, execution):
                take(*result)
                show(min(max(_share_done(nested, searches), (time.monotonic() - started) / limit_s), 1))
    except Interrupted as interrupted:
        take(interrupted.key, interrupted.search)
        raise


def _hold_trials(nested: NestedSearch, searches: Searches, workers: Workers, progress: bool) -> None:
    """Let each fold choose between the linear model and trees, once for all its selectors."""
    if nested.space_of_trees is None:
        return
    trials = {key.fold: search.trial for key, search in searches.items() if search.trial}
    folds, losses = sorted({key.fold for key in searches}), count(1)
    say("Trying boosted trees against the linear model", progress and len(trials) < len(folds))
    while len(trials) < len(folds):
        with _surviving_a_loss(losses, progress):
            trials.update(workers.run(trial_of, nested, [(fold,) for fold in folds if fold not in trials]))
    for key, search in searches.items():
        searches[key] = replace(search, trial=trials[key.fold])


@contextmanager
def _surviving_a_loss(losses: Iterator[int], progress: bool) -> Iterator[None]:
    try:
        yield
    except WorkerLost as lost:
        if next(losses) > _MOST_LOSSES:
            raise InputError(
                f"Workers keep dying ({lost}). If memory is short, lower `jobs`. `resume=True` continues the run."
            ) from lost
        say("A worker was lost, and its searches are sent again.", progress)


def _slices(
    nested: NestedSearch, searches: Searches, workers: Workers, execution: Execution
) -> Iterator[tuple[SearchKey, FoldSearch]]:
    """Go round the unfinished searches again and again. Each gets a fair share of the time that is left."""
    deadline = time.monotonic() + (execution.time_limit_s or math.inf)
    losses = count(1)
    while work := [(key, search) for key, search in searches.items() if not search.done]:
        left = deadline - time.monotonic()
        if left < 0.1 * (execution.time_limit_s or 0) and all(search.evaluations for _, search in work):
            return
        # Each slice starts with a replay, so slices grow with the work behind them.
        seconds = max(_SLICE_S, min(search.seconds for _, search in work) / 2)
        share = 0.9 * left / math.ceil(len(work) / workers.count)
        # A baseline's time goes into its ranking, which a replay would make again.
        calls = [(key, search, share if key.selector in BASELINES else min(seconds, share)) for key, search in work]
        with _surviving_a_loss(losses, execution.progress):
            yield from workers.run(advance, nested, calls)


def _share_done(nested: NestedSearch, searches: Searches) -> float:
    shares = [
        1 if search.done else min(search.evaluations / nested.after(search.trial).search.budget, 1)
        for search in searches.values()
    ]
    return sum(shares) / len(shares)
