"""The boosting engine, against scikit-learn and against sums that are worked out here. All data is simulated."""

import numpy as np
import pytest
from scipy.special import softmax
from sklearn.datasets import make_classification
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.tree import DecisionTreeRegressor

from gafade.errors import InputError
from gafade.models.boosted import GROWTH, Boosted
from gafade.models.boosted_estimator import BoostedTrees
from gafade.numerics.bins import bin_edges, sampled_rows
from gafade.numerics.boosting import LEAF_STEP, Growth, boosted, logits_of
from gafade.selection.scorers.classifiers import Learner


@pytest.mark.parametrize("seed", range(5))
def test_one_tree_on_a_quantity_is_scikit_learns(seed):
    rng = np.random.default_rng(seed)
    bins, weights = rng.integers(12, size=(600, 4)), rng.uniform(0.5, 2, 400)
    target = (np.sin(bins[:, 0]) * (bins[:, 1] > 4) + rng.normal(0, 0.1, 600))[:400]
    _, scores = boosted(list(bins.T), target, 0, weights, Growth(rounds=1, leaves=6, rate=1, penalty=1e-6))
    reference = DecisionTreeRegressor(max_leaf_nodes=6).fit(bins[:400], target, weights)
    assert scores[:, 0] == pytest.approx(reference.predict(bins[400:]), abs=LEAF_STEP)


@pytest.mark.parametrize("classes", [3, 4, 5, 9])
def test_a_stump_takes_the_best_split_and_newtons_step_for_every_class(classes):
    rng = np.random.default_rng(classes)
    bins, weights = rng.integers(8, size=(500, 3)), rng.uniform(0.5, 2, 500)
    labels = (rng.integers(classes, size=500) + classes * (bins[:, 1] > 2)) // 2
    ensemble, _ = boosted(list(bins.T), labels, classes, weights, Growth(rounds=1, leaves=2, rate=0.2, penalty=1))
    shares = softmax(ensemble.intercepts)
    gradients = weights[:, None] * (shares - np.eye(classes)[labels])
    curvatures = weights[:, None] * shares * (1 - shares)

    def steps(rows):
        return -gradients[rows].sum(axis=0) / (curvatures[rows].sum(axis=0) + 1)

    def merit(split):
        goes_left = bins[:, split[0]] <= split[1]
        return -sum(steps(rows) @ gradients[rows].sum(axis=0) for rows in (goes_left, ~goes_left))

    column, last_bin = max(np.ndindex(3, 7), key=merit)
    assert (ensemble.column[0, 0], ensemble.last_bin[0, 0]) == (column, last_bin)
    left_leaf = -1 - ensemble.children[0, 0, 0]
    expected = 0.2 * steps(bins[:, column] <= last_bin)
    assert LEAF_STEP * ensemble.steps[0, left_leaf] == pytest.approx(expected, abs=LEAF_STEP)


@pytest.mark.parametrize("classes", [0, 2, 6])
def test_the_stored_trees_give_the_scores_of_the_fit(classes):
    rng = np.random.default_rng(classes)
    bins = rng.integers(20, size=(500, 5))
    target = (bins[:300, 0] * bins[:300, 1] // 30) % classes if classes else np.sin(bins[:300, 0])
    trees, scores = boosted(list(bins.T), target, classes, np.ones(300), Growth(10, 8, 0.3, 1))
    walked = logits_of(bins[300:], trees.intercepts, trees.column, trees.last_bin, trees.children, trees.steps)
    assert walked.tolist() == scores.tolist()


@pytest.mark.parametrize("classes", [2, 5])
def test_the_classifier_is_about_as_good_as_scikit_learns_boosting(classes):
    X, y = make_classification(3000, 8, n_informative=5, n_classes=classes, n_clusters_per_class=3, random_state=0)
    ours = BoostedTrees(GROWTH).fit(X[:2000], y[:2000])
    theirs = HistGradientBoostingClassifier(max_iter=60, max_leaf_nodes=12, learning_rate=0.15).fit(X[:2000], y[:2000])
    assert ours.score(X[2000:], y[2000:]) > theirs.score(X[2000:], y[2000:]) - 0.02
    assert ours.predict_proba(X).sum(axis=1) == pytest.approx(1)


def test_a_rare_class_in_a_tail_is_learned():
    column = np.random.default_rng(0).lognormal(size=(8000, 1))
    labels = column[:, 0] > np.quantile(column, 0.995)
    predicted = BoostedTrees(GROWTH).fit(column[:4000], labels[:4000]).predict(column[4000:])
    assert (predicted != labels[4000:]).sum() <= 3


def test_constant_columns_give_the_shares_of_the_classes():
    model = BoostedTrees(GROWTH).fit(np.ones((400, 2)), np.repeat(["a", "b"], [300, 100]))
    assert model.predict_proba(np.ones((1, 2)))[0] == pytest.approx([0.75, 0.25], abs=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_edges_rise_fit_a_byte_and_leave_no_bin_empty(seed):
    rng = np.random.default_rng(seed)
    column = rng.choice(rng.lognormal(size=rng.integers(1, 400)), 1000)
    column[rng.random(1000) < rng.random()] = 0
    edges = bin_edges(column, rng.uniform(0.1, 10, 1000), 128)
    assert len(edges) < 256
    assert (np.diff(edges) > 0).all()
    assert np.unique(np.searchsorted(edges, column)).tolist() == list(range(len(edges) + 1))


def test_a_sample_stands_for_every_class_in_full():
    labels = np.random.default_rng(0).choice(3, 50_000, p=[0.9, 0.099, 0.001])
    rows, copies = sampled_rows(labels, 1000)
    assert len(rows) <= 1003
    assert np.bincount(labels[rows], copies) == pytest.approx(np.bincount(labels))


@pytest.mark.parametrize(("name", "value"), [("children", 0), ("children", -99), ("features", 2), ("steps", 128)])
def test_damaged_trees_are_refused(name, value):
    rows = np.random.default_rng(0).normal(size=(200, 2))
    model = Learner("trees").model(rows, rows[:, 0] > 0)
    damaged = model.parameters[name].astype(np.int64)
    damaged.flat[0] = value
    with pytest.raises(InputError, match="damaged"):
        Boosted(model.mean, model.scale, model.parameters | {name: damaged}).require_sound()
