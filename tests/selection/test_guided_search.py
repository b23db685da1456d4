"""The rankings and the sizing, and what they do for the search. All tables are simulated."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.feature_selection import RFE, f_classif, f_regression
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import f1_score
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale

from gafade import GAFadeSelector
from gafade.selection.fitness.guide import guide_of
from gafade.selection.fitness.view import View
from gafade.selection.held_out.nested import problem_evaluator
from gafade.selection.problem.price import Price
from gafade.selection.problem.rows import Problem
from gafade.selection.problem.space import Space
from gafade.selection.scorers.classifiers import Learner


def table(seed, rows=150, columns=12, classes=3):
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.arange(rows) % classes)
    mixed = rng.normal(size=(rows, columns)) @ (np.eye(columns) + rng.normal(0, 0.2, (columns, columns)))
    return (mixed + rng.normal(0, 0.6, (classes, columns))[labels]) * rng.uniform(0.1, 10, columns), labels


def rankings_of(X, target):
    return View(X, target, np.arange(X.shape[1]), np.zeros(len(target))).rankings(5, with_relief=False)


@pytest.mark.parametrize("as_given", [np.asarray, sparse.csr_array])
def test_the_univariate_ranking_is_scikit_learns(as_given):
    X, y = table(0)
    for target, statistic in ((y, f_classif), (X[:, 0] + y, f_regression)):
        expected = np.argsort(-statistic(X, target)[0])
        assert rankings_of(as_given(X), target)[0] == expected.tolist()


@pytest.mark.parametrize("seed", range(3))
def test_forward_selection_adds_the_column_that_lowers_the_ridge_loss_most(seed):
    X, y = scale(table(seed)[0]), scale(table(seed)[1].astype(float))

    def loss(columns):
        model = Ridge(0.1 * len(y)).fit(X[:, columns], y)
        return np.square(model.predict(X[:, columns]) - y).sum() + 0.1 * len(y) * np.square(model.coef_).sum()

    chosen = []
    for _ in range(5):
        chosen.append(min(set(range(12)) - set(chosen), key=lambda column: loss([*chosen, column])))
    assert rankings_of(X, y)[1] == chosen


@pytest.mark.parametrize("rows", [9, 150])
def test_elimination_is_scikit_learns_rfe(rows):
    X, y = table(1, rows)
    expected = np.argsort(RFE(Ridge(0.3 * rows), n_features_to_select=1).fit(scale(X), y).ranking_)
    assert rankings_of(X, y.astype(float))[2] == expected.tolist()


@pytest.mark.parametrize("c", [None, 1.0])
def test_seeds_keep_the_limits(c):
    X, y = table(3, columns=30)
    space = Space(tuple(column % 3 for column in range(30)), Price.by_column(range(30)), 2, 60, (4,), 5)
    seeds = guide_of(View(X, y, np.arange(30), np.arange(150) % 5), [], space, c).seeds
    assert {space.allows(tuple({4, *seed})) for seed in seeds} == {True}
    assert max(map(len, seeds)) == 4


@pytest.mark.parametrize("seed", range(3))
def test_two_planted_columns_among_thousands_are_found_alone(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(150, 3000))
    selector = GAFadeSelector(random_state=seed, max_evaluations=1000).fit(X, X[:, 17] + X[:, 2042] > 0)
    assert selector.get_support(indices=True).tolist() == [17, 2042]


@pytest.mark.parametrize("limit", [{"max_features": 15}, {"max_features": 100}, {"max_cost": 1e9}])
def test_a_limit_is_not_filled_with_noise(limit):
    X = np.random.default_rng(0).normal(size=(150, 500))
    selector = GAFadeSelector(random_state=0, max_evaluations=500, **limit).fit(X, X[:, 17] + X[:, 42] > 0)
    assert selector.get_support(indices=True).tolist() == [17, 42]


def test_pure_noise_is_warned_of():
    with pytest.warns(UserWarning, match="may be noise"):
        GAFadeSelector(random_state=0, max_evaluations=300).fit(
            np.random.default_rng(0).normal(size=(100, 1000)), np.arange(100) % 2
        )


def test_many_weak_columns_give_a_large_mask():
    rng, y = np.random.default_rng(0), np.arange(1500) % 2
    X = rng.normal(size=(1500, 200)) + 0.4 * np.outer(y, np.arange(200) < 40)
    chosen = GAFadeSelector(random_state=0, max_evaluations=500).fit(X, y).get_support(indices=True)
    assert (chosen < 40).sum() >= 35
    assert len(chosen) <= 64


def test_nearest_neighbours_find_an_interaction():
    X = np.random.default_rng(0).normal(size=(400, 60))
    selector = GAFadeSelector(KNeighborsClassifier(), max_evaluations=150, random_state=0)
    assert selector.fit(X, X[:, 7] * X[:, 31] > 0).get_support(indices=True).tolist() == [7, 31]


@pytest.mark.parametrize("classes", [2, 4])
def test_a_front_has_the_real_classifiers_scores_and_the_chosen_mask(classes):
    X, y = table(4, 200, 30, classes)
    selector = GAFadeSelector(cv=5, max_features=6, max_evaluations=400, random_state=0).fit(X, y)
    model, front = make_pipeline(StandardScaler(), LogisticRegression(C=3, tol=1e-8)), selector.front_
    for row in front.itertuples():
        predicted = cross_val_predict(model, X[:, [int(name[1:]) for name in row.features]], y, cv=StratifiedKFold(5))
        expected = f1_score(y, predicted, average="binary" if classes == 2 else "macro")
        assert row.search_f_score == pytest.approx(expected, abs=1e-9)
    assert front.cost.tolist() == [1, 2, 3, 4, 5, 6]
    assert tuple(selector.get_feature_names_out()) in set(front.features)


def test_the_front_runs_from_one_column_to_all_without_a_gap():
    rng, y = np.random.default_rng(0), np.arange(600) % 2
    X = rng.normal(size=(600, 250)) + 0.2 * y[:, None]
    sizes = GAFadeSelector(random_state=0, max_evaluations=300).fit(X, y).front_.cost.to_numpy()
    assert (sizes[0], sizes[-1] >= 200) == (1, True)
    assert (sizes[1:] <= 2 * sizes[:-1]).all()


@pytest.mark.parametrize("estimator", [None, KNeighborsClassifier()])
@pytest.mark.parametrize("columns", [3, 12])
def test_no_mask_holds_a_column_and_a_multiple_of_it(columns, estimator):
    X, y = table(5, columns=columns, classes=2)
    selector = GAFadeSelector(estimator, random_state=0, max_evaluations=300).fit(np.hstack([X, 7 - 9.81 * X]), y)
    for features in selector.front_.features:
        assert len({int(name[1:]) % columns for name in features}) == len(features)


def test_with_many_classes_the_best_pair_of_sensors_has_large_masks_from_the_start():
    rng, y, strength = np.random.default_rng(0), np.arange(900) % 3, np.repeat([0.1, 0.25, 0.1, 0.2], 12)
    X = rng.normal(size=(900, 48)) + 2 * strength * (y[:, None] == np.arange(48) % 3)
    problem = Problem.of_rows(X, y, np.arange(900) % 5)
    space = Space(tuple(np.arange(48) // 12), Price.by_column([1] * 48))
    seeds = problem_evaluator(problem, space, Learner(), problem.units.group).guide.seeds
    assert (*range(12, 24), *range(36, 48)) in seeds
