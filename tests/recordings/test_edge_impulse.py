"""Edge Impulse's export. All values are simulated."""

import json

import numpy as np
import pytest
from recordings.exports import G, assert_only_signal, frame, total, write, zipped

import gafade
from gafade.files import whole


def sample(xyz, **changes):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    payload = {"interval_ms": 16, "sensors": sensors, "values": (G * xyz).tolist(), **changes}
    return json.dumps({"protected": {"ver": "v1", "alg": "none"}, "signature": "0" * 64, "payload": payload})


@pytest.mark.parametrize("is_zip", [False, True])
def test_names_give_the_labels(tmp_path, is_zip):
    names = ["testing/fall.m1", "testing/walk.gyro", "training/fall.json.4f.ingestion-7", "training/idle.fall9"]
    signals = [total("/fall" in name, seed) for seed, name in enumerate(names)]
    files = {f"{name}.json": sample(xyz) for name, xyz in zip(names, signals, strict=True)}
    data = gafade.load(write(tmp_path, {"export.zip": zipped(files)} if is_zip else files))
    assert (data.rate_hz, [each.falls for each in data.recordings]) == (62.5, [1, 0, 1, 0])
    for recording, xyz in zip(data.recordings, signals, strict=True):
        np.testing.assert_allclose(recording.signals["sensor"], xyz, atol=1e-5)


def test_the_list_of_labels_wins_over_names(tmp_path):
    spans = [{"label": "adl", "startIndex": 0, "endIndex": 99}, {"label": "fall", "startIndex": 100, "endIndex": 299}]
    listed = [
        {"path": "walk.1.json", "label": {"type": "label", "label": "fall"}, "metadata": {"Subject": "ann"}},
        {"path": "walk.2.json", "label": {"type": "multi-label", "labels": spans}, "metadata": {"subject": "bob"}},
    ]
    files = {f"training/{each['path']}": sample(total(seed=at)) for at, each in enumerate(listed)}
    data = gafade.load(write(tmp_path, files | {"training/info.labels": json.dumps({"version": 1, "files": listed})}))
    found = [
        (each.subject, [(own.start, own.stop, own.is_fall) for own in each.activities]) for each in data.recordings
    ]
    assert found == [("ann", [(0, 300, True)]), ("bob", [(0, 100, False), (100, 300, True)])]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_file_in_any_encoding(tmp_path, encoding):
    data = gafade.load(write(tmp_path, {"fall.1.json": sample(total()).encode(encoding)}) / "fall.1.json")
    assert_only_signal(data, total())
    assert data.falls == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (sample(total())[:900], "line 1, character .*is not JSON"),
        (sample(total(), interval_ms=0), "needs interval_ms"),
        (sample(total(), values=[[0, 0, 1], [0, 1]]), "row 2 of values"),
        (sample(total(), values=[[0, 0, True]]), "row 1 of values"),
        (sample(total(), sensors=[1]), "needs a name"),
        ('{"payload": ' + "[" * 10**6, "nested 1,000,001 levels"),
        ("[" * 10**5 + "]" * 10**5, "nested 100,000 levels"),
        ('{"other": "[[[["}', "Only Edge Impulse's format"),
    ],
    ids=range(8),
)
def test_a_faulty_file_is_refused(tmp_path, content, cause):
    with pytest.raises(gafade.InputError, match=rf"a\.json.*{cause}"):
        gafade.load(write(tmp_path, {"a.json": content}) / "a.json")


def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(whole, "MAX_CHARACTERS", 1000)
    with pytest.raises(gafade.InputError, match="over the limit"):
        gafade.load(write(tmp_path, {"a.json": sample(total()), "b.json": sample(total())}))


def labels_of(folder, **options):
    data = gafade.load(folder, window_s=2, **options)
    return [(each.subject, [(own.start, own.label) for own in each.activities]) for each in data.recordings]


def test_a_table_has_its_label_before_the_first_dot(tmp_path):
    names = ["testing/walk.3k9ab.s1", "training/sit.3k0ab.s1", "training/sit.3k0ab.s2"]
    files = {f"{name}.csv": frame(G * total(seed=seed), ("accX", "accY", "accZ")) for seed, name in enumerate(names)}
    assert labels_of(write(tmp_path, files)) == [("", [(0, label)]) for label in ("walk", "sit", "sit")]
    assert labels_of(tmp_path / "training") == [("", [(0, "sit")])] * 2


@pytest.mark.parametrize("is_inside", [False, True])
def test_structured_labels_may_be_in_either_place(tmp_path, is_inside):
    spans = [{"startIndex": 0, "endIndex": 124, "label": "walk"}, {"startIndex": 125, "endIndex": 299, "label": 7}]
    files = {"rec.0.json": sample(total(), **{"structured_labels": spans} if is_inside else {})}
    if not is_inside:
        files["structured_labels.labels"] = json.dumps({"version": 1, "structuredLabels": {"rec.0.json": spans}})
    assert labels_of(write(tmp_path, files)) == [("", [(0, "walk"), (125, "7")])]


def listed_export(folder, label_of, has_lines=False):
    items = [
        {"path": f"{number}.json", "label": label_of(name), "metadata": {"subject": 1000001 + number}}
        for number, name in enumerate(["walk", "sit"])
    ]
    lines = [{"__ndjson": True, "version": 1}, *({"__key": "files", "__item": item} for item in items)]
    text = "".join(f"{json.dumps(line)}\n" for line in lines) if has_lines else json.dumps({"files": items})
    return write(folder, {"0.json": sample(total()), "1.json": sample(total(seed=1)), "info.labels": text})


@pytest.mark.parametrize("has_lines", [False, True])
@pytest.mark.parametrize(
    "label_of",
    [
        lambda name: {"type": "label", "label": name},
        lambda name: {"type": "keyvalue-labels", "labels": {"motion": name}},
        lambda name: {"type": "keyvalue-labels", "labels": {"room": "B", "activity": name}},
    ],
)
def test_a_list_may_have_lines_and_keys_and_numbered_subjects(tmp_path, label_of, has_lines):
    expected = [("1000001", [(0, "walk")]), ("1000002", [(0, "sit")])]
    assert labels_of(listed_export(tmp_path, label_of, has_lines)) == expected


def test_one_of_several_keys_must_be_named(tmp_path):
    listed_export(tmp_path, lambda name: {"type": "keyvalue-labels", "labels": {"room": "B", "motion": name}})
    with pytest.raises(gafade.InputError, match=r"info\.labels: its labels have the keys room, motion"):
        labels_of(tmp_path)
    assert [labels for _, labels in labels_of(tmp_path, columns={"label": "motion"})] == [[(0, "walk")], [(0, "sit")]]
