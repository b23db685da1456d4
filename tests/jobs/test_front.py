"""The front as users see it, and the held-out scores of its rows."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade


def dominated(rows):
    values = np.array([(-score, cost, sensors) for score, cost, sensors in rows])
    return [at for at, row in enumerate(values) if (values <= row).all(axis=1).sum() > 1]


def assert_is_a_front(run, folder, cli):
    run.save(folder)
    printed = [re.split(r"[\s*]+", f" {line}")[1:] for line in cli("choose", folder)[1].splitlines()[1:]]
    rows = [(float(row[4]), float(row[5].replace(",", "")), row[8].count(",")) for row in printed[: len(run.front)]]
    assert dominated(rows) == []
    assert pd.read_csv(folder / "front.csv").cost.tolist() == pytest.approx([row[1] for row in rows], abs=0.5)


@pytest.fixture(scope="module")
def three_sensors():
    return gafade.select(gafade.simulate(4, repeats=1, rate_hz=20), **QUICK | {"evaluations": 800})


def test_no_printed_row_is_dominated(three_sensors, tmp_path, cli):
    assert_is_a_front(three_sensors, tmp_path, cli)


def test_no_printed_row_is_dominated_on_umafall(umafall_run, tmp_path, cli):
    assert_is_a_front(umafall_run, tmp_path, cli)


def test_search_scores_are_plain_f_scores():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(120, 14))).add_prefix("f")
    y, subject = X.f0 + X.f1 + X.f2 + rng.normal(size=120) > 0, np.arange(120) % 4
    for row in gafade.select(X.assign(label=y, subject=subject), table=True, **QUICK).front.itertuples():
        model = make_pipeline(StandardScaler(), LogisticRegression(C=min(3, 30 / len(row.features)), tol=1e-10))
        predicted = cross_val_predict(model, X[list(row.features)], y, groups=subject, cv=LeaveOneGroupOut())
        assert row.search_f_score == pytest.approx(f1_score(y, predicted), abs=1e-12)


def test_a_rows_held_out_score_is_that_of_its_budget(three_sensors, tmp_path, cli):
    three_sensors.save(tmp_path)
    run, listed, elsewhere = gafade.load_run(tmp_path), cli("choose", tmp_path)[1].splitlines(), 0
    for row, own in enumerate(run.front.itertuples()):
        chosen = run.choose(row)
        assert chosen.summary["held_out"] == three_sensors.choose(row).summary["held_out"]
        if row == run.summary["chosen"]["row"]:
            assert chosen.summary["held_out"] == run.summary["held_out"]
            continue
        for pick, fold in zip(chosen.picks, run.folds(), strict=True):
            within = [each.fitness for each in fold.front if each.cost <= own.cost and each.sensors <= own.sensors]
            assert (pick.meets_limits, pick.point.fitness) == (bool(within), max(within, default=pick.point.fitness))
        sensors = tuple(chosen.summary["chosen"]["placements"])
        same = sum(run.problem.sensors_of(pick.point.mask) == sensors for pick in chosen.picks)
        assert chosen.summary["held_out"]["folds_alike"] == {"sensors": same}
        assert f"sensors {same}" in listed[1 + row]
        assert re.search(f"(?s)score of the row's budget.*the sensors in {same}", repr(chosen))
        elsewhere += same < len(chosen.picks)
    assert elsewhere


def test_at_umafalls_ankle_the_front_has_no_gap_and_the_default_saves_half(real):
    run = gafade.select(real("umafall.zip"), placements="ankle", outer="none", jobs=1, progress=False)
    shares = run.front.cost / run.summary["all_features"]["cost"]
    assert (len(run.front.features[0]), shares.max() > 0.7) == (1, True)
    assert (shares / shares.shift())[shares > 0.03].max() < 2  # Below that, one feature can double the cost.
    assert 0.2 < run.summary["chosen"]["cost_share"] < 0.5
