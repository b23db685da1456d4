"""Stress-testing every point that a run's folds may choose, while the recordings are still at hand."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.runs.record import Record
from gafade.selection.nested import NestedSearch
from gafade.selection.scorers.pooled import held_out_scorer
from gafade.wearable.data.model import Dataset
from gafade.wearable.stress.trials import StressTest, Tried


def stress_tests(run: Record, nested: NestedSearch, dataset: Dataset) -> dict[int, list[Tried]]:
    """Each outer fold's points on its held-out subjects. Without such folds, the main front's in the inner folds."""
    test, found = StressTest(dataset, run.problem, run.settings.trigger), {}
    with threadpool_limits(1):
        for number, fold in enumerate(run.folds(), 1):
            masks, is_test = [point.mask for point in (*fold.front, *fold.reserve)], nested.is_test(number)
            found[number] = test.tried(
                masks, is_test, partial(held_out_scorer, is_test=is_test, learner=nested.learner)
            )
        if not found:
            found[0] = test.tried(
                [point.mask for point in run.points], np.ones(len(run.problem.units), bool), nested.scorer
            )
    return found
