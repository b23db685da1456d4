"""`inspect` accounts for all that the files hold. All values are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
from recordings.exports import G, bare, frame, total, write
from scipy.io import savemat

import gafade


@pytest.fixture
def inspected(cli):
    def inspect(path, *options):
        code, out, error = cli("inspect", path, *options, "--json")
        assert code == 0, error
        return json.loads(out), cli("inspect", path, *options)[1]

    return inspect


@pytest.mark.parametrize("task", [(), ("--window", 2)])
def test_unused_columns_files_and_lines_are_named(tmp_path, inspected, task):
    files = {
        f"S{subject}/{label}.csv": "Logger 2.1\n"
        + frame(total(seed=subject + len(label)), battery=3.7).to_csv(index=False)
        for subject in (1, 2)
        for label in ("fall", "sit_down")
    }
    found, text = inspected(write(tmp_path, files | {"setup.jpg": b"\0", "people.csv": "name,age\nann,70\n"}), *task)
    assert found["not_used"] == {"lines": {"Logger 2.1": 4}, "columns": {"battery": 4}, "files": {"setup.jpg": 1}}
    assert list(found["passed_over"]) == ["people.csv"]
    assert {label: each["recordings"] for label, each in found["by_label"].items()} == {"fall": 2, "sit down": 2}
    for name in ("battery", "setup.jpg", "people.csv", "4 lines above", "\nS1 ", "\nS2 ", "\nfall ", "\nsit down "):
        assert text.count(name) == 1, name
    assert not found["warnings"]


def test_unused_variables_and_sheets_are_named(tmp_path, inspected):
    savemat(tmp_path / "a.mat", {"acc": total(), "fs": 50, "markers": np.arange(4.0), "notes": {"room": "B"}})
    assert inspected(tmp_path / "a.mat")[0]["not_used"] == {"variables": {"markers": 1, "notes room": 1}}
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"age": [70]}).to_excel(book, sheet_name="About")
        frame(total()).to_excel(book, sheet_name="Samples", index=False)
    assert inspected(tmp_path / "a.xlsx")[0]["not_used"] == {"sheets": {"About": 1}}


def test_a_class_without_a_window_is_listed(tmp_path, inspected):
    labels = ["sit"] * 130 + ["twitch"] * 10 + ["walk"] * 160
    text = inspected(write(tmp_path, {"a.csv": frame(total(), label=labels)}) / "a.csv", "--window", 2)[1]
    assert ["twitch", "0", "0.0", "0"] in map(str.split, text.splitlines())


@pytest.mark.parametrize(
    ("names", "warning"),
    [(["walk_1", "walk_2"], "only one class, 'walk'"), (["walk_ab", "walk_cd", "sit_ef"], "a class of its own")],
)
def test_one_class_or_a_class_for_each_file_draws_a_warning(tmp_path, inspected, names, warning):
    files = {f"{name}.csv": frame(total(seed=seed)) for seed, name in enumerate(names)}
    (only,) = inspected(write(tmp_path, files), "--window", 2)[0]["warnings"]
    assert warning in only


def test_a_table_of_one_class_draws_a_warning(tmp_path, inspected):
    write(tmp_path, {"a.csv": pd.DataFrame({"peak": [1.5, 0.2, 3.1], "label": "walk"})})
    assert "only one class, 'walk'" in inspected(tmp_path / "a.csv", "--table")[0]["warnings"][0]


def test_a_star_takes_as_little_as_it_can_and_says_so(tmp_path):
    files = {
        f"{label}/{number}_{label}_{subject}_2031020{number}_1100.csv": frame(total(seed=subject + number))
        for subject in (507, 612, 733)
        for number, label in enumerate(("graze", "lie"))
    }
    data = gafade.load(write(tmp_path, files), window_s=2, layout="{label}/*_*_{subject}_*.csv")
    assert data.subjects == ("507", "612", "733")
    assert any("has the subject '507', not '20310200'" in guess for guess in data.guesses)
    data = gafade.load(tmp_path, window_s=2, layout="{label}/*_*_{subject}_*_*.csv")
    assert not any("more than one way" in guess for guess in data.guesses)


@pytest.mark.parametrize("name", ["labels", "Classes", "activities"])
def test_a_plural_names_the_labels(tmp_path, name):
    savemat(tmp_path / "drill.mat", {"acc": total(), name: np.repeat([1, 2, 3], 100)[:, None].astype(np.uint8)})
    (recording,) = gafade.load(tmp_path, window_s=2, source_rate_hz=50).recordings
    assert [(each.start, each.label) for each in recording.activities] == [(0, "1"), (100, "2"), (200, "3")]


@pytest.mark.parametrize("other", ["0.1 9.7 0.3 1\n0.2 9.8 0.2 1\n", "Checked on day 2.\n"])
def test_a_file_that_is_passed_over_has_no_say_in_the_names(tmp_path, other):
    files = {
        f"trial_subject{number}.log": bare(np.column_stack([G * total(seed=number), np.arange(300) // 150]), " ")
        for number in (1, 2, 3)
    }
    options = {"columns": {"x": 1, "y": 2, "z": 3, "label": 4}, "source_rate_hz": 50, "window_s": 2}
    data = gafade.load(write(tmp_path, files | {"check1.txt": other}), **options)
    assert data.subjects == ("subject1", "subject2", "subject3")
    assert list(data.passed_over) == ["check1.txt"]
