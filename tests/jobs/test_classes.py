"""Ready tables with several classes, or without subjects."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import confusion_matrix, f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade

NAMES = np.array(["<b>run", "=sit", "walk"])


@pytest.fixture(scope="module")
def table():
    rng, label = np.random.default_rng(0), np.arange(240) % 3
    values = pd.DataFrame(rng.normal(size=(240, 14))).add_prefix("f")
    values[["f1", "f5"]] += 2.5 * np.eye(3)[label, :2]
    return values.assign(label=NAMES[label], subject=np.arange(240) // 60)


@pytest.fixture(scope="module")
def run(table):
    return gafade.select(table, table=True, max_features=2, **QUICK)


def test_the_held_out_scores_are_those_of_scikit_learn_on_each_folds_mask(table, run):
    model, predicted = make_pipeline(StandardScaler(), LogisticRegression(C=3, tol=1e-8)), []
    for subject, (point, *_) in enumerate(run.picks):
        X, is_test = table.iloc[:, list(point.mask)], table.subject == subject
        predicted += model.fit(X[~is_test], table.label[~is_test]).predict(X[is_test]).tolist()
    held_out = run.summary["held_out"]
    assert (run.summary["chosen"]["features"], held_out["classes"]) == (["f1", "f5"], NAMES.tolist())
    assert held_out["f_score"] == pytest.approx(f1_score(table.label, predicted, average="macro"))
    assert held_out["confusion_matrix"] == confusion_matrix(table.label, predicted).tolist()
    assert gafade.plot_errors(run, ax=Figure().subplots()).images[0].get_array().shape == (3, 3)


def test_the_run_speaks_of_rows_and_classes_and_opens_again(run, tmp_path, cli):
    run.save(tmp_path)
    printed, page = cli("report", tmp_path)[1], (tmp_path / "report.html").read_text()
    words = re.sub(r"<(script|style).*?</\1>|<[^>]*>|<pre.*", "", page, flags=re.DOTALL)
    assert "240 rows, 3 classes, 4 subjects" in printed
    assert re.findall(r"fall|alarm|recording|wear", (printed + words).lower()) == []
    assert ('id="confusion"' in page, "<b>run" in page) == (True, False)
    assert gafade.load_run(tmp_path).choose(0).summary["held_out"] == run.choose(0).summary["held_out"]


@pytest.mark.parametrize("classes", [2, 3])
def test_a_table_without_subjects_gets_stratified_folds_and_says_so(table, tmp_path, cli, classes):
    label = table.label if classes == 3 else table.label == "walk"
    table.drop(columns="subject").assign(label=label).to_csv(tmp_path / "t.csv", index=False)
    code, out, _ = cli("select", tmp_path / "t.csv", "--table", "--out", tmp_path / "run", "--evaluations", 60)
    assert (code, "no subject column: folds are stratified" in out, "From 5 separate" in out) == (0, True, True)
    run = gafade.load_run(tmp_path / "run")
    assert {tuple(label.iloc[fold.tested].value_counts()) for fold in run.folds()} == {
        (32, 16) if classes == 2 else (16,) * 3
    }
    assert run.summary["held_out"]["f_score_interval"][0] < run.summary["held_out"]["f_score"] - 0.02


def test_classes_are_told_apart_by_value_and_a_positive_one_can_be_named(table):
    spelled = table.assign(label=np.resize(["10", "2", "1", "10.0", "2", "1"], 240))
    options = QUICK | {"table": True, "outer": "none", "evaluations": 5}
    assert gafade.select(spelled, **options).summary["data"]["classes"] == {"1": 80, "2": 80, "10": 80}
    assert gafade.select(table, fall_labels="walk", **options).summary["data"]["falls"] == 80


@pytest.mark.parametrize(("rows", "message"), [([7], "only 1 row.s. of class 'wlak'"), ([1, 2, 3], "only subject 0")])
def test_a_class_too_small_to_learn_is_named_before_the_search(table, rows, message):
    with pytest.raises(gafade.InputError, match=message):
        gafade.select(table.assign(label=table.label.mask(table.index.isin(rows), "wlak")), table=True, **QUICK)


def test_a_quantity_cannot_be_made_classes(table):
    with pytest.raises(gafade.InputError, match="240 different labels"):
        gafade.select(table, table=True, label="f0", predict="classes", **QUICK)


@pytest.mark.slow
def test_compare_takes_classes(table):
    rows = gafade.compare(table, table=True, outer=2, max_features=3, **QUICK).comparison.set_index("selector")
    assert rows.f_score.min() > 0.7
    assert rows.f_difference[1:].tolist() == pytest.approx((rows.f_score - rows.f_score["gafade"])[1:].tolist())
