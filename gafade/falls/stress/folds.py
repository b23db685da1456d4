"""Stress-testing every point that a run's folds may choose, while the recordings are still at hand."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.falls.stress.trials import StressTest, Tried
from gafade.falls.variants import FallVariant
from gafade.recordings.model import Dataset
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.pooled import PooledScorer, held_out_scorer
from gafade.task.record import Record


def stress_tests(datasets: Sequence[Dataset], nested: NestedSearch, run: Record[FallVariant]) -> dict[int, list[Tried]]:
    """Each outer fold's points on its held-out subjects. Without such folds, the main front's in the inner folds.

    `datasets` has each variant's recordings.
    """
    problem, found = run.problem, {}

    @cache
    def test(number: int) -> StressTest:
        return StressTest(datasets[number], problem.variant(number), run.variants[number].trigger, run.hardware)

    def tried(points: Sequence[Point], is_test: np.ndarray, scorer: Callable[[Problem], PooledScorer]) -> list[Tried]:
        by_table: dict[int, list[Mask]] = {}
        for point in points:
            by_table.setdefault(problem.table_of(point.mask), []).append(point.mask)
        return [
            replace(
                test(problem.variant_of(masks[0])).tried(list(map(problem.in_table, masks)), is_test, scorer),
                masks=tuple(masks),
            )
            for masks in by_table.values()
        ]

    def inner_scorer(part: Problem) -> PooledScorer:
        final = nested.after(run.main.trial)
        return PooledScorer(part, final.learner, final.inner_folds(part))

    with threadpool_limits(1):
        for number, fold in enumerate(run.folds(), 1):
            is_test = nested.is_test(number)
            scorer = partial(held_out_scorer, is_test=is_test, learner=run.settings_of(fold).learner)
            found[number] = tried(fold.front, is_test, scorer)
        return found or {0: tried(run.points, np.ones(len(problem.units), bool), inner_scorer)}
