import numpy as np
import pytest
from sklearn.feature_selection import RFE, SelectKBest, chi2, f_classif
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import minmax_scale, scale

from gafade.selection.problem.front import Point
from gafade.selection.problem.price import Price
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Space
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.pooled import PooledScorer
from gafade.selection.search.baselines import BASELINES, Training


def training(**limits):
    rng = np.random.default_rng(0)
    values, fold = rng.normal(size=(300, 40)), np.arange(300) % 5
    labels = values[:, 3] + values[:, 17] + rng.normal(0, 0.3, 300) > 0
    space = Space(tuple(column % 4 for column in range(40)), Price.by_column([1] * 40), **limits)
    scorer = PooledScorer(Problem.of_rows(values, labels, fold), Learner(), fold)
    return Training(values, labels, space, lambda mask: Point.of(mask, scorer(mask), space), 3, 0)


@pytest.mark.parametrize(
    ("name", "selector", "scaled"),
    [
        ("kbest-chi2-k30", SelectKBest(chi2, k=30), minmax_scale),
        ("kbest-anova-k30", SelectKBest(f_classif, k=30), scale),
        ("rfe-k30", RFE(LogisticRegression(C=3), n_features_to_select=30), scale),
    ],
)
def test_the_published_size_is_scikit_learns_selection(name, selector, scaled):
    given = training()
    (point,) = BASELINES[name](given)
    assert list(point.mask) == selector.fit(scaled(given.values), given.labels).get_support(indices=True).tolist()


@pytest.mark.parametrize("name", ["kbest-chi2", "kbest-anova", "kbest-mi", "rfe", "l1", "forest", "greedy"])
def test_every_sweep_finds_planted_features_and_keeps_the_limits(name):
    assert (3, 17) in {point.mask for point in BASELINES[name](training())}
    assert all(point.sensors == 1 and point.cost <= 4 for point in BASELINES[name](training(max_sensors=1, max_cost=4)))
