"""A table run as a scikit-learn pipeline. All tables are simulated."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import FIXTURES, QUICK

import gafade
from gafade import InputError

BRIEF = {**QUICK, "table": True, "outer": "none"}


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    """A run on a file with every kind of column, the file as pandas reads it, and its values worked by hand."""
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("clinic")
    aid, age, (smokes, ticked) = rng.integers(3, size=120), rng.integers(3, size=120), rng.integers(2, size=(2, 120))
    weight, seconds, gait = rng.integers(500, 900, 120) / 10, rng.integers(5, 59, 120), rng.normal(size=120).round(2)
    gait[::9] = np.nan
    written = {
        "Aid ": np.array(["cane", "None at all", "Walker"])[aid],
        "age": np.array(["70-74", "75-79", "80-84"])[age],
        "smokes": np.array(["no", "Yes"])[smokes],
        "ticked": np.array(["", "x"])[ticked],
        "weight": [f"{each:.1f} kg".replace(".", ",") for each in weight],
        "duration": [f"1:{each:02}" for each in seconds],
        "gait": gait,
    }
    values = np.column_stack([np.eye(3)[aid], 72 + 5 * age, smokes, ticked, weight, 60 + seconds, gait])
    label = np.where(aid + smokes + rng.normal(size=120) > 1.5, "yes", "no")
    pd.DataFrame(written | {"label": label}).to_csv(folder / "t.csv", index=False)
    gafade.select(folder / "t.csv", keep=range(7), out=folder / "run", **BRIEF)
    return gafade.load_run(folder / "run"), pd.read_csv(folder / "t.csv"), values


def test_it_is_scikit_learns_model_on_the_values_worked_by_hand(clinic):
    run, frame, values = clinic
    pipeline, model = pickle.loads(pickle.dumps(run.pipeline())), LogisticRegression(C=run.c, tol=1e-9, max_iter=999)
    np.testing.assert_allclose(pipeline[0].transform(frame), values)
    theirs = make_pipeline(SimpleImputer(), StandardScaler(), model).fit(values, frame.label)
    for own in (pipeline, clone(pipeline).fit(frame, frame.label)):
        assert own.predict_proba(frame.iloc[:, ::-1]) == pytest.approx(theirs.predict_proba(values), abs=1e-5)
    assert pipeline[:-1].get_feature_names_out()[:4].tolist() == ["Aid=cane", "Aid=none at all", "Aid=walker", "age"]


def test_one_row_alone_is_read_as_it_was_among_the_others(clinic):
    run, frame, _ = clinic
    pipeline = run.pipeline()
    alone = [pd.read_csv(io.StringIO(frame[at : at + 1].to_csv(index=False))) for at in range(20)]
    assert np.vstack(list(map(pipeline.predict_proba, alone))) == pytest.approx(pipeline.predict_proba(frame[:20]))


def test_new_rows_that_differ_are_told_of_or_refused(clinic):
    columns, row = clinic[0].pipeline()[0], clinic[1][:1]
    with pytest.warns(UserWarning, match="'crutch' is read as none of its categories"):
        assert columns.transform(row.assign(**{"Aid ": "crutch"}))[0, :3].tolist() == [0, 0, 0]
    for changed, message in (
        (row.assign(weight="150 lb"), "column 'weight': '150 lb' is not in the unit that the table had, kg"),
        (row.assign(gait="1.2.3"), "column 'gait'"),
        (row.drop(columns="age"), "Check 'age'"),
        (row.to_numpy(), "takes a DataFrame"),
    ):
        with pytest.raises(InputError, match=message):
            columns.transform(changed)


@pytest.mark.parametrize("labels", [[0, 1], [False, True], [10, 2, 7], ["1", "2", "3"], ["fall", "adl"], ["b", "a"]])
@pytest.mark.parametrize("options", [{}, {"classifier": "cart", "balance": "smote"}])
def test_it_predicts_the_tables_own_labels(labels, options):
    rng, number = np.random.default_rng(0), np.arange(60) % len(labels)
    frame = pd.DataFrame({"noise": rng.normal(size=60), "x": number + rng.normal(0, 0.05, 60)})
    frame["label"] = np.array(labels)[number]
    pipeline = gafade.select(frame, **BRIEF, **options).pipeline()
    assert pipeline.predict(frame[["x"]]).tolist() == frame.label.tolist()


def test_a_run_on_recordings_has_none(run):
    with pytest.raises(InputError, match="This one has a detector"):
        run.pipeline()


@pytest.mark.parametrize("name", ["compared-v1", "compared-v2"])
def test_a_run_of_an_earlier_release_has_one_for_plain_numbers(name):
    run = gafade.load_run(FIXTURES / name)
    values, labels = run.problem.training_rows(run.point.mask)
    frame = pd.DataFrame(values, columns=run.summary["chosen"]["features"])
    assert (
        len(
            set(
                zip(
                    run.pipeline().predict(frame), run.settings.learner.fit(values, labels).predict(values), strict=True
                )
            )
        )
        == 2
    )
    with pytest.raises(InputError, match="'yes'"):
        run.pipeline().predict(frame.map(lambda _: "yes"))


def two_kinds(first, second):
    rng = np.random.default_rng(0)
    is_second = rng.random(120) < 0.3
    return pd.DataFrame({"a": rng.normal(4 * is_second), "label": np.where(is_second, second, first)})


@pytest.mark.parametrize(("balance", "classifier"), [("cascade", "lr"), ("cascade", "cart"), ("ranking", "svm")])
@pytest.mark.parametrize("labels", [("adl", "fall"), ("normal", "fall"), (-1, 1), ("cat", "dog"), (2, 7)])
def test_a_balance_for_two_classes_gives_the_tables_own_labels(balance, classifier, labels):
    table, options = two_kinds(*labels), BRIEF | {"balance": balance, "classifier": classifier, "inner": 2}
    run = gafade.select(table, **options)
    pipeline = run.pipeline()
    searched = run.settings.learner.fit(table[["a"]].to_numpy(), run.problem.units.label)
    assert list(pipeline.classes_) == sorted(labels)
    assert pipeline.predict(table).tolist() == [labels[int(each)] for each in searched.predict(table[["a"]].to_numpy())]
    assert pipeline.score(table, table.label) > 0.9


@pytest.mark.parametrize("decimal", [".", ","])
def test_labels_with_fractions_stay_numbers(tmp_path, decimal):
    table = two_kinds(10.0, 2.5)
    table.to_csv(tmp_path / "t.csv", index=False, sep=";", decimal=decimal)
    pipeline = gafade.select(tmp_path / "t.csv", **BRIEF).pipeline()
    assert pipeline.classes_.tolist() == [2.5, 10.0]
    assert (pipeline.predict(table) == table.label).mean() > 0.9


@pytest.mark.parametrize(("thousands", "decimal"), [(",", "."), (".", ",")])
def test_a_pipeline_reads_the_thousands_separators_of_its_own_table(tmp_path, thousands, decimal):
    table = two_kinds("no", "yes")
    steps = (20_000 + 1000 * table.a).astype(int)
    written = {"steps": [f"{each:,}".replace(",", thousands) for each in steps], "noise": table.a.array[::-1]}
    pd.DataFrame(written | {"label": table.label}).to_csv(tmp_path / "t.csv", index=False, sep=";", decimal=decimal)
    pipeline = gafade.select(tmp_path / "t.csv", max_features=1, keep="steps", **BRIEF).pipeline()
    rows = pd.read_csv(tmp_path / "t.csv", sep=";", dtype=str)
    assert pipeline[0].transform(rows).ravel().tolist() == steps.tolist()
