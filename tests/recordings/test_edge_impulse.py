"""Edge Impulse's export. All values are simulated."""

import json

import numpy as np
import pytest
from recordings.exports import G, assert_only_signal, total, write, zipped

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
