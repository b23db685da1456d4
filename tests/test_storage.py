import csv
import errno
import io
import os

import pytest

from gafade import InputError
from gafade.storage.atomic import write_files
from gafade.storage.formats import reading_json, to_csv


@pytest.mark.parametrize("text", ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "  =1", "\r=1"])
def test_text_cannot_become_a_formula(text):
    assert list(csv.reader(io.StringIO(to_csv(["a", "b"], [[text, -1.5]]), newline="")))[1] == [f"'{text}", "-1.5"]


def test_text_with_a_semicolon_stays_one_cell():
    assert to_csv(["a"], [["x;=1"]]) == 'a\n"x;=1"\n'


def test_a_full_disk_leaves_every_old_file(tmp_path, monkeypatch):
    write_files({tmp_path / "a": "old", tmp_path / "b": "old"})
    calls = iter([None, OSError(errno.ENOSPC, "No space left on device")])

    def fsync(_):
        if error := next(calls):
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match=r"b: cannot be written \(No space left"):
        write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "damaged"),
        ("[]", "no format_version"),
        ('{"format_version": 99}', "Upgrade"),
        ('{"format_version": 1}', "'key' is missing"),
    ],
)
def test_a_bad_stored_file_is_named(tmp_path, text, message):
    (tmp_path / "f.json").write_text(text)
    with pytest.raises(InputError, match=f"f.json.*{message}"), reading_json(tmp_path / "f.json", "thing") as content:
        content["key"]
