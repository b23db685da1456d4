"""A table in a file for each class, with its subjects in a third file, or as arrays. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from recordings.exports import write, zipped
from support import QUICK

import gafade
from gafade.options.selecting import TableColumns
from gafade.report.page import repeat_command
from gafade.tables.read import read_feature_table
from gafade.tables.reading import TableReading

CLASSES, SUBJECTS = np.repeat(["hold", "swipe", "twist"], 20), np.tile([7, 8, 9, 10], 15)
ROWS = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 4)).round(3), columns=["peak", "spread", "tilt", "lag"])
ROWS["tilt"] += 6 * (np.arange(60) // 20)


def read(*data, **columns):
    return read_feature_table(list(data), TableColumns(**columns), TableReading())


def by_class(pattern, parts=1, **options):
    return {
        pattern.format(name=name, part=part): rows.iloc[20 // parts * part : 20 // parts * (part + 1)].to_csv(
            index=False, **options
        )
        for name, rows in ROWS.groupby(CLASSES)
        for part in range(parts)
    }


@pytest.mark.parametrize(
    "files",
    [
        by_class("{name}.csv") | {"README.txt": "Simulated.", "plot.png": b"\0"},
        by_class("{name}.csv") | {"swipe.csv": ROWS[20:40].iloc[:, ::-1].to_csv(index=False, sep=";", decimal=",")},
        by_class("{name}_{part}.txt", 2, header=False),
        by_class("{name}/take{part}.csv", 2),
        by_class("train_{part}/{name}.csv", 1),
        {"all.zip": zipped(by_class("{name}.csv"))},
    ],
    ids=range(6),
)
def test_each_file_is_a_class(tmp_path, files):
    table = read(write(tmp_path, files))
    np.testing.assert_array_equal(table.values, ROWS)
    assert table.written.tolist() == CLASSES.tolist()


def test_such_files_are_selected_from_and_repeated(tmp_path):
    paths = sorted(write(tmp_path, by_class("{name}.csv")).iterdir())
    run = gafade.select(paths, table=True, classifier="lr", **QUICK)
    assert run.summary["chosen"]["features"] == ["tilt"]
    assert " ".join(map(str, paths)) in repeat_command(run, "run")
    assert read(*paths[:2]).classes == ("hold", "swipe")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"twist.csv": ROWS[40:].drop(columns="lag")}, r"twist\.csv: its columns differ .* 'lag'"),
        ({"twist.csv": ROWS[40:].astype(str).replace(str(ROWS.lag[45]), "1.2.3")}, r"twist\.csv, line 7, column 'lag'"),
    ],
)
def test_a_fault_names_its_own_file(tmp_path, changes, cause):
    with pytest.raises(gafade.InputError, match=cause):
        read(write(tmp_path, by_class("{name}.csv") | changes))


def test_names_that_may_not_be_the_classes_are_not_taken(tmp_path):
    with pytest.raises(gafade.InputError, match="has no column 'label'"):
        read(write(tmp_path / "split", {"train.csv": ROWS[:40], "test.csv": ROWS[40:]}))
    folder = write(tmp_path / "people", by_class("ann/{name}.csv") | by_class("bob/{name}.csv"))
    with pytest.raises(gafade.InputError, match="both its folders and its files"):
        read(folder)
    table = read(folder, label="file", subject="folder")
    assert (table.classes, table.subjects, table.features) == (("hold", "swipe", "twist"), ("ann", "bob"), tuple(ROWS))


@pytest.mark.parametrize("has_header", [False, True])
def test_the_subjects_may_be_in_a_third_file(tmp_path, has_header):
    tables = {"X.txt": ROWS, "y.txt": pd.DataFrame({"kind": CLASSES}), "subject.txt": pd.DataFrame({"who": SUBJECTS})}
    write(tmp_path, {name: rows.to_csv(index=False, header=has_header, sep=" ") for name, rows in tables.items()})
    for data in ([tmp_path], [tmp_path / name for name in tables]):
        table = read(*data)
        np.testing.assert_array_equal(table.values, ROWS)
        assert table.written.tolist() == CLASSES.tolist()
        assert [table.subjects[number] for number in table.subject] == list(map(str, SUBJECTS))
    (tmp_path / "subject.txt").rename(tmp_path / "z.txt")
    with pytest.raises(gafade.InputError, match="either may hold the subjects"):
        read(tmp_path)


def test_a_wide_array_keeps_its_rows(tmp_path):
    values = np.random.default_rng(0).normal(size=(60, 90))
    np.savez(tmp_path / "all.npz", X=values, y=CLASSES)
    np.save(tmp_path / "X.npy", values)
    np.save(tmp_path / "y.npy", CLASSES)
    for data in (["all.npz"], ["X.npy", "y.npy"]):
        table = read(*(tmp_path / name for name in data))
        np.testing.assert_array_equal(table.values, values)
        assert table.written.tolist() == CLASSES.tolist()


def test_the_command_that_repeats_a_run_names_the_whole_folder(tmp_path):
    write(tmp_path, {"X.csv": ROWS, "y.csv": pd.DataFrame({"label": CLASSES})})
    run = gafade.select(tmp_path, table=True, classifier="lr", outer="none", **QUICK)
    assert f"select {tmp_path} " in repeat_command(run, "run")
