"""A pandas category is a category, whatever its values. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from support import QUICK

import gafade

CODES = np.random.default_rng(0).integers(0, 6, 240)
LABELS = CODES % 2  # No line through the codes separates these.


def wards(values):
    rng = np.random.default_rng(1)
    ward = pd.Categorical.from_codes(CODES, values)
    return pd.DataFrame({"weak": LABELS + rng.normal(0, 2, 240), "noise": rng.normal(size=240), "ward": ward})


KINDS = [range(1, 7), np.arange(6) / 4, list("123456"), pd.interval_range(0, 6)]


@pytest.mark.parametrize("values", KINDS, ids=range(4))
def test_select_takes_it_for_one(values):
    rows = wards(values)
    run = gafade.select(rows.assign(label=LABELS), table=True, classifier="lr", **QUICK)
    assert (run.summary["chosen"]["features"], run.summary["held_out"]["f_score"]) == (["ward"], 1)
    np.testing.assert_array_equal(run.pipeline().predict(rows), LABELS)


def test_parquet_keeps_it_and_new_rows_need_not(tmp_path):
    wards(range(1, 7)).assign(label=LABELS).to_parquet(tmp_path / "a.parquet")
    run = gafade.select(tmp_path / "a.parquet", table=True, classifier="lr", outer="none", **QUICK)
    for ward in ([1, 2, 3], [1.0, 2.0, 3.0], ["1.0", "2", "3"]):
        assert run.pipeline().predict(pd.DataFrame({"ward": ward})).tolist() == [0, 1, 0]


@pytest.mark.parametrize("values", KINDS, ids=range(4))
@pytest.mark.parametrize("estimator", [None, LogisticRegression()])
def test_the_selector_takes_it_for_one(values, estimator):
    rows = wards(values)
    selector = gafade.GAFadeSelector(estimator, random_state=0).set_output(transform="pandas").fit(rows, LABELS)
    pd.testing.assert_frame_equal(selector.transform(rows), rows[["ward"]])
