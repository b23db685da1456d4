"""Labels from Label Studio, and from a label track beside each recording. All values are simulated."""

import json

import numpy as np
import pandas as pd
import pytest
from recordings.exports import frame, total, write

import gafade

SUBJECTS = ("user1", "user2", "user3")
EXPECTED = [(0, 100, "rest"), (100, 150, ""), (150, 300, "scrub")]
CLOCKS = {
    "s": np.arange(300) / 50,
    "ms": np.arange(300) * 20,
    "epoch": 1_900_000_000_000 + np.arange(300) * 20,
    "date": pd.date_range("2031-01-02 10:00", periods=300, freq="20ms").strftime("%Y-%m-%d %H:%M:%S.%f"),
}


def recordings(clock="s"):
    return {f"data/{name}.csv": frame(total(seed=at)).assign(time=CLOCKS[clock]) for at, name in enumerate(SUBJECTS)}


def spans_of(data):
    """The last sample of a recording may lie beyond its last region."""
    return {
        recording.subject: [
            (each.start, 300 if each.stop > 298 else each.stop, each.label) for each in recording.activities
        ][:3]
        for recording in data.recordings
    }


def regions(values):
    bounds = np.asarray(values).tolist()
    return [
        {"start": bounds[start], "end": bounds[end], "instant": start == end, "timeserieslabels": [label]}
        for start, end, label in [(150, 299, "scrub"), (0, 100, "rest"), (120, 120, "knock")]
    ]


def export(kind, drawn):
    files = [f"/data/upload/1/0a1b2c3{at}-{name}.csv" for at, name in enumerate(SUBJECTS)]
    if kind == "csv":
        return {"export.csv": pd.DataFrame({"id": [1, 2, 3], "csv": files, "label": json.dumps(drawn)})}
    if kind == "min":
        return {"export.json": json.dumps([{"csv": file, "label": drawn} for file in files])}
    result = [{"type": "timeserieslabels", "value": region} for region in drawn]
    annotations = [{"result": result}, {"result": result, "was_cancelled": True}]
    tasks = [{"data": {"csv": file}, "annotations": annotations, "drafts": [{"result": result}]} for file in files]
    return {"export.json": json.dumps(tasks)}


@pytest.mark.parametrize("kind", ["csv", "json", "min"])
@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("counts_rows", [False, True])
def test_label_studio_s_regions_are_on_the_clock_or_count_rows(tmp_path, kind, clock, counts_rows):
    labels = export(kind, regions(np.arange(300) if counts_rows else CLOCKS[clock]))
    write(tmp_path, recordings(clock) | labels)
    data = gafade.load(tmp_path / "data", window_s=2, spans=tmp_path / next(iter(labels)))
    assert spans_of(data) == dict.fromkeys(SUBJECTS, EXPECTED)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("user2", "user9", "task 2: .*user9.* names none of the recordings"),
        ("user2", "user1", "task 2: labels user1 a second time"),
        ('["rest"]', '["rest", "sit"]', "task 1: a region has the labels"),
        ("5.98", "75.5", "task 1: 3 to 75.5 s is no span of user1"),
        ("5.98", '"soon"', "task 1: a region starts or ends at 'soon'"),
        ("timeserieslabels", "choices", "is not Label Studio's export"),
        ("[{", "[" * 99 + "{", "nested"),
    ],
)
def test_a_fault_in_the_export_has_its_place(tmp_path, old, new, cause):
    text = export("min", regions(CLOCKS["s"]))["export.json"].replace(old, new)
    write(tmp_path, recordings() | {"export.json": text})
    with pytest.raises(gafade.InputError, match=cause):
        gafade.load(tmp_path / "data", window_s=2, spans=tmp_path / "export.json")


TRACK = "0.000000\t2.000000\trest\n\\\t1.5\t8.0\n2.4\t2.4\tknock\n3.000000\t6.000000\tscrub\n"


@pytest.mark.parametrize(
    ("path", "track"),
    [
        ("data/{}.txt", TRACK),
        ("data/{}_labels.txt", TRACK.replace(".", ",").replace("\n", "\r\n")),
        ("data/{}.labels.csv", "start,end,label\n0,2,rest\n3,6,scrub\n"),
        ("labels/{}.lab", "0 2 rest\n3 6 scrub"),
    ],
)
def test_a_track_beside_each_recording_needs_no_option(tmp_path, path, track):
    write(tmp_path, recordings("epoch") | {path.format(name): track for name in SUBJECTS})
    data = gafade.load(tmp_path, window_s=2)
    assert spans_of(data) == dict.fromkeys(SUBJECTS, EXPECTED)
    assert not (data.faults or data.passed_over or data.unused)


def test_tracks_may_be_given_as_a_folder_or_alone(tmp_path):
    write(tmp_path, recordings() | {f"marks/{name}.txt": TRACK for name in SUBJECTS})
    assert spans_of(gafade.load(tmp_path / "data", window_s=2, spans=tmp_path / "marks")) == dict.fromkeys(
        SUBJECTS, EXPECTED
    )
    alone = gafade.load(tmp_path / "data/user1.csv", window_s=2, spans=tmp_path / "marks/user2.txt")
    assert spans_of(alone) == {"": EXPECTED}


def test_numbered_labels_are_no_samples_and_a_recording_without_a_track_has_none(tmp_path):
    tracks = {f"data/{name}.txt": "0\t2.1\t1\n2\t4\t2\n4\t6\t1\n" for name in SUBJECTS[:2]}
    first, _, last = gafade.load(write(tmp_path, recordings() | tracks), window_s=2).recordings
    assert [(each.start, each.label) for each in first.activities] == [(0, "1"), (105, "2"), (200, "1")]
    assert not last.activities


@pytest.mark.parametrize(
    ("track", "cause"),
    [
        ("0\t4\trest\n2\t6\tscrub\n", "line 2: starts before"),
        ("0\t600\trest\n", "line 1: 0 to 600 s"),
        ("0\t4\trest\n4\tend\tscrub\n", "line 2, column 'end_s'"),
    ],
)
def test_a_fault_in_a_track_has_its_line(tmp_path, track, cause):
    with pytest.raises(gafade.InputError, match=rf"user1\.txt, {cause}"):
        gafade.load(write(tmp_path, recordings() | {"data/user1.txt": track}), window_s=2)


def test_a_track_may_label_the_files_of_a_folder(tmp_path):
    files = {
        f"{name}/{file}": content
        for at, name in enumerate(SUBJECTS)
        for file, content in {
            "waist_acc.csv": frame(total(seed=at)),
            "wrist_acc.csv": frame(total(seed=9 + at)),
            "labels.txt": TRACK,
        }.items()
    }
    data = gafade.load(write(tmp_path, files), window_s=2)
    assert (spans_of(data), data.placements) == (dict.fromkeys(SUBJECTS, EXPECTED), ("waist", "wrist"))
