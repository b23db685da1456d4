"""Text columns and `min_features` in the selector. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from support import QUICK

import gafade
from gafade import GAFadeSelector


def table():
    """Only the middle one of three categories tells the label, which their numbers could not show."""
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(150, 3)), columns=["peak", "age", "noise"])
    X["aid"] = rng.choice(["cane", "frame", "Frame", "none"], 150)
    y = (X.aid.str.lower() == "frame").astype(int)
    X.loc[np.flatnonzero(y == 0)[:2], "aid"] = ["?", None]
    return X, y


@pytest.mark.parametrize("options", [{}, {"scoring": "accuracy"}, {"estimator": LogisticRegression()}])
@pytest.mark.parametrize("kind", [object, "category", "array"])
def test_text_is_one_hot_encoded(options, kind):
    X, y = table()
    X = X.to_numpy() if kind == "array" else X.astype({"aid": kind})
    selector = GAFadeSelector(random_state=0, max_features=1, **options).fit(X, y)
    assert selector.get_support().tolist() == [False, False, False, True]
    assert selector.front_.search_f_score.max() > 0.97
    assert selector.transform(X)[10, 0] == np.asarray(X)[10, 3]


def test_the_front_is_that_of_a_table():
    X, y = table()
    y = y | (X.peak > 1)
    run = gafade.select(X.assign(label=y), table=True, classifier="lr", outer="none", **QUICK)
    pd.testing.assert_frame_equal(GAFadeSelector(random_state=0).fit(X, y).front_, run.front)


def test_numbers_in_text_are_numbers_and_free_text_is_named():
    X, y = table()
    spelled = X[["age", "peak"]].astype(str)
    spelled.loc[0, "peak"] = "unable"
    with pytest.warns(UserWarning, match="'peak' holds numbers, so 'unable'"):
        assert GAFadeSelector(random_state=0).fit(spelled, X.peak > 0).get_feature_names_out().tolist() == ["peak"]
    with pytest.raises(gafade.InputError, match="'note' has 150 different texts"):
        GAFadeSelector().fit(X.assign(note=[f"row {at}" for at in range(150)]), y)


@pytest.mark.parametrize("columns", [5, 30])
@pytest.mark.parametrize("options", [{}, {"method": "thesis"}, {"max_sensors": 1}, {"keep": [1], "max_features": 3}])
def test_no_mask_has_fewer_than_min_features(columns, options):
    X = np.random.default_rng(0).normal(size=(200, columns))
    selector = GAFadeSelector(min_features=3, sensors=np.arange(columns) % 2, max_evaluations=300, random_state=0)
    selector.set_params(**options).fit(X, X[:, 2] > 0)
    assert selector.support_[2]
    assert selector.front_.features.map(len).min() >= 3


@pytest.mark.parametrize("options", [{"min_features": 5}, {"min_features": 3, "max_cost": 2}, {"min_features": 0}])
def test_an_impossible_min_features_is_refused(options):
    with pytest.raises(gafade.InputError, match="min_features"):
        GAFadeSelector(**options).fit(*table())
