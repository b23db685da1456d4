"""detect, score and export for a run on a table. All data is simulated."""

import io
import json
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from native import SANITIZERS, STRICT, compile_in
from sklearn.metrics import f1_score, mean_absolute_error, r2_score, roc_auc_score
from support import FIXTURES, QUICK

import gafade
from gafade import InputError
from gafade.files import decoding

pytestmark = pytest.mark.filterwarnings("ignore::gafade.errors.Notice")
ODD, CITY, YEAR, SMOKES, AGE = 'größe */ "a,b"??/', "city\\", "built", "=smokes", "age group"
FEATURES = [ODD, CITY, YEAR, SMOKES, AGE]
CITIES = ["Bern", "Köln */", "New York, NY"]
AGES = {"20-29": 24.5, "30-39": 34.5, "40-49": 44.5}
SMALL = QUICK | {"table": True, "outer": "none", "keep": FEATURES, "evaluations": 3}


def mixed_table(rows, label, seed=0):
    rng = np.random.default_rng(seed)
    size, city, year = rng.normal(170, 9, rows).round(1), rng.integers(3, size=rows), rng.normal(2e6, 3, rows).round(2)
    smokes, age = rng.integers(2, size=rows), rng.integers(3, size=rows)
    score = (size - 170) / 9 + (city == 1) + (year - 2e6) / 3 - smokes + age / 2 + rng.normal(0, 0.3, rows)
    labels = {
        "quantity": (5000 + 40 * score).round(2),
        "classes": np.array(["low", 'mid "*/', "=high"])[np.digitize(score, [-0.4, 0.9])],
        "signs": np.digitize(score, [-0.4, 0.9]) - 2,
        "yes/no": np.where(score > 0.5, "Yes", "No"),
    }
    cells = [size, np.array(CITIES)[city], year, np.array(["no", "yes"])[smokes], np.array(list(AGES))[age]]
    table = pd.DataFrame(dict(zip(FEATURES, cells, strict=True))).mask(rng.random((rows, 5)) < 0.1)
    return table.assign(noise=rng.normal(size=rows), label=labels[label])


def trained(folder, label, **options):
    mixed_table(300, label).to_csv(folder / "table.csv", index=False)
    return gafade.select(folder / "table.csv", out=folder / "run", **SMALL | {"classifier": "lr"} | options)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("classes")
    trained(folder, "classes", max_features=5)
    return folder


def detected(cli, run, path, *options):
    code, out, err = cli("detect", run, path, *options)
    assert code == 0, err
    return pd.read_csv(io.StringIO(out), dtype={"label": str}, keep_default_na=False)


def by_the_header(header, new):
    """Rows of numbers, made as a reader of the header would make them."""
    literals = re.search(r"_COLUMN_NAMES \{(.*)\}", header)[1]
    names = [eval(f"b{literal}").decode() for literal in re.findall(r'"[^"]*"', literals)]
    numbers = {
        CITY: {city: int(re.search(rf'(\d) "{city[:4].lower()}', header)[1]) for city in CITIES} | {"Oslo": -1},
        SMOKES: {"no": 0, "yes": 1},
        AGE: AGES,
    }
    rows = np.column_stack([new[name].map(numbers[name]) if name in numbers else new[name] for name in names])
    return "\n".join(",".join(map(repr, row)) for row in rows.astype(float).tolist())


@pytest.mark.parametrize(
    ("label", "options"),
    [
        *((label, {"classifier": kind}) for label in ("classes", "quantity") for kind in ("lr", "cart", "trees")),
        ("yes/no", {"classifier": "svm"}),
        ("yes/no", {"classifier": "trees"}),
        ("yes/no", {"balance": "ranking", "fall_labels": "No"}),
    ],
)
def test_detect_the_pipeline_and_the_c_agree(cli, tmp_path, label, options):
    run, new = trained(tmp_path, label, **options), mixed_table(400, label, seed=1)
    new.loc[5, CITY] = "Oslo"
    new.iloc[::-1, ::-1].iloc[::-1].to_csv(tmp_path / "new.csv", index=False)
    rows, known = detected(cli, tmp_path / "run", tmp_path / "new.csv"), run.pipeline().predict(new)
    assert cli("export", tmp_path / "run", "--out", tmp_path / "c")[0] == 0
    compile_in(tmp_path / "c", *STRICT, *SANITIZERS, "example.c", "table_model.c", "-lm")
    text = by_the_header((tmp_path / "c" / "table_model.h").read_text(encoding="utf-8"), new)
    lines = subprocess.run([tmp_path / "c" / "a.out"], input=text, capture_output=True, encoding="utf-8").stdout
    if label == "quantity":
        assert rows.prediction.tolist() == pytest.approx(known, abs=1e-6)
        assert list(map(float, lines.split())) == pytest.approx(known, abs=1e-3)
        return
    probabilities, labels = zip(*(line.split(" ", 1) for line in lines.splitlines()), strict=True)
    assert rows.label.str.removeprefix("'").tolist() == known.tolist() == list(labels)
    assert list(map(float, probabilities)) == pytest.approx(rows.probability.tolist(), abs=2e-4)
    assert len(set(labels)) > 1


def test_detect_needs_only_the_chosen_columns_and_keeps_a_row_that_is_all_missing(cli, folder, tmp_path):
    new = mixed_table(30, "classes", seed=1)[FEATURES]
    new.iloc[[0, 7, 28]] = np.nan
    new.to_csv(tmp_path / "new.csv", index=False)
    assert cli("detect", folder / "run", tmp_path / "new.csv", "--out", tmp_path / "out.csv")[:2] == (0, "")
    rows, pipeline = pd.read_csv(tmp_path / "out.csv"), gafade.load_run(folder / "run").pipeline()
    assert rows.probability.tolist() == pytest.approx(pipeline.predict_proba(new).max(axis=1), abs=1e-4)


SAVED = {
    "semicolons and commas": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=","),
    "utf-16 with tabs": lambda table, path: table.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    "with an index": lambda table, path: table.to_csv(path),
    "under a title": lambda table, path: path.write_text("New rows\n\n" + table.to_csv(index=False), "utf-8"),
    "in capitals": lambda table, path: table.rename(columns=str.upper).to_csv(path, index=False),
    "with empty rows below": lambda table, path: path.write_text(
        table[FEATURES].to_csv(index=False) + ",,,,\n \n", "utf-8"
    ),
    "in a code fence": lambda table, path: path.write_text(f"```\n{table.to_csv(index=False)}```\n", "utf-8"),
    "parquet": lambda table, path: table.to_parquet(path),
    "turned": lambda table, path: table.rename(index="row {}".format).T.to_csv(path),
    "described": lambda table, path: pd.concat([table[:1].map(lambda _: "as asked"), table]).to_csv(path, index=False),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_gives_the_same_rows(cli, folder, tmp_path, way):
    new = mixed_table(30, "classes", seed=1)
    new.to_csv(tmp_path / "plain.csv", index=False)
    SAVED[way](new, tmp_path / "saved.csv")
    plain, saved = (detected(cli, folder / "run", tmp_path / name) for name in ("plain.csv", "saved.csv"))
    assert len(plain) == 30
    assert saved.equals(plain)


def test_one_row_is_read_with_the_marks_of_the_training_table(cli, tmp_path):
    values = np.random.default_rng(0).uniform(0, 4000, 40).round(1)
    (tmp_path / "table.csv").write_text("w;label\n" + "".join(f"{v};{2 * v}\n" for v in values).replace(".", ","))
    gafade.select(tmp_path / "table.csv", table=True, c=1e9, out=tmp_path / "run", **QUICK)
    for text, expected in (("1,234", 2.468), ("1.234", 2468), ("1.5", 3)):
        (tmp_path / "new.csv").write_text(f"w;other\n{text};x\n")
        assert detected(cli, tmp_path / "run", tmp_path / "new.csv").prediction[0] == pytest.approx(expected, abs=1e-3)


def test_a_large_file_comes_in_blocks_and_a_late_fault_leaves_no_file(cli, folder, tmp_path, monkeypatch):
    new = mixed_table(3000, "classes", seed=1)
    new.to_csv(tmp_path / "new.csv", index=False)
    whole = detected(cli, folder / "run", tmp_path / "new.csv")
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 20_000)
    assert detected(cli, folder / "run", tmp_path / "new.csv").equals(whole)
    new.astype({YEAR: object}).assign(**{YEAR: [*new[YEAR][:-1], "2O1.5"]}).to_csv(tmp_path / "new.csv", index=False)
    code, out, err = cli("detect", folder / "run", tmp_path / "new.csv")
    assert (code, 1000 < len(out.splitlines()) < 3001) == (2, True)
    assert "line 3001, column 'built': '2O1.5' is not a number" in err
    assert cli("detect", folder / "run", tmp_path / "new.csv", "--out", tmp_path / "out.csv")[0] == 2
    assert [path.name for path in tmp_path.iterdir()] == ["new.csv"]


def test_a_missing_column_and_an_unseen_category_are_named(cli, folder, tmp_path):
    new = mixed_table(10, "classes", seed=1)
    new.drop(columns=YEAR).to_csv(tmp_path / "new.csv", index=False)
    for command in ("detect", "score"):
        code, out, err = cli(command, folder / "run", tmp_path / "new.csv")
        assert (code, out, "new.csv: has no column 'built'" in err) == (2, "", True)
    new.assign(**{CITY: "Oslo"}).to_csv(tmp_path / "new.csv", index=False)
    assert "'Oslo' is read as none of its categories" in cli("detect", folder / "run", tmp_path / "new.csv")[2]


def test_a_row_of_totals_is_refused(cli, folder, tmp_path):
    mixed_table(10, "classes", seed=1).rename(index={9: "Total"}).to_csv(tmp_path / "new.csv")
    code, out, err = cli("detect", folder / "run", tmp_path / "new.csv")
    assert (code, out, "line 11: seems to be a row of totals" in err) == (2, "", True)


def test_labels_that_are_negative_numbers_stay_numbers(cli, tmp_path):
    trained(tmp_path, "signs")
    assert set(detected(cli, tmp_path / "run", tmp_path / "table.csv").label) == {"-2", "-1", "0"}


def test_a_table_without_a_header_may_lack_its_label(cli, tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 3)).round(3)
    table = pd.DataFrame(values).assign(label=np.where(values[:, 1] > 0, "up", "down")).iloc[:, [3, 0, 1, 2]]
    for name, columns in (("table", table), ("bare", table.iloc[:, 1:]), ("narrow", table.iloc[:, 2:])):
        columns.to_csv(tmp_path / f"{name}.csv", index=False, header=False)
    gafade.select(tmp_path / "table.csv", table=True, out=tmp_path / "run", **QUICK)
    rows = detected(cli, tmp_path / "run", tmp_path / "bare.csv")
    assert rows.equals(detected(cli, tmp_path / "run", tmp_path / "table.csv"))
    assert (rows.label == table.label).mean() > 0.9
    assert "2 columns, where the training table had 4" in cli("detect", tmp_path / "run", tmp_path / "narrow.csv")[2]


def test_libsvm_text_need_not_list_its_last_columns(cli, tmp_path):
    lines = [f"{at % 2} 1:{at % 5} 2:{at % 3}" + " 3:1" * (at % 2) for at in range(60)]
    (tmp_path / "table.txt").write_text("\n".join(lines))
    (tmp_path / "new.txt").write_text("\n".join(lines[::2]))
    gafade.select(tmp_path / "table.txt", table=True, out=tmp_path / "run", **QUICK)
    assert detected(cli, tmp_path / "run", tmp_path / "new.txt").label.tolist() == ["0"] * 30


@pytest.mark.parametrize("label", ["classes", "signs", "yes/no", "quantity"])
def test_score_gives_scikit_learns_scores_of_the_pipeline(cli, tmp_path, label):
    run, new = trained(tmp_path, label), mixed_table(200, label, seed=1).assign(subject=np.arange(200) % 4)
    new.to_csv(tmp_path / "new.csv", index=False)
    scores = json.loads(cli("score", tmp_path / "run", tmp_path / "new.csv", "--json")[1])
    predicted = run.pipeline().predict(new)
    if label == "quantity":
        known = {"r2": r2_score(new.label, predicted), "mae": mean_absolute_error(new.label, predicted)}
    elif label == "yes/no":
        auc = roc_auc_score(new.label, run.pipeline().predict_proba(new)[:, 1])
        known = {"f_score": f1_score(new.label, predicted, pos_label="Yes"), "roc_auc": auc}
    else:
        known = {"f_score": f1_score(new.label, predicted, average="macro")}
    assert {key: scores[key] for key in known} == pytest.approx(known)
    assert {key: gafade.score(run, new)[key] for key in known} == pytest.approx(known)
    assert len(scores["by_subject"]) == 4
    assert gafade.score(run, new, subjects="[01]")["data"]["rows"] == 100
    assert "95% interval" in cli("score", tmp_path / "run", tmp_path / "new.csv")[1]
    assert "trained on" in cli("score", tmp_path / "run", tmp_path / "table.csv")[1]


def test_score_names_labels_that_it_does_not_know(folder):
    new = mixed_table(60, "classes", seed=1)
    scores = gafade.score(folder / "run", new.replace({"label": {"low": "LOW", "=high": "top"}}))
    assert scores["data"]["warnings"] == ["The model does not know 'top', so all such rows are errors."]
    with pytest.raises(InputError, match="no row has one of the run's classes"):
        gafade.score(folder / "run", new.assign(label="other"))
    with pytest.raises(InputError, match="has no column 'label'"):
        gafade.score(folder / "run", new.drop(columns="label"))


def test_export_takes_a_name_and_refuses_what_is_for_recordings(cli, folder, tmp_path):
    assert cli("export", folder / "run", "--out", tmp_path, "--name", "risk")[0] == 0
    (tmp_path / "main.cpp").write_text(
        '#include "risk.h"\nint main() { double v[RISK_COLUMNS] = {}; return risk_predict(v, 0) > 2; }'
    )
    compile_in(tmp_path, *STRICT, "-c", "risk.c")
    compile_in(tmp_path, "main.cpp", "risk.o", compiler="g++")
    assert subprocess.run([tmp_path / "a.out"]).returncode == 0
    for options in (["--integer"], ["--arduino"], ["--name", "double"]):
        assert cli("export", folder / "run", "--out", tmp_path, *options)[0] == 2
    assert "applies to recordings" in cli("detect", folder / "run", folder / "table.csv", "--units", "g")[2]


@pytest.mark.parametrize(("label", "classifier"), [("classes", "knn"), ("quantity", "knn"), ("quantity", "forest")])
def test_a_model_without_c_still_predicts(cli, tmp_path, label, classifier):
    trained(tmp_path, label, classifier=classifier, max_features=5, inner=2)
    assert len(detected(cli, tmp_path / "run", tmp_path / "table.csv")) == 300
    code, _, err = cli("export", tmp_path / "run", "--out", tmp_path / "c")
    assert (code, "cannot be exported" in err) == (2, True)


def test_a_tables_report_speaks_of_tables(tmp_path):
    table = mixed_table(80, "yes/no")
    gafade.select(table, table=True, classifier="lr", out=tmp_path, **QUICK)
    page = (tmp_path / "report.html").read_text()
    headings = re.findall(r"<th>(.*?)</th>", re.search(r'id="rows">(.*?)</tr>', page, re.DOTALL)[1])
    assert headings == ["row", "held-out F", "search F", "search recall", "fitness", "how many", "features"]
    visible = re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert re.findall(r"(?i)\b(?:sensor|alike|placement|window)s?\b", visible) == []
    call = re.search(r'id="repeat">(.*?)</pre>', page)[1].replace("&#39;", "'")
    again = eval(call.replace("(data,", "(table, jobs=1, progress=False,"))
    assert again.front.equals(gafade.load_run(tmp_path).front)


@pytest.mark.parametrize("name", ["compared-v1", "compared-v2", "table-v2", "table-v3"])
def test_a_run_of_an_earlier_release_detects_scores_and_exports(cli, tmp_path, name):
    shutil.copytree(FIXTURES / name, tmp_path / "run")
    run = gafade.load_run(tmp_path / "run")
    features, units = run.summary["chosen"]["features"], run.problem.units
    new = pd.DataFrame(run.problem.tables[0].values[:, run.point.mask], columns=features)
    written = new.replace({"kind": {0: "a", 1: "b", 2: "c"}}) if name == "table-v3" else new
    label = run.data["reading"].get("label", "label")
    written.assign(**{label: units.kind}).to_csv(tmp_path / "new.csv", index=False)
    labels = detected(cli, tmp_path / "run", tmp_path / "new.csv").label
    assert labels.str.lower().tolist() == [str(label).lower() for label in run.pipeline().predict(written)]
    scores = json.loads(cli("score", tmp_path / "run", tmp_path / "new.csv", "--json")[1])
    assert scores["f_score"] == pytest.approx(run.summary["chosen"]["search_f_score"], abs=0.1)
    assert cli("export", tmp_path / "run", "--out", tmp_path)[0] == 0
    compile_in(tmp_path, *STRICT, "example.c", "table_model.c", "-lm")
    text = new.to_csv(index=False, header=False, na_rep="nan")
    lines = subprocess.run([tmp_path / "a.out"], input=text, capture_output=True, text=True).stdout.splitlines()
    assert [line.split(" ", 1)[1] for line in lines] == labels.tolist()
