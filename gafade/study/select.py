"""The main job: from data to a result."""

from collections.abc import Callable
from typing import Any

from gafade.data.model import Dataset
from gafade.evaluation.folds import subject_folds
from gafade.evaluation.problem import Activities
from gafade.evaluation.scorer import MaskScorer
from gafade.selection.front import Point
from gafade.study.costs import profile_for
from gafade.study.outcome import OURS, Outcome, Task
from gafade.study.progress import say
from gafade.study.result import Result
from gafade.study.schedule import work_through
from gafade.study.settings import Execution, Settings
from gafade.study.study import check_labels, complete_recordings, study_of_recordings
from gafade.study.workers import Workers


def run_study(read: Callable[[], Dataset], settings: Settings, execution: Execution, publish: Callable[[Result], Any]) -> Any:
    """Read, search and publish."""
    with Workers(execution) as workers:
        dataset = complete_recordings(read(), settings.placements, settings.priority)
        check_labels(Activities.of(dataset), dataset.source, settings.outer != "none")
        say(f"Computing features of {len(dataset.recordings):,} recordings", execution.progress)
        profile = profile_for(settings.cost, settings.features)
        study = study_of_recordings(dataset, settings, profile)
        space = study.space
        outcomes = {Task(OURS, fold): Outcome() for fold in range(study.outer_fold.max() + 1)}
        work_through(study, outcomes, workers, execution, lambda task: None)
    problem = study.problem
    every = tuple(range(len(problem.features)))
    scorer = MaskScorer(problem, settings.learner, subject_folds(problem.activities.subject, settings.inner, settings.seed))
    everything = Point.of(every, scorer(every), space)
    return publish(Result(problem, study.settings, study.data, profile, {OURS: list(outcomes.values())}, everything, settings.rule))
