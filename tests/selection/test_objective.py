"""The scores that `GAFadeSelector` searches on, against scikit-learn's own cross-validation."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.ensemble import BaggingClassifier, ExtraTreesClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression, Ridge
from sklearn.metrics import f1_score, get_scorer, r2_score
from sklearn.model_selection import KFold, ShuffleSplit, cross_val_predict, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, PolynomialFeatures, StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from gafade import GAFadeSelector
from gafade.selection.estimator.inputs import checked_inputs
from gafade.selection.estimator.objective import evaluator_of
from gafade.selection.estimator.refitting import EstimatorScorer
from gafade.selection.problem.price import Price
from gafade.selection.problem.space import Space

MASK = (0, 1, 3)
LOGISTIC = LogisticRegression(tol=1e-10, max_iter=2000)
MODELS = [LOGISTIC, LinearSVC(tol=1e-10), KNeighborsClassifier(4), DecisionTreeClassifier(random_state=3)]


class Subclass(LogisticRegression):
    pass


def table(classes=2):
    """With no classes, the target is continuous."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(150, 5))
    y = X[:, 0] + X[:, 1] + 0.6 * rng.normal(size=150)
    return X * [1, 3, 1, 0.2, 1] + 1, np.digitize(y, [0.4, -0.9][: classes - 1]) if classes else y


def objective(X, y, estimator=None, scoring=None, cv=3, weights=None):
    inputs = checked_inputs(GAFadeSelector(estimator), X, y, None, weights, cv, seed=0)
    evaluator = evaluator_of(
        inputs, Space((0,) * X.shape[1], Price.by_column([1] * X.shape[1])), estimator, scoring, None, 0
    )
    is_fast = not isinstance(evaluator.score, EstimatorScorer)
    return SimpleNamespace(
        **vars(inputs) | vars(evaluator) | {"fold": inputs.fold, "is_fast": is_fast, "evaluator": evaluator}
    )


def scaled(model):
    return make_pipeline(StandardScaler(), model)


@pytest.mark.parametrize("model", [*MODELS, *map(scaled, MODELS)], ids=str)
@pytest.mark.parametrize("classes", [2, 3])
def test_fast_scores_are_scikit_learns(model, classes):
    X, y = table(classes)
    for scoring in ["accuracy", "balanced_accuracy", "f1_macro", *(["f1", "roc_auc"] if classes == 2 else [])]:
        found = objective(X, y, model, scoring)
        score = found.score(MASK)
        assert found.is_fast
        assert score.value == pytest.approx(cross_val_score(model, X[:, MASK], y, scoring=scoring, cv=3).mean())
        assert score.value - 0.2 < score.soft < score.value + 0.05
    pooled = f1_score(y, cross_val_predict(model, X[:, MASK], y, cv=3), average="binary" if classes == 2 else "macro")
    assert objective(X, y, model).score(MASK).value == pytest.approx(pooled)


@pytest.mark.parametrize(
    "model",
    [
        Subclass(),
        LogisticRegression(max_iter=5),
        LogisticRegression(fit_intercept=False),
        LogisticRegression(solver="liblinear"),
        LogisticRegression(class_weight={0: 1, 1: 5}),
        LinearSVC(loss="hinge"),
        KNeighborsClassifier(weights="distance"),
        KNeighborsClassifier(p=1),
        DecisionTreeClassifier(max_depth=2, random_state=0),
        make_pipeline(MinMaxScaler(), LogisticRegression()),
        make_pipeline(StandardScaler(with_mean=False), LinearSVC()),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore")
def test_other_settings_go_the_ordinary_way(model):
    X, y = table()
    found = objective(X, y, model, "accuracy")
    assert not found.is_fast
    assert found.score(MASK).value == pytest.approx(cross_val_score(model, X[:, MASK], y, cv=3).mean())


def test_a_solver_that_does_not_converge_on_unscaled_columns_goes_the_ordinary_way():
    rng = np.random.default_rng(0)
    X = rng.normal(3, size=(150, 20))
    X, y = X * np.geomspace(0.1, 1e4, 20), X.sum(axis=1) > 60
    assert not objective(sparse.csr_array(X), y, LogisticRegression()).is_fast
    assert objective(X, y, scaled(LogisticRegression())).is_fast


def test_splits_that_are_no_partition_go_the_ordinary_way():
    (X, y), cv = table(), ShuffleSplit(3, random_state=0)
    found = objective(X, y, LOGISTIC, "accuracy", cv)
    assert (found.is_fast, found.fold) == (False, None)
    assert found.score(MASK).value == pytest.approx(cross_val_score(LOGISTIC, X[:, MASK], y, cv=cv).mean())


@pytest.mark.parametrize("model", [None, Ridge(30), LinearRegression()], ids=str)
def test_regression_scores_are_scikit_learns(model):
    (X, y), stock = table(0), scaled(Ridge()) if model is None else model
    found = objective(X, y, model, cv=5)
    assert (found.is_regression, found.is_fast) == (True, not isinstance(model, LinearRegression))
    assert found.score(MASK).value == pytest.approx(r2_score(y, cross_val_predict(stock, X[:, MASK], y, cv=KFold(5))))
    for scoring in ("r2", "neg_mean_squared_error", "neg_root_mean_squared_error", "neg_mean_absolute_error"):
        expected = cross_val_score(stock, X[:, MASK], y, scoring=scoring, cv=3).mean()
        assert objective(X, y, model, scoring).score(MASK).value == pytest.approx(expected)


@pytest.mark.parametrize("unit", [1e-4, 1e4])
@pytest.mark.parametrize("scoring", [None, "neg_mean_squared_error"])
def test_a_regression_finds_its_columns_in_any_unit(scoring, unit):
    X, y = table(0)
    assert GAFadeSelector(scoring=scoring, random_state=0).fit(X, unit * y).get_support(True).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("model", "scoring", "classes"),
    [
        (LOGISTIC, "roc_auc", 2),
        (LOGISTIC, "f1_macro", 3),
        (MODELS[1], "balanced_accuracy", 3),
        (MODELS[3], "accuracy", 2),
        (GaussianNB(), "f1", 2),
        (Ridge(20), "r2", 0),
    ],
    ids=str,
)
def test_sample_weights_count_in_fitting_and_in_scoring(model, scoring, classes):
    (X, y), weights = table(classes), np.random.default_rng(1).integers(5, size=150)
    found, scores = objective(X, y, scaled(model), scoring, weights=weights), []
    for train, test in found.splits:
        rows = StandardScaler().fit(X[train], sample_weight=weights[train]).transform(X)[:, MASK]
        fitted = clone(model).fit(rows[train], y[train], sample_weight=weights[train])
        scores.append(get_scorer(scoring)(fitted, rows[test], y[test], sample_weight=weights[test]))
    assert found.score(MASK).value == pytest.approx(np.mean(scores))


@pytest.mark.parametrize(("model", "classes"), [(None, 2), (None, 3), (None, 0), (GaussianNB(), 2), (MODELS[3], 3)])
def test_sparse_columns_score_as_dense_ones(model, classes):
    X, y = table(classes)
    X[X < 0.8] = 0
    found = objective(sparse.csr_array(X), y, model)
    assert sparse.issparse(found.X)
    assert found.score(MASK).value == pytest.approx((dense := objective(X, y, model)).score(MASK).value, abs=1e-4)
    assert found.evaluator.fitness(MASK).soft == pytest.approx(dense.evaluator.fitness(MASK).soft, abs=1e-4)


def test_a_wide_mask_of_a_sparse_table_is_never_made_dense(monkeypatch):
    y = np.arange(60) % 2
    X = sparse.hstack([sparse.csr_matrix(y[:, None]), sparse.csr_matrix((60, 99_999))])
    found = objective(X, y)
    assert found.score((0, 5)).value == 1
    for kind in (sparse.csr_matrix, sparse.csc_matrix):
        monkeypatch.setattr(kind, "toarray", None)
    assert found.score(tuple(range(100_000))).value == 1


@pytest.mark.slow
def test_any_number_of_jobs_gives_one_result_even_for_an_estimator_without_a_seed():
    options = {"estimator": ExtraTreesClassifier(2), "cv": 3, "max_evaluations": 6, "random_state": 0}
    one, two = (GAFadeSelector(**options, n_jobs=jobs).fit(*table()).history_ for jobs in (None, 2))
    assert one.equals(two)


def test_which_models_are_linear():
    curved = make_pipeline(PolynomialFeatures(), LOGISTIC)
    models = [None, scaled(MODELS[1]), MODELS[2], BaggingClassifier(n_estimators=2), GaussianNB(), curved]
    assert [objective(*table(), model).labels is not None for model in models] == [
        True,
        True,
        False,
        False,
        False,
        False,
    ]
