"""`GAFadeSelector` and `select` on a ready table are one search."""

import warnings

import numpy as np
import pandas as pd
import pytest
from support import QUICK

import gafade


def table(seed, signal=1.0, classes=2):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(90, 25))).add_prefix("f")
    score = signal * X.iloc[:, :4].sum(axis=1) + rng.normal(size=90)
    return X, pd.Series(np.digitize(score, np.quantile(score, np.arange(1, classes) / classes)))


@pytest.mark.parametrize(
    ("seed", "classes", "names", "has_groups"),
    [(0, 2, None, False), (1, 2, "ab", False), (2, 3, None, False), (3, 2, None, True)],
)
def test_both_give_one_front_and_one_mask(seed, classes, names, has_groups):
    X, y = table(seed, classes=classes)
    y, groups = y.map(dict(enumerate(names))) if names else y, np.arange(90) % 4 if has_groups else None
    X.iloc[3, 1] = np.nan
    whole = X.assign(label=y, **{"subject": groups} if has_groups else {})
    run = gafade.select(whole, table=True, seed=seed, outer="none", **QUICK)
    selector = gafade.GAFadeSelector(max_evaluations=QUICK["evaluations"], random_state=seed).fit(X, y, groups)
    pd.testing.assert_frame_equal(selector.front_, run.front)
    assert selector.get_feature_names_out().tolist() == run.summary["chosen"]["features"]


def test_both_warn_that_a_selection_may_be_noise():
    X, y = table(0, signal=0)
    with pytest.warns(UserWarning, match="may be noise"):
        gafade.GAFadeSelector(max_evaluations=150, random_state=0).fit(X, y)
    assert "may be noise" in repr(gafade.select(X.assign(label=y), table=True, outer="none", **QUICK))


def test_the_selector_warns_where_pandas_indexes_differ():
    (X, y), selector = table(0), gafade.GAFadeSelector(max_evaluations=5, random_state=0)
    shuffled = X.sample(frac=1, random_state=0)
    with pytest.warns(UserWarning, match="X and groups have different pandas indexes"):
        selector.fit(X, y, groups=pd.Series(np.arange(90) % 3, shuffled.index))
    with warnings.catch_warnings(record=True, action="always") as caught:
        selector.fit(shuffled, y.loc[shuffled.index]).fit(shuffled, y)
    assert sum("X and y have different pandas indexes" in str(each.message) for each in caught) == 1


@pytest.mark.parametrize(
    "option",
    [
        {"units": "g"}, {"counts_per_g": 256}, {"time_unit": "ms"}, {"date_format": "%H"}, {"source_rate_hz": 50},
        {"align": "start"}, {"columns": {"label": "f0"}}, {"rescale": False}, {"layout": "{subject}/*"},
        {"rename": {"a": "b"}}, {"format": "umafall"}, {"gyroscope_units": "deg/s"},
    ],
    ids=lambda option: next(iter(option)),
)  # fmt: skip
def test_each_option_for_recordings_is_said_to_have_no_effect_on_a_table(option):
    X, y = table(0)
    with pytest.warns(UserWarning, match=f"`{next(iter(option))}(=False)?` has no effect on a ready table"):
        gafade.select(X.assign(label=y), table=True, outer="none", **option, **QUICK | {"evaluations": 2})
