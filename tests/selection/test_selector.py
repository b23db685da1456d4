import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.datasets import load_iris
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.model_selection import GridSearchCV, GroupKFold, LeaveOneGroupOut, cross_val_predict, cross_val_score
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

from gafade import GAFadeSelector


def planted(seed=0):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(400, 20)), columns=[f"f{at}" for at in range(20)])
    return X, (X.f2 + X.f7 - X.f11 + rng.normal(0, 0.3, 400) > 0).astype(int), np.arange(400) % 8


@parametrize_with_checks([GAFadeSelector(max_evaluations=6, cv=2), GAFadeSelector(GaussianNB(), max_evaluations=4)])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("seed", range(4))
def test_planted_features_are_recovered_and_the_cheaper_twin_preferred(seed):
    X, y, groups = planted(seed)
    X["f0"], costs = X.f2, dict.fromkeys(X.columns, 5) | {"f0": 1}
    selector = GAFadeSelector(costs=costs, max_evaluations=1500, random_state=seed).fit(X, y, groups=groups)
    assert list(selector.set_output(transform="pandas").transform(X).columns) == ["f0", "f7", "f11"]


def test_front_scores_are_scikit_learns():
    X, y, groups = planted()
    model = make_pipeline(StandardScaler(), LogisticRegression(C=3, tol=1e-10))
    for row in GAFadeSelector(max_evaluations=100, random_state=0).fit(X, y, groups).front_.itertuples():
        predicted = cross_val_predict(model, X[list(row.features)], y, groups=groups, cv=LeaveOneGroupOut())
        assert row.search_f_score == pytest.approx(f1_score(y, predicted))


def test_any_classifier_and_scorer_with_three_classes_and_limits():
    X, y = load_iris(return_X_y=True, as_frame=True)
    selector = GAFadeSelector(
        GaussianNB(), scoring="neg_log_loss", cv=5, sensors=list("aabb"), keep=[2], max_sensors=1
    ).fit(X, y)
    assert selector.support_.tolist() == [False, False, True, True]
    assert selector.front_.search_f_score.max() == pytest.approx(
        cross_val_score(GaussianNB(), X.iloc[:, 2:], y, scoring="neg_log_loss").mean()
    )
    assert list(selector.history_.columns) == [*selector.front_.columns, "evaluation"]


@pytest.mark.parametrize("routing", [False, True])
def test_groups_reach_the_selector_in_a_grid_search(routing):
    X, y, groups = planted()
    pipeline = make_pipeline(
        GAFadeSelector(cv=GroupKFold(3), max_evaluations=150, random_state=0), LogisticRegression()
    )
    with sklearn.config_context(enable_metadata_routing=routing):
        search = GridSearchCV(pipeline, {"gafadeselector__max_cost": [1, 5]}, cv=GroupKFold(2), error_score="raise")
        search.fit(X, y, groups=groups, **({} if routing else {"gafadeselector__groups": groups}))
    assert search.best_params_ == {"gafadeselector__max_cost": 5}


def test_a_generator_of_splits_is_read_once_and_the_selector_still_pickles_and_clones():
    X, y, groups = planted()
    selector = GAFadeSelector(cv=GroupKFold(4).split(X, y, groups), max_evaluations=100, random_state=0).fit(X, y)
    for other in (pickle.loads(pickle.dumps(selector)), clone(selector).fit(X, y)):
        pd.testing.assert_frame_equal(other.front_, selector.front_)


def test_without_a_random_state_it_follows_numpys_seed():
    def history(seed):
        np.random.seed(seed)
        return GAFadeSelector(max_evaluations=40, method="thesis").fit(*planted()).history_

    assert history(1).equals(history(1))
    assert not history(1).equals(history(2))


def test_missing_values_are_for_the_estimator_to_judge():
    X, y, _ = planted()
    X.iloc[::9, 2] = np.nan
    selector = GAFadeSelector(DecisionTreeClassifier(random_state=0), keep=["f2"], cv=2, max_evaluations=5).fit(X, y)
    assert np.isnan(selector.transform(X)).sum() == 45
    with pytest.raises(ValueError, match="NaN"):
        GAFadeSelector(KNeighborsClassifier()).fit(X, y)


@pytest.mark.parametrize(
    "wrong", [{"costs": [1]}, {"costs": [-1] * 20}, {"keep": ["nope"]}, {"max_cost": 0.1}, {"method": "x"}]
)
def test_bad_parameters_are_refused_by_fit(wrong):
    with pytest.raises(ValueError, match=r"costs|keep|cheapest|method"):
        GAFadeSelector(**wrong).fit(*planted())
