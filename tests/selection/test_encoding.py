"""Categories and missing values, against scikit-learn's own encoder and imputer."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import f1_score, r2_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from gafade import GAFadeSelector
from gafade.selection.problem.encoding import Encoded, imputed
from gafade.selection.problem.rows import Problem, Rows
from gafade.selection.scorers import imputing
from gafade.selection.scorers.classifiers import Learner
from gafade.selection.scorers.pooled import PooledScorer, held_out_scorer

LOGISTIC = LogisticRegression(C=3, tol=1e-9, max_iter=1000)
MODELS = {
    Learner(): LOGISTIC,
    Learner(balance="weights"): clone(LOGISTIC).set_params(class_weight="balanced"),
    Learner("svm", 1): LinearSVC(dual=False, tol=1e-9),
    Learner("knn"): KNeighborsClassifier(3),
    Learner("cart"): DecisionTreeClassifier(random_state=0),
}


def gappy(seed, classes=2):
    """Column 3 holds categories. The groups' means differ, so it matters which rows an imputer sees."""
    rng = np.random.default_rng(seed)
    group, values = np.arange(160) % 4, rng.normal(size=(160, 4))
    values[:, 3] = rng.integers(4, size=160)
    signal = values[:, 0] + values[:, 1] + (values[:, 3] == 1) + rng.normal(size=160)
    values[:, 1] += 3 * group
    values[:, 1:][rng.random((160, 3)) < 0.25] = np.nan
    label = signal > 0.5 if classes == 2 else np.digitize(signal, [-0.5, 1])
    problem = replace(Problem.of_rows(values, label, group), tables=(Rows.plain(values, (3,)),))
    one_hot = OneHotEncoder(categories=[range(4)], sparse_output=False).fit_transform(np.nan_to_num(values[:, 3:]))
    return problem, np.column_stack([values[:, :3], np.where(np.isnan(values[:, 3:]), np.nan, one_hot)]), label, group


def predictions(model, values, label, group, method="predict"):
    pipeline = make_pipeline(SimpleImputer(), StandardScaler(), model)
    return cross_val_predict(pipeline, values, label, groups=group, cv=LeaveOneGroupOut(), method=method)


@pytest.mark.parametrize("learner", MODELS, ids=lambda learner: f"{learner.classifier}-{learner.balance}")
@pytest.mark.parametrize(("seed", "classes", "most_cells"), [(0, 2, 10**7), (1, 2, 0), (2, 3, 10**7)])
def test_every_fold_imputes_as_a_pipeline_does(learner, seed, classes, most_cells, monkeypatch):
    monkeypatch.setattr(imputing, "_MOST_CELLS_KEPT", most_cells)
    problem, values, label, group = gappy(seed, classes)
    scorer = PooledScorer(problem, learner, group)
    for mask, columns in [((0,), [0]), ((0, 1), [0, 1]), ((0, 1, 2, 3), range(7))]:
        expected = predictions(MODELS[learner], values[:, columns], label, group)
        np.testing.assert_array_equal(scorer.outputs(mask), expected)
        outer = held_out_scorer(problem, group == 3, learner).outputs(mask)
        np.testing.assert_array_equal(outer[group == 3], expected[group == 3])
    leaky = predictions(MODELS[learner], SimpleImputer().fit_transform(values[:, :2]), label, group)
    assert (scorer.outputs((0, 1)) != leaky).any()


def test_the_ordinary_way_imputes_in_the_fold_too():
    problem, values, label, group = gappy(3)
    found = PooledScorer(problem, Learner(), group).ordinary_probabilities((1, 3))
    expected = predictions(LOGISTIC, values[:, [1, 3, 4, 5, 6]], label, group, "predict_proba")[:, 1]
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_imputing_is_that_of_scikit_learn_even_for_empty_and_constant_columns(seed):
    rng = np.random.default_rng(seed)
    values, trains = rng.normal(size=(30, 6)), rng.random(30) < 0.7
    values[:, 0] = 0.1
    values[rng.random(values.shape) < 0.4] = values[trains, 1] = np.nan
    found = imputed(values, trains)
    np.testing.assert_allclose(found, SimpleImputer(keep_empty_features=True).fit(values[trains]).transform(values))
    assert set(found[:, 0]) == {0.1}


def test_a_category_that_no_training_row_has_gets_no_column():
    codes = np.array([[0.0, 0], [2, 1], [3, 1], [1, 2]])
    encoded = Encoded.of(codes, {0, 1}, np.arange(4) < 3)
    assert encoded.values.tolist() == [[1, 0, 0, 0], [0, 1, 0, 1], [0, 0, 1, 1], [0, 0, 0, 0]]
    assert (encoded.columns([0]), encoded.columns([1])) == ([0, 1, 2], [3])


@pytest.mark.parametrize("task", ["two classes", "three classes", "regression"])
def test_the_default_selector_imputes_in_each_split(task):
    _, values, y, group = gappy(4, 2 if task == "two classes" else 3)
    X, y = values[:, :3], y + values[:, 0] if task == "regression" else y
    selector = GAFadeSelector(keep=[1], random_state=0).fit(X, y, groups=group)
    assert np.isnan(selector.transform(X)).any()
    for row in selector.front_.itertuples():
        own = X[:, [int(name[1:]) for name in row.features]]
        if task == "regression":
            expected = r2_score(y, predictions(Ridge(), own, y, group))
        else:
            expected = f1_score(
                y, predictions(LOGISTIC, own, y, group), average="binary" if y.dtype == bool else "macro"
            )
        assert row.search_f_score == pytest.approx(expected)
