"""The scores of all candidate features, beside which a front is shown."""

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.metrics import mean_score, total_counts
from gafade.selection.problem.space import Mask
from gafade.selection.scorers.pooled import PooledScorer, scorer_of


def scores_of_all_features(nested: NestedSearch, searches: Sequence[FoldSearch] = ()) -> tuple[Point, float | None]:
    """The point of all of the first variant's columns, and their F-score on the outer folds if there are any.

    `searches` are ours, on all groups and then in each fold. Each fold has the model that it took in its trial. The
    price is that before any trial, which all folds share.
    """
    every = tuple(range(nested.problem.width))
    main, *of_folds = [nested.after(search.trial) for search in searches] or [nested]
    learners = {fold.learner for fold in of_folds} or {main.learner}
    with threadpool_limits(1):
        score = main.tuning_scorer(0)(every)[1] if nested.tuner else main.scorer(nested.problem)(every)
        point = Point.of(every, score, nested.space)
        if nested.outer == "none":
            return point, None
        if nested.tuner:
            return point, _decided_score(nested, every, searches[1:])
        units, outer = nested.problem.units, nested.outer_fold - 1
        if nested.outer == main.inner and learners == {main.learner}:
            return point, point.score
        by_learner = {learner: scorer_of(nested.problem, learner, outer).outputs(every) for learner in learners}
    outputs = by_learner[learners.pop()].copy()
    for number, fold in enumerate(of_folds):
        outputs[outer == number] = by_learner[fold.learner][outer == number]
    return point, float(mean_score(total_counts(units, outputs)))


def _decided_score(nested: NestedSearch, every: Mask, folds: Sequence[FoldSearch]) -> float | None:
    """Each fold takes the tuning of its fittest mask. Tuning for all features would take as long as the search."""
    assert nested.tuner
    if not folds or not all(fold.front for fold in folds):
        return None
    problem, outer = nested.problem, nested.outer_fold - 1
    learners = [nested.after(fold.trial).learner for fold in folds]
    logits = {learner: PooledScorer(problem, learner, outer).class_logits_of_rows(every) for learner in set(learners)}
    outputs = np.zeros(len(outer), np.int64)
    for number, (fold, learner) in enumerate(zip(folds, learners, strict=True)):
        fittest = max(fold.front, key=lambda point: (problem.variant_of(point.mask) == 0, point.fitness))
        tuning, is_test = fold.tunings[fold.front.index(fittest)], outer == number
        outputs[is_test] = nested.tuner.outputs(problem, every, logits[learner], is_test, tuning)
    return float(mean_score(total_counts(problem.units, outputs)))
