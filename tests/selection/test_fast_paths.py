"""Each fast path against scikit-learn, on random tables with awkward columns and folds."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from gafade.numerics.probabilities import softmax
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers import neighbours
from gafade.selection.scorers.classifiers import Learner, class_logits
from gafade.selection.scorers.fast import fast_path
from gafade.selection.scorers.folded import FoldedTable, Recipe
from gafade.selection.scorers.pooled import PooledScorer

pytestmark = pytest.mark.filterwarnings("ignore")
MASKS = [[5], [0, 1, 2, 3], [4, 6, 7], list(range(9))]
SEEDS = pytest.mark.parametrize("seed", range(6))


@pytest.fixture(params=["all distances", "k-d tree"])
def either_search(request, monkeypatch):
    if request.param == "k-d tree":
        monkeypatch.setattr(neighbours, "_LEAST_ROWS_FOR_TREE", 0)
        monkeypatch.setattr(neighbours, "_ROWS_PER_COLUMN_FOR_TREE", 0)


def awkward(seed, weighted=False):
    """2, 3 or 5 classes. With more than 2, only fold 0 has class 1."""
    rng, classes = np.random.default_rng(seed), (2, 3, 5)[seed % 3]
    labels, fold = rng.choice(classes, 140, p=rng.dirichlet([8] * classes)), rng.integers(3, size=140)
    if classes > 2:
        fold[labels == 1] = 0
    values = rng.normal(size=(140, 9)) + rng.normal(size=(classes, 9))[labels]
    values[:, 0] = 0.1  # Constant.
    values[:, 1] = values[:, 2]  # Duplicate.
    values[:, 3] = values[:, 3].round()  # Many equal values.
    values[:, 4] *= fold == 2  # Constant once one fold is left out.
    values[:, 6] = 10 + values[:, 6] / 20
    values[:, 7] = np.exp(values[:, 7])
    weights = rng.integers(4, size=140).astype(float) if weighted else None
    return FoldedTable(values, labels, classes, fold, rng.random(140) < 0.9, weights)


def expected_logits(table, recipe, model, mask):
    values, logits = table.values[:, mask], np.empty((len(table.fold), table.classes))
    for held in range(table.folds):
        rows = table.trains & (table.fold != held)
        weights = {"sample_weight": table.weights[rows]} if table.is_weighted else {}
        scaled = StandardScaler().fit(values[rows], **weights).transform(values) if recipe.standardises else values
        fitted = clone(model).fit(scaled[rows], table.labels[rows], **weights)
        logits[table.fold == held] = class_logits(fitted, scaled[table.fold == held], table.classes)
    return logits


def pairs(table, recipe, model):
    path = fast_path(table, recipe)
    return [(path(mask), expected_logits(table, recipe, model, mask)) for mask in MASKS]


@SEEDS
@pytest.mark.parametrize("variant", ["plain", "bare", "balanced", "weighted"])
def test_logistic_regression(seed, variant):
    recipe = Recipe("lr", (0.05, 3)[seed % 2], standardises=variant != "bare", is_balanced=variant == "balanced")
    balance = "balanced" if recipe.is_balanced else None
    model = LogisticRegression(C=recipe.c, solver="newton-cg", tol=1e-10, class_weight=balance)
    for found, expected in pairs(awkward(seed, variant == "weighted"), recipe, model):
        np.testing.assert_allclose(softmax(found), softmax(expected), atol=0.01)


@SEEDS
@pytest.mark.parametrize("variant", ["plain", "bare", "balanced", "weighted"])
def test_the_linear_svm(seed, variant):
    recipe = Recipe("svm", (0.05, 3)[seed % 2], standardises=variant != "bare", is_balanced=variant == "balanced")
    model = LinearSVC(C=recipe.c, dual=False, tol=1e-12, class_weight="balanced" if recipe.is_balanced else None)
    for found, expected in pairs(awkward(seed, variant == "weighted"), recipe, model):
        np.testing.assert_allclose(softmax(found), softmax(expected), atol=1e-3)


@SEEDS
@pytest.mark.parametrize(("k", "standardises"), [(1, True), (4, False), (3, True), (25, True)])
def test_nearest_neighbours(seed, k, standardises, either_search):
    recipe = Recipe("knn", neighbours=k, standardises=standardises)
    for found, expected in pairs(awkward(seed), recipe, KNeighborsClassifier(k)):
        np.testing.assert_allclose(softmax(found), softmax(expected), atol=1e-12)


def test_neighbours_that_single_precision_cannot_tell_apart(either_search):
    rng = np.random.default_rng(0)
    values = rng.choice([-1e3, 1e3], (700, 1)) + 1e-3 * rng.normal(size=(700, 2))
    table = FoldedTable(values, rng.integers(2, size=700), 2, np.arange(700) % 2, np.ones(700, bool))
    recipe = Recipe("knn", standardises=False)
    expected = expected_logits(table, recipe, KNeighborsClassifier(3, algorithm="kd_tree"), [0, 1])
    np.testing.assert_allclose(softmax(fast_path(table, recipe)([0, 1])), softmax(expected))


@SEEDS
@pytest.mark.parametrize("variant", ["plain", "bare", "weighted"])
def test_a_seed_gives_scikit_learns_tree(seed, variant):
    recipe, model = Recipe("cart", seed=seed, standardises=variant != "bare"), DecisionTreeClassifier(random_state=seed)
    for found, expected in pairs(awkward(seed, variant == "weighted"), recipe, model):
        np.testing.assert_allclose(softmax(found), softmax(expected), atol=1e-12)


@SEEDS
def test_a_tree_weighs_the_classes_in_a_mixed_leaf(seed):
    table, recipe = awkward(seed), Recipe("cart", is_balanced=True)
    expected = expected_logits(table, recipe, DecisionTreeClassifier(class_weight="balanced"), [3])
    np.testing.assert_allclose(softmax(fast_path(table, recipe)([3])), softmax(expected), atol=1e-12)


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("classifier", ["lr", "svm", "knn", "cart"])
def test_a_fold_with_one_class_to_learn_predicts_it(classifier, classes):
    labels = np.array([0, 0, classes - 1, *[1] * 6])
    table = FoldedTable(np.arange(9.0)[:, None], labels, classes, np.arange(9) // 3, np.ones(9, bool))
    logits = fast_path(table, Recipe(classifier))([0])
    assert softmax(logits[:3])[:, 1].tolist() == [1, 1, 1]
    assert np.isfinite(softmax(logits)).all()


@pytest.mark.parametrize("learner", [Learner("svm"), Learner("knn"), Learner("cart"), Learner(balance="weights")])
def test_two_class_scores_are_those_of_a_fit_per_fold(learner, monkeypatch):
    table = awkward(0)
    scorer = PooledScorer(Problem.of_rows(table.values, table.labels == 1, table.fold), learner, table.fold)
    assert learner.has_fast_path
    fast = scorer([2, 5, 7])
    monkeypatch.setattr(Learner, "has_fast_path", False)
    assert fast[:] == pytest.approx(scorer([2, 5, 7])[:], abs=1e-4)


@pytest.mark.parametrize(("classes", "columns"), [(12, 25), (30, 50)])
def test_the_preconditioners_for_many_weights(classes, columns):
    rng, labels = np.random.default_rng(0), np.arange(420) // 2 % classes
    values = rng.normal(size=(420, columns)) + 0.5 * rng.normal(size=(classes, columns))[labels]
    table, recipe = FoldedTable(values, labels, classes, np.arange(420) % 2, np.ones(420, bool)), Recipe("lr")
    expected = expected_logits(table, recipe, LogisticRegression(solver="newton-cg", tol=1e-9), list(range(columns)))
    np.testing.assert_allclose(softmax(fast_path(table, recipe)(range(columns))), softmax(expected), atol=0.02)
