import zipfile
from collections import Counter

import numpy as np
import pytest
from support import assert_same_recordings

import gafade


def umafall_text(value="1.0"):
    """A made-up file in UMAFall's layout: a 20 Hz waist tag with a gyroscope, and a 200 Hz phone."""
    header = "% Name: made up\n   \n%AA:BB:CC:DD:EE:FF; 2; WAIST; SensorTag\n% TimeStamp; Sample No\n"
    phone = [f"{5 * at};{at};0;1;0;0;0" for at in range(400)]
    waist = [f"{50 * at};{at};{value if at == 3 else 1};0;0;0;2" for at in range(40)]
    return header + "\n".join([*phone, *waist, *(f"{50 * at};{at};250;0;0;1;2" for at in range(40))]) + "\n"


def test_umafall_layout_with_a_damaged_file(tmp_path):
    (tmp_path / "UMAFall_Subject_01_Fall_forwardFall_1_2016-06-13_20-00-00.csv").write_text(umafall_text())
    (tmp_path / "UMAFall_Subject_02_ADL_Walking_1_2016-06-13_20-00-00.csv").write_text(umafall_text("1.012.598"))
    data = gafade.load(tmp_path)
    assert (data.rate_hz, data.placements, data.subjects, data.falls) == (20, ("waist", "pocket"), ("01",), 1)
    np.testing.assert_allclose(
        data.recordings[0].samples(data.placements),
        np.tile([1, 0, 0, 0, 1, 0], (41, 1))[: len(data.recordings[0])],
        atol=1e-6,
    )
    assert [(fault.recording[:18], fault.detail) for fault in data.faults if fault.kind == "damaged"] == [
        ("UMAFall_Subject_02", "left out: line 408 has '1.012.598', which is not a number")
    ]
    assert gafade.load(tmp_path, placements=["pocket"]).rate_hz == 200


def test_cogent_layout_makes_spans(tmp_path):
    grid = np.zeros((600, 17))
    grid[:, 1], grid[:, 8], grid[:, 3], grid[200:300, 16], grid[400:500, 16] = 1, -1, 90, 6, 3
    np.savetxt(tmp_path / "subject_7", grid, delimiter=",", fmt="%g")
    (recording,) = gafade.load(tmp_path).recordings
    assert (recording.subject, recording.rate_hz) == ("subject_07", 100)
    assert recording.samples(["chest", "thigh"])[0].tolist() == [0, 1, 0, -1, 0, 0]
    assert [(each.start, each.is_fall) for each in recording.activities] == [
        (0, False),
        (200, True),
        (300, False),
        (400, False),
        (500, False),
    ]


def test_real_umafall_has_its_known_counts_and_faults(umafall):
    complete = umafall.with_all(umafall.placements)
    assert (len(umafall.recordings), umafall.falls) == (726, 208)
    assert (len(complete.recordings), complete.falls, len(complete.subjects)) == (513, 138, 18)
    kinds = Counter(fault.kind for fault in umafall.faults)
    assert kinds["damaged"] == 20
    assert min(kinds["wrong scale"], kinds["gap"], kinds["clipping"]) >= 29
    assert min(np.linalg.norm(xyz, axis=1).mean() for each in umafall.recordings for xyz in each.signals.values()) > 0.7


def test_real_sisfall_files_equal_their_rows_in_the_table(real, sisfall, tmp_path):
    sample = gafade.load(real("sisfall-sample.zip"))
    names = {recording.name for recording in sample.recordings}
    assert (len(sisfall.recordings), sisfall.falls, len(sisfall.subjects), len(names)) == (4505, 1798, 38, 42)
    assert "SE15" not in sample.subjects
    assert_same_recordings(
        sample, gafade.Dataset(tuple(each for each in sisfall.recordings if each.name in names), 200)
    )
    zipfile.ZipFile(real("sisfall-sample.zip")).extractall(tmp_path)
    assert_same_recordings(sample, gafade.load(tmp_path))


def test_real_fallalld_is_in_g(real):
    data = gafade.load(real("fallalld-sample.zip"))
    assert (data.rate_hz, data.falls, sum(len(each.signals) for each in data.recordings)) == (238, 4, 20)
    assert {len(each) for each in data.recordings} == {4760}
    assert [data.mean_magnitude_g(name) for name in data.placements] == pytest.approx([1, 1, 1], abs=0.05)


def test_the_simulator_follows_its_seed():
    assert_same_recordings(gafade.simulate(2, seed=3), gafade.simulate(2, seed=3))
    first, second = (gafade.simulate(1, seed=seed).recordings[0].signals["waist"] for seed in (3, 4))
    assert not np.array_equal(first, second)
