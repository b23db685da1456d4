"""A table whose label is a quantity. The data is simulated, but for scikit-learn's diabetes data."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_diabetes, make_friedman1
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.metrics import mean_absolute_error, r2_score
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade
from gafade import InputError
from gafade.selection.held_out.intervals import pooled_scores
from gafade.selection.problem.rows import Problem

TABLE = QUICK | {"table": True}
LINEAR = TABLE | {"classifier": "lr"}


def linear_table(rows=200, seed=0):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(rows, 6)), columns=list("abcdef"))
    return table.assign(label=100 + 3 * table.a - 2 * table.c + rng.normal(size=rows))


def ridge():
    return make_pipeline(SimpleImputer(), StandardScaler(), Ridge())


@pytest.fixture(scope="module")
def gappy():
    table = linear_table().assign(subject=np.arange(200) % 5)
    table.loc[::7, "a"] = np.nan
    return table


@pytest.fixture(scope="module")
def linear_run(gappy):
    return gafade.select(gappy, **TABLE)


def test_the_held_out_scores_are_those_of_scikit_learn_on_each_folds_choice(gappy, linear_run):
    held_out, predicted = linear_run.summary["held_out"], np.zeros(len(gappy))
    for fold, pick in zip(linear_run.folds(), linear_run.picks, strict=True):
        values, is_test = gappy[linear_run.problem.names_of(pick.point.mask)], gappy.index.isin(fold.tested)
        predicted[is_test] = ridge().fit(values[~is_test], gappy.label[~is_test]).predict(values[is_test])
    assert held_out["r2"] == pytest.approx(r2_score(gappy.label, predicted), abs=1e-6)
    assert held_out["mae"] == pytest.approx(mean_absolute_error(gappy.label, predicted), abs=1e-6)
    assert held_out["r2_interval"][0] < held_out["r2"] < held_out["r2_interval"][1]
    errors = (gappy.label - predicted).abs().groupby(gappy.subject).mean()
    assert [subject["mae"] for subject in held_out["by_subject"]] == pytest.approx(errors.tolist(), abs=1e-6)
    of_all = cross_val_predict(ridge(), gappy[list("abcdef")], gappy.label, cv=PredefinedSplit(gappy.subject))
    assert linear_run.summary["all_features"]["held_out_r2"] == pytest.approx(r2_score(gappy.label, of_all), abs=1e-6)


def test_the_summary_speaks_of_a_quantity_and_never_of_an_f_score(linear_run):
    assert linear_run.summary["chosen"]["features"] == ["a", "c"]
    assert "is a quantity, since it has fractions (`predict`)" in str(linear_run)
    assert "Ridge regression. In a quick trial it scored R²" in str(linear_run)
    assert "f_score" not in json.dumps(linear_run.summary)
    assert list(linear_run.front) == ["search_r2", "cost", "sensors", "features"]


def test_a_stored_run_chooses_again_and_gives_a_pipeline(gappy, linear_run, tmp_path, cli):
    linear_run.save(tmp_path)
    loaded = gafade.load_run(tmp_path)
    assert loaded.choose().summary["held_out"] == linear_run.summary["held_out"]
    single = loaded.choose(max_features=1)
    assert single.summary["held_out"]["r2"] < loaded.summary["held_out"]["r2"] - 0.1
    known = ridge().fit(gappy[["a"]], gappy.label).predict(gappy[["a"]])
    assert single.pipeline().predict(gappy) == pytest.approx(known)
    assert "held-out R²" in cli("choose", tmp_path)[1]
    assert "recall" not in cli("choose", tmp_path)[1]
    assert cli("choose", tmp_path, "--min-recall", 0.5)[0] == 2


def test_the_pictures_show_predicted_against_true(gappy, linear_run):
    points = gafade.plot_errors(linear_run).lines[0]
    assert points.get_xdata().tolist() == gappy.label.tolist()
    assert r2_score(*points.get_data()) == pytest.approx(linear_run.summary["held_out"]["r2"])
    assert gafade.plot_front(linear_run).get_ylabel() == "R² on held-out data"
    assert gafade.plot_subjects(linear_run).get_ylabel() == "Held-out mean absolute error"


def test_every_baseline_is_compared_by_its_r2(tmp_path):
    run = gafade.compare(linear_table(120), outer=2, out=tmp_path, **LINEAR)
    table = pd.read_csv(tmp_path / "comparison.csv").set_index("selector")
    assert len(table) == 14
    assert table.r2["gafade"] == pytest.approx(run.summary["held_out"]["r2"])
    assert table.r2_difference["rfe"] == pytest.approx(table.r2["rfe"] - table.r2["gafade"])
    assert (table.r2.drop(["gafade-thesis"]) > 0.85).all()
    assert (table.hypervolume > 0).all()
    assert "mean absolute error" in str(gafade.load_run(tmp_path))


@pytest.mark.slow
def test_trees_find_the_five_true_columns_of_friedmans_problem():
    values, target = make_friedman1(1500, 25, noise=1, random_state=7)
    table = pd.DataFrame(values).add_prefix("x").assign(label=target)
    summary = gafade.select(table, table=True, outer=2, evaluations=300, jobs=1, progress=False).summary
    assert (summary["chosen"]["classifier"], summary["chosen"]["features"]) == ("trees", [f"x{at}" for at in range(5)])
    assert summary["held_out"]["r2"] > 0.82


def test_the_diabetes_data_is_near_ridge_on_all_columns_and_a_shuffled_target_scores_nothing():
    table = load_diabetes(as_frame=True).frame
    summary = gafade.select(table, label="target", **LINEAR).summary
    of_all = cross_val_predict(ridge(), table.iloc[:, :10], table.target, cv=KFold(5, shuffle=True, random_state=0))
    assert summary["held_out"]["r2"] > r2_score(table.target, of_all) - 0.02
    assert "214 different numbers" in " ".join(summary["data"]["guesses"])
    shuffled = table.assign(target=np.random.default_rng(0).permutation(table.target))
    summary = gafade.select(shuffled, label="target", **TABLE).summary
    assert summary["held_out"]["r2"] < 0.02
    assert any("predicting the mean scores 0.000" in warning for warning in summary["warnings"])


def test_a_quantity_that_only_tells_people_apart_scores_nothing_on_new_people():
    rng, subject = np.random.default_rng(0), np.arange(600) % 20
    table = pd.DataFrame(rng.normal(size=(20, 4))[subject] + rng.normal(0, 0.01, (600, 4))).add_prefix("x")
    table = table.assign(subject=subject, label=rng.normal(size=20)[subject])
    assert gafade.select(table, outer=4, **TABLE).summary["held_out"]["r2"] < 0.1


@pytest.mark.parametrize("classifier", ["lr", "trees"])
@pytest.mark.parametrize(("factor", "offset"), [(1e-9, 0), (1, 1e9), (-1e6, 0)])
def test_the_unit_of_the_quantity_does_not_matter(classifier, factor, offset):
    table, options = linear_table(120), TABLE | {"classifier": classifier, "outer": 2, "predict": "quantity"}
    runs = [
        gafade.select(table.assign(label=label), **options) for label in (table.label, table.label * factor + offset)
    ]
    assert runs[1].summary["held_out"]["r2"] == pytest.approx(runs[0].summary["held_out"]["r2"], abs=0.01)


def test_the_interval_covers_the_true_r2_about_as_often_as_it_says():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(60):
        predicted = rng.normal(size=150)
        units = Problem.of_rows(predicted[:, None], predicted + rng.normal(size=150), np.arange(150)).units
        low, high = pooled_scores(units, predicted)["r2_interval"]
        covered += low < 0.5 < high
    assert 52 <= covered <= 60


@pytest.mark.parametrize(
    ("labels", "predict", "kind"),
    [
        (np.arange(120) % 9 / 2, None, "quantity"),
        (np.arange(120) % 3 / 2, None, "classes"),
        (np.arange(120) % 30, None, "classes"),
        (np.arange(120) % 30 + 18, None, "quantity"),
        (np.arange(120) % 10, None, "classes"),
        (np.arange(120) % 10, "quantity", "quantity"),
        (np.arange(120) % 2, "quantity", "quantity"),
        (np.arange(120) % 9 / 2, "classes", "classes"),
        ([f"{value},5" for value in range(120)], None, "quantity"),
        ([f"{value} kg" for value in range(120)], "quantity", "quantity"),
        (pd.Series(np.arange(120) / 7, dtype=object), None, "quantity"),
    ],
)
def test_what_the_label_is_taken_for(labels, predict, kind):
    run = gafade.select(
        linear_table(120).assign(label=labels), predict=predict, outer="none", **LINEAR | {"evaluations": 3}
    )
    assert {"classes", "quantity"} & set(run.summary["data"]) == {kind}


@pytest.mark.parametrize(
    ("cell", "options", "message"),
    [
        ("", {}, r"line 5, column 'label': is empty"),
        ("NA", {}, r"line 5, column 'label': 'NA' is not a number, and labels are never imputed"),
        ("lost", {}, r"line 5, column 'label': 'lost' is not a number"),
        ("<90", {}, r"line 5, column 'label': '<90' is not a number"),
        ("1O1.5", {}, r"line 5, column 'label': '1O1.5' is not a number"),
        ("99", {"classifier": "svm"}, "svm cannot predict a quantity"),
        ("99", {"balance": "weights"}, "`balance` is for classes"),
        ("99", {"predict": "number"}, "`predict`"),
        ("99", {"predict": "classes"}, "give `predict='quantity'`"),
    ],
)
def test_what_cannot_be_a_quantity_is_refused_with_its_place(tmp_path, cell, options, message):
    table = linear_table(40).astype({"label": str})
    table.loc[3, "label"] = cell
    table.to_csv(tmp_path / "table.csv", index=False)
    with pytest.raises(InputError, match=message):
        gafade.select(tmp_path / "table.csv", **TABLE | options)


@pytest.mark.parametrize("stored_as", [str, object, "string"])
@pytest.mark.parametrize("estimator", [None, Ridge()])
def test_the_selector_reads_a_target_of_text_or_objects_as_numbers(stored_as, estimator):
    table = linear_table()
    fronts = [
        gafade.GAFadeSelector(estimator, random_state=0).fit(table[list("abcdef")], target).front_
        for target in (table.label, table.label.astype(stored_as))
    ]
    assert fronts[1].features.tolist() == fronts[0].features.tolist()
    assert fronts[1].iloc[:, 0].tolist() == pytest.approx(fronts[0].iloc[:, 0].tolist())


def test_the_selector_and_select_give_one_front():
    table = linear_table()
    selector = gafade.GAFadeSelector(random_state=0).fit(table[list("abcdef")], table.label)
    front = gafade.select(table, outer="none", **LINEAR).front
    assert selector.front_.features.tolist() == front.features.tolist()
    assert selector.front_.iloc[:, 0].tolist() == pytest.approx(front.search_r2.tolist())
