"""Options at and beyond the ends of their ranges. All data is simulated."""

import math

import numpy as np
import pandas as pd
import pytest
from support import QUICK

import gafade
from gafade import InputError


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 3))
    return pd.DataFrame(values, columns=list("abc")).assign(label=values[:, 0] + values[:, 1] > 0)


@pytest.mark.parametrize("limit", ["max_features", "max_sensors", "max_cost"])
def test_a_limit_of_infinity_is_no_limit(table, limit):
    run = gafade.select(table, table=True, **QUICK, **{limit: math.inf})
    assert run.summary["settings"][limit] is None
    assert run.front.equals(gafade.select(table, table=True, **QUICK).front)
    selector = gafade.GAFadeSelector(random_state=0, **{limit: math.inf}).fit(table[list("abc")], table.label)
    assert list(selector.get_feature_names_out()) == ["a", "b"]


@pytest.mark.parametrize("option", ["max_features", "min_features", "evaluations", "population", "seed"])
@pytest.mark.parametrize("value", [math.nan, -math.inf, 2.5, "many"])
def test_a_count_that_is_no_whole_number_is_refused(table, option, value):
    with pytest.raises(InputError, match=f"`{option}` takes a whole number"):
        gafade.select(table, table=True, **QUICK | {option: value})


@pytest.mark.parametrize("encoding", ["hex", "rot13", "base64", "zlib", "undefined", "klingon"])
def test_a_codec_that_gives_no_text_is_refused(table, tmp_path, encoding):
    table.to_csv(tmp_path / "t.csv", index=False)
    for options in ({"table": True}, {}):
        with pytest.raises(InputError, match=f"`encoding='{encoding}'` is unknown as an encoding of text"):
            gafade.select(tmp_path / "t.csv", encoding=encoding, **options, **QUICK)
