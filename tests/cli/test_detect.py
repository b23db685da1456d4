import io
import subprocess

import numpy as np
import pandas as pd
import pytest
from support import COMMAND, detector_of, long_frame

import gafade
from gafade.files import decoding


@pytest.fixture
def detector(simulated, tmp_path):
    made = detector_of(simulated, ["waist.impact.max", "waist.event.turn_post"])
    made.save(tmp_path / "detector.json")
    return made


def test_detect_gives_the_detectors_alarms_and_keeps_names_as_text(cli, simulated, detector, tmp_path):
    frame = long_frame(simulated)
    frame.assign(subject="=" + frame.subject, label="whatever").to_csv(tmp_path / "t.csv", index=False)
    assert cli("detect", tmp_path, tmp_path / "t.csv", "--out", tmp_path / "alarms.csv")[0] == 0
    alarms = pd.read_csv(tmp_path / "alarms.csv")
    expected = [
        (f"'={each.subject}", each.name, alarm.sample)
        for each in simulated.recordings
        for alarm in detector.detect(each)
    ]
    assert sorted(zip(alarms.subject, alarms.recording, alarms["sample"], strict=True)) == sorted(expected) != []


@pytest.mark.parametrize("block_bytes", [3000, 2**22])
@pytest.mark.parametrize("rate_hz", [25, 100, 20])
def test_detect_converts_rate_and_units_block_by_block(cli, detector, tmp_path, monkeypatch, rate_hz, block_bytes):
    xyz = np.concatenate(
        [each.signals["waist"] for each in gafade.simulate(1, ["waist"], repeats=1, rate_hz=rate_hz).recordings]
    )
    time_s = np.arange(len(xyz)) / rate_hz
    frame = pd.DataFrame(
        {
            "time_s": time_s + 3600 * (time_s >= 60),
            **dict(zip(["ax", "ay", "az"], xyz.T.astype(float) * 9.80665, strict=True)),
        }
    )
    frame.to_csv(tmp_path / "t.csv", index=False)
    (recording,) = gafade.load(frame.rename(columns={f"a{a}": f"waist_{a}" for a in "xyz"}), rate_hz=25).recordings
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    alarms, expected = (
        pd.read_csv(io.StringIO(cli("detect", tmp_path, tmp_path / "t.csv")[1])),
        detector.detect(recording),
    )
    assert alarms["sample"].tolist() == [alarm.sample for alarm in expected]
    assert alarms.time_s.tolist() == pytest.approx([recording.time_s(alarm.sample) for alarm in expected])
    assert alarms.probability.tolist() == pytest.approx([alarm.probability for alarm in expected], abs=1e-4)
    assert alarms.time_s.max() > 3600
    assert "Streams flagged: 1 gap" in cli("detect", tmp_path, tmp_path / "t.csv")[2]


def test_detect_answers_on_standard_input_before_it_ends(simulated, detector, tmp_path):
    xyz = np.concatenate([each.signals["waist"] for each in simulated.recordings[:4]])
    arguments = [*COMMAND, "detect", str(tmp_path), "-", "--rate", "25"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        process.stdin.write(pd.DataFrame(xyz.astype(float), columns=list("xyz")).to_csv(index=False))
        process.stdin.flush()
        lines = [process.stdout.readline() for _ in range(2)]
        process.communicate()
    assert lines[1].split(",")[2] == str(detector.push(xyz)[0].sample)


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_detect_takes_bare_rows_as_the_detectors_channels(cli, simulated, detector, tmp_path, delimiter):
    xyz = np.concatenate([each.signals["waist"] for each in simulated.recordings[:4]])
    np.savetxt(tmp_path / "t.txt", xyz, delimiter=delimiter)
    alarms = pd.read_csv(io.StringIO(cli("detect", tmp_path, tmp_path / "t.txt", "--rate", 25)[1]))
    assert alarms["sample"].tolist() == [alarm.sample for alarm in detector.push(xyz)] != []
    with (tmp_path / "t.txt").open("a") as file:
        file.write(delimiter.join("1?1") + "\n")
    assert "line 1001, column 'waist_y'" in cli("detect", tmp_path, tmp_path / "t.txt", "--rate", 25)[2]
