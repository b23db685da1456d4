"""Whole runs on tables with categories, missing values and awkward names."""

import csv
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade
from gafade.report.page import repeat_command
from gafade.selection.held_out.work import OURS

AID, TILT = "Aid (none, cane, frame)", 'tilt "angle" (deg)'


def register(seed=0, rows=200):
    """The label depends on the middle category, which no linear model could find in the categories' numbers."""
    rng = np.random.default_rng(seed)
    aid, tilt = rng.choice(["cane", "frame", "none"], rows), rng.normal(size=rows)
    label = 2 * (aid == "frame") + tilt + rng.normal(0, 0.3, rows) > 1
    table = pd.DataFrame({AID: aid, TILT: tilt, **{f"n{at}": rng.normal(size=rows) for at in range(7)}})
    table["ward"] = rng.choice(list("abcde"), rows)
    return table.mask(rng.random(table.shape) < 0.05).assign(label=label, subject=np.arange(rows) % 4)


@pytest.mark.slow
def test_a_category_is_one_feature_for_every_selector():
    table = register()
    run = gafade.compare(table, table=True, max_features=2, **QUICK)
    assert (run.summary["chosen"]["features"], run.summary["chosen"]["cost"]) == ([AID, TILT], 2)
    assert run.summary["all_features"]["features"] == 10
    columns = pd.get_dummies(table[AID], dtype=float).mask(table[AID].isna(), axis=0).assign(tilt=table[TILT])
    model = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression(C=3, tol=1e-9))
    predicted = cross_val_predict(model, columns, table.label, groups=table.subject, cv=LeaveOneGroupOut())
    assert run.summary["held_out"]["f_score"] == pytest.approx(f1_score(table.label, predicted))
    for row in run.compared:
        assert row["features"] == row["cost"] == 10 if row["selector"] == "all" else row["features"] <= 2
    picked = {row["selector"]: row["features_picked"] for row in run.compared}
    assert [picked[name] for name in ("gafade", "kbest-anova", "rfe", "l1")] == [{AID: 4, TILT: 4}] * 4


@pytest.mark.parametrize("classifier", ["lr", "cart"])
def test_a_held_out_subject_has_no_say_in_its_fold(classifier):
    table = register(1)
    changed, own = table.copy(), table.subject == 2
    changed.loc[own, [TILT, "n0"]] = 100 + 50 * table.loc[own, ["n1", "n2"]].to_numpy()
    changed.loc[own, "n3"], changed.loc[own, AID], changed.loc[own, "ward"] = np.nan, "crutch", "aa"
    runs = [gafade.select(each, table=True, classifier=classifier, **QUICK) for each in (table, changed)]
    first, second = ([(fold.front, fold.sizing) for fold in run.searches[OURS][1:]] for run in runs)
    assert [one == other for one, other in zip(first, second, strict=True)] == [False, False, True, False]


def test_a_stored_run_reopens_and_its_names_can_be_told_apart(cli, tmp_path):
    path, out = tmp_path / "t.csv", tmp_path / "run"
    table = register().rename(columns={"n0": "Place (in, out)"})
    table.assign(n1=["<b>Incapable", *table.n1[1:]]).to_csv(path, index=False)
    command = ["select", path, "--table", "--out", out, "--jobs", 1, "--evaluations", 150]
    command += ["--ignore", "Place (in, out),n2", "--ignore", "n3"]
    assert "line 2, column 'n1': '<b>Incapable' is not a number" in cli(*command)[1]
    run, written = gafade.load_run(out), (out / "front.csv").read_bytes()
    assert run.summary["all_features"]["features"] == 7
    assert run.summary["data"]["warnings"] == run.summary["warnings"][-1:]
    masks = list(run.front.features)
    assert [tuple(row) for row in csv.reader(pd.read_csv(out / "front.csv").features, delimiter=" ")] == masks
    assert '"Aid (none, cane, frame)" "tilt ""angle"" (deg)"' in cli("choose", out)[1]
    assert [cli("choose", out, "--row", 0)[0], cli("report", out)[0], cli(*command, "--resume")[0]] == [0, 0, 0]
    assert json.loads((out / "summary.json").read_text())["chosen"]["features"] == list(masks[0])
    page = (out / "report.html").read_text()
    assert re.search(r'class="warning">[^<]*&lt;b&gt;Incapable', page)
    again = shlex.split(repeat_command(run, str(out)))[1:]
    again[again.index("again")] = tmp_path / "again"
    assert (cli(*again, "--jobs", 1)[0], (tmp_path / "again" / "front.csv").read_bytes()) == (0, written)


def test_a_stopped_run_resumes_to_the_same_front(tmp_path):
    table = register()
    assert not gafade.select(table, table=True, out=tmp_path, time_limit_s=1e-6, **QUICK).summary["complete"]
    resumed = gafade.select(table, table=True, out=tmp_path, resume=True, **QUICK)
    pd.testing.assert_frame_equal(resumed.front, gafade.select(table, table=True, **QUICK).front)


def test_a_cost_file_prices_a_category_once_and_may_leave_text_out(tmp_path):
    (tmp_path / "c.csv").write_text(f'feature,cost\n"{AID}",5\nn0,2\n')
    table = register()[[AID, "n0", "ward", "label", "subject"]]
    summary = gafade.select(table, table=True, cost=tmp_path / "c.csv", **QUICK).summary
    assert [summary["all_features"][key] for key in ("features", "cost")] == [2, 7]
    assert "the cost file does not list them: 'ward'" in "".join(summary["data"]["guesses"])
