"""Tables whose sensors have a cost that their features share, and the held-out AUC. All tables are simulated."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade
from gafade import InputError
from gafade.selection.held_out.ranks import roc_auc
from gafade.selection.problem.rows import Units


def clinic(gains, seed=0, rows=200, each=3):
    """A test for each gain, with so many measures. The first measure of a test shifts with the label by its gain."""
    rng = np.random.default_rng(seed)
    label, columns = np.arange(rows) % 2 == 0, {}
    for test, gain in enumerate(gains):
        for at in range(each):
            columns[f"t{test}.m{at}"] = rng.normal(size=rows) + gain * label * (at == 0)
    return pd.DataFrame(columns).assign(label=label)


def minutes_for(table, folder):
    rows = [f"{name},{name[:2]},{1 + int(name[1])}" for name in table if "." in name]
    (path := folder / "minutes.csv").write_text("\n".join(["feature,sensor,sensor_cost", *rows]))
    return path


def test_a_sensors_cost_is_paid_once_beside_its_features_own(tmp_path):
    table = clinic([1.5, 1.5], each=2)
    text = "feature,cost,sensor,sensor_cost\nt0.m0,1,walk,10\nt0.m1,2,walk,\nt1.m0,4,grip,100\nt1.m1,8,grip,100\n"
    (tmp_path / "costs.csv").write_text(text)
    run = gafade.select(table, table=True, cost=tmp_path / "costs.csv", out=tmp_path / "run", **QUICK)
    own, shared = {"t0.m0": 1, "t0.m1": 2, "t1.m0": 4, "t1.m1": 8}, {"t0": 10, "t1": 100}
    assert run.summary["all_features"]["cost"] == 125
    assert set(run.front.sensors) == {1, 2}
    for row in run.front.itertuples():
        assert row.cost == sum(map(own.get, row.features)) + sum(map(shared.get, {name[:2] for name in row.features}))
    again = gafade.load_run(tmp_path / "run")
    assert again.summary["held_out"] == run.summary["held_out"]
    assert again.front.equals(run.front)


def test_a_pattern_prices_the_features_that_have_no_closer_row(tmp_path):
    (tmp_path / "costs.csv").write_text("feature,cost,sensor\n*,1,rest\nT0.*,10,walk\nt0.m2,100,walk\n")
    run = gafade.select(clinic([1, 1]), table=True, cost=tmp_path / "costs.csv", outer="none", **QUICK)
    assert run.summary["all_features"]["cost"] == 10 + 10 + 100 + 3
    assert not [each for each in run.summary["data"]["guesses"] if "name no feature" in each]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("feature,sensor_cost\nt0.m0,1\nt0.m1,1", "no column sensor"),
        ("feature,sensor,sensor_cost\nt0.m0,a,1\nt0.m1,a,2", "line 3.*an earlier row of 'a' has 1"),
        ("feature,sensor,sensor_cost\nt0.m0,a,1\nt0.m1,b,", "line 3.*no row of 'b' has a value"),
        ("feature,sensor,sensor_cost\nt0.m0,a,-1\nt0.m1,b,1", "line 2.*cannot be negative"),
    ],
)
def test_unclear_shared_costs_are_refused(tmp_path, text, cause):
    (tmp_path / "costs.csv").write_text(text)
    with pytest.raises(InputError, match=f"costs.csv.*{cause}"):
        gafade.select(clinic([1], each=2), table=True, cost=tmp_path / "costs.csv", **QUICK)


@pytest.mark.parametrize("each", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_weak_sensors_that_add_up_are_kept(tmp_path, seed, each):
    table = clinic([0, 1, 0, 1, 0, 1], seed, each=each)
    run = gafade.select(table, table=True, cost=minutes_for(table, tmp_path), outer="none", jobs=1, progress=False)
    chosen = run.summary["chosen"]
    assert len(chosen["placements"]) >= 3
    # Six columns are enumerated, and on that exact front a lucky column can take a sound one's place.
    assert len({"t1.m0", "t3.m0", "t5.m0"} & set(chosen["features"])) >= (2 if each == 1 else 3)
    assert len(run.choose(max_sensors=2).summary["chosen"]["placements"]) == 2


@pytest.mark.parametrize("gains", [[0, 0, 2.5, 0, 0, 0], [0] * 6])
def test_sensors_that_add_nothing_are_left_out(tmp_path, gains):
    table = clinic(gains, rows=400)
    run = gafade.select(table, table=True, cost=minutes_for(table, tmp_path), outer="none", jobs=1, progress=False)
    assert len(run.summary["chosen"]["placements"]) == 1


def test_the_held_out_auc_is_scikit_learns(cli, tmp_path):
    table = clinic([1], each=1).assign(subject=np.arange(200) % 5)
    run = gafade.select(table, table=True, out=tmp_path / "run", **QUICK)
    model, folds = make_pipeline(StandardScaler(), LogisticRegression(C=3, tol=1e-9)), LeaveOneGroupOut()
    logits = cross_val_predict(
        model, table[["t0.m0"]], table.label, groups=table.subject, cv=folds, method="decision_function"
    )
    area, (low, high) = (run.summary["held_out"][key] for key in ("roc_auc", "roc_auc_interval"))
    assert area == pytest.approx(roc_auc_score(table.label, logits), abs=5e-4)
    assert low < area < high
    assert f"ROC AUC {area:.3f}" in cli("choose", tmp_path / "run", "--row", 0)[1]
    assert f"<b>{area:.3f}</b>held-out ROC AUC" in (tmp_path / "run" / "report.html").read_text()


@pytest.mark.parametrize("classifier", ["svm", "knn", "cart", "forest"])
def test_every_classifier_has_an_auc(classifier):
    table = clinic([3], each=1, rows=60)
    run = gafade.select(table, table=True, classifier=classifier, outer=2, inner=2, **QUICK)
    assert 0.8 < run.summary["held_out"]["roc_auc"] <= 1


@pytest.mark.parametrize("seed", range(5))
def test_ties_count_as_a_half(seed):
    rng = np.random.default_rng(seed)
    label, scores = rng.random(80) < 0.4, rng.integers(0, 4, 80).astype(float)
    units = Units(np.arange(80) % 9, label, np.zeros(80, bool), tuple("abcdefghi"))
    assert roc_auc(units, scores + label)[0] == pytest.approx(roc_auc_score(label, scores + label))
