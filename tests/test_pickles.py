"""What gafade 0.3.0 pickled still opens, and so does what is pickled now. The pickles hold simulated data."""

import pickle

import pandas as pd
import pytest
from support import FIXTURES

import gafade

pytestmark = pytest.mark.filterwarnings("ignore:Trying to unpickle")


def unpickled(name):
    return pickle.loads((FIXTURES / f"{name}-v3.pickle").read_bytes())


def test_a_pipeline():
    rows = pd.DataFrame({"a": [2.0, -2.0], "b": 0.0, "c": 0.0, "kind": "x"})
    assert unpickled("pipeline").predict(rows).tolist() == ["p", "q"]


def test_a_dataset():
    slower = gafade.load(unpickled("dataset"), window_s=2, rate_hz=12.5)
    assert [(len(each), each.activities[0].label) for each in slower.recordings] == [(50, "walk")]


def test_a_run():
    run = unpickled("run")
    assert run.summary["chosen"]["features"] == list(run.detector.features)
    assert (run.detector.rate_hz, run.choose(0).summary["chosen"]["row"]) == (12.5, 0)


def test_an_error():
    assert unpickled("error").settings[0].name == "overlap"


def test_a_run_that_has_been_used(run):
    summary = run.summary
    assert pickle.loads(pickle.dumps(run)).summary == summary
