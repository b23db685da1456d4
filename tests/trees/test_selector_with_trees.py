"""`GAFadeSelector` with a forest or a boosted model. All data is simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import ensemble
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler

from gafade import GAFadeSelector
from gafade.selection.estimator.recognition import is_tree_ensemble

X = np.random.default_rng(0).normal(size=(500, 10))
CROSSED = X[:, 2] * X[:, 5] > 0


class CountingForest(ensemble.RandomForestClassifier):
    fits = 0

    def fit(self, X, y, sample_weight=None):
        CountingForest.fits += 1
        return super().fit(X, y, sample_weight)


def fitted(estimator, values=X, target=CROSSED, options=None, **data):
    options = {"cv": 2, "max_evaluations": 80, "random_state": 0} | (options or {})
    return GAFadeSelector(estimator, **options).fit(values, target, **data)


def forest():
    return ensemble.RandomForestClassifier(8, random_state=0)


def chosen(selector):
    return selector.get_support(indices=True).tolist()


def test_only_the_front_is_scored_with_the_users_estimator():
    CountingForest.fits = 0
    selector = fitted(CountingForest(8, random_state=0), options={"cv": KFold(2), "scoring": "accuracy"})
    assert chosen(selector) == [2, 5]
    assert CountingForest.fits <= 2 * len(selector.front_) + 4
    [row] = selector.front_[selector.front_.features.map(list).map(["x2", "x5"].__eq__)].to_dict("records")
    assert row["search_f_score"] == pytest.approx(cross_val_score(forest(), X[:, [2, 5]], CROSSED, cv=KFold(2)).mean())


def test_one_parameter_fits_the_estimator_for_every_mask():
    CountingForest.fits = 0
    selector = fitted(CountingForest(2), options={"fast_fitness": False, "max_evaluations": 25})
    assert CountingForest.fits >= 2 * selector.n_evaluations_


def test_many_classes():
    assert chosen(fitted(forest(), target=CROSSED + 2 * (np.abs(X[:, 7]) > 0.7))) == [2, 5, 7]


def test_a_quantity():
    model = ensemble.HistGradientBoostingRegressor(max_iter=10)
    assert chosen(fitted(model, target=1e6 * (np.cos(2 * X[:, 1]) + np.abs(X[:, 8])))) == [1, 8]


def test_a_sparse_table():
    assert chosen(fitted(forest(), sparse.csr_array(X))) == [2, 5]


def test_weights_decide_which_rows_count():
    is_first = np.arange(500) % 2 == 0
    target = np.abs(np.where(is_first, X[:, 1], X[:, 4])) > 0.7
    for heavy, column in ((is_first, 1), (~is_first, 4)):
        weights = np.where(heavy, 1, 0.02)
        assert chosen(fitted(forest(), X, target, {"max_features": 1}, sample_weight=weights)) == [column]


def test_a_column_that_names_the_subject_is_not_taken():
    subject = np.arange(500) // 10
    target = np.random.default_rng(1).permutation(50)[subject] % 2 == 0
    values = np.column_stack([subject, X[:, 0] + 1.5 * target, X[:, 1]])
    assert chosen(fitted(forest(), values, target, {"max_features": 1}, groups=subject)) == [1]


def test_text_and_missing_values():
    table = pd.DataFrame(X[:, :4]).add_prefix("x").assign(kind=np.resize(list("abcd"), 500))
    table["x1"] = table.x1.mask(X[:, 9] > 0.3)
    target = table.kind.isin(["a", "c"]) ^ table.x1.isna()
    selector = fitted(ensemble.HistGradientBoostingClassifier(max_iter=10), table, target)
    assert selector.get_feature_names_out().tolist() == ["x1", "kind"]


def test_one_seed_gives_one_front():
    pd.testing.assert_frame_equal(fitted(forest()).front_, fitted(forest()).front_)


def test_which_models_count_as_trees():
    light, extreme = (type(name, (BaseEstimator,), {})() for name in ("LGBMModel", "XGBModel"))
    kinds = (ensemble.ExtraTreesRegressor, ensemble.GradientBoostingClassifier, ensemble.AdaBoostClassifier)
    scaled = make_pipeline(StandardScaler(), forest())
    assert all(map(is_tree_ensemble, [light, extreme, scaled, *(kind() for kind in kinds)]))
    extreme.booster = "gblinear"
    others = [extreme, ensemble.AdaBoostClassifier(LogisticRegression()), make_pipeline(PolynomialFeatures(), forest())]
    assert not any(map(is_tree_ensemble, others))
