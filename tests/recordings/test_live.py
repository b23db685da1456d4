import sys
from collections import Counter
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from recordings.varied import PER_G, movement, standard_input, varied_table
from support import untrained

import gafade
from gafade.files import decoding
from gafade.jobs.detect import Detection
from gafade.recordings.live import track

FEATURES = ["waist.impact.max", "wrist.impact.max"]


def through_load(detector, path):
    data = gafade.load(path, placements=detector.placements, rate_hz=detector.rate_hz).with_all(detector.placements)
    rows = [
        (each.subject, each.name, alarm.sample, round(each.time_s(alarm.sample), 3), round(alarm.probability, 4))
        for each in data.recordings
        for alarm in detector.detect(each)
    ]
    return sorted(rows), flagged(data.faults, rows)


def through_detect(detector, data):
    detection = Detection(detector, str(data), {})
    rows = sorted(detection)
    differences = [fault for fault in detection.reading.faults if fault.kind == "live difference"]
    return (rows, flagged(detection.reading.faults, rows)), differences


def flagged(faults, rows):
    """The faults of the recordings that have alarms, without the file's name and what only a live stream reports."""
    names = {row[1] for row in rows}
    return {
        (fault.kind, fault.recording, fault.placement, fault.detail.split(" the first at ")[0])
        for fault in faults
        if fault.recording in names and fault.kind not in ("stopped sensor", "live difference")
    }


def check_agreement(seed, folder, monkeypatch):
    """Compare every way of reading one simulated table, and say how it went."""
    rng = np.random.default_rng(seed)
    detector = untrained(FEATURES[: rng.choice([1, 2, 2])], 25, intercept=-1)
    content = varied_table(rng, list(detector.placements))
    (path := folder / "t.csv").write_bytes(content)
    try:
        expected = through_load(detector, path)
    except gafade.InputError:
        expected = None
    for block_bytes in (2**22, int(rng.integers(2000, 20_000))):
        monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
        try:
            found = through_detect(detector, path)
        except gafade.InputError:
            assert expected is None
        else:
            assert found == (expected or ([], set()), [])
    monkeypatch.undo()
    results = []
    for sizes in ([2**22], rng.integers(1, 20_000, 50), [*rng.integers(1, 9, 100), *rng.integers(1, 9000, 5)]):
        monkeypatch.setattr(sys, "stdin", standard_input(content, sizes))
        try:
            results.append(through_detect(detector, "-"))
        except gafade.InputError:
            results.append(None)
    if None in results:
        assert results == [None] * 3
        return "refused" if expected is None else "refused live"
    (found, differences), *others = results
    assert [(other[0], set(other[1])) for other in others] == [(found, set(differences))] * 2
    if differences:
        return f"{'same' if found == expected else 'differs'}, with a reason: {differences[0].detail[:30]}"
    assert found == (expected or ([], set()))
    return "same"


@pytest.mark.parametrize("first_seed", range(0, 36, 12))
@pytest.mark.slow
def test_a_table_gives_the_same_alarms_however_it_is_read_or_says_why_not(first_seed, tmp_path, monkeypatch):
    outcomes = [check_agreement(seed, tmp_path, monkeypatch) for seed in range(first_seed, first_seed + 12)]
    assert outcomes.count("same") >= 6, outcomes


@pytest.fixture
def detector():
    return untrained(FEATURES, 25)


def two_sensors(seconds, is_wide=False, wrist_s=(0, np.inf), wrist_delay_s=0):
    """A simulated table in the order of arrival, whose wrist sends only between two times."""
    rng = np.random.default_rng(0)
    (time_s, waist), (_, wrist) = movement(rng, seconds, 25), movement(rng, seconds, 25)
    wrist[(time_s < wrist_s[0]) | (time_s >= wrist_s[1])] = np.nan
    frames = {"waist": pd.DataFrame(waist, columns=[*"xyz"]), "wrist": pd.DataFrame(wrist, columns=[*"xyz"])}
    if is_wide:
        return pd.concat([each.add_prefix(f"{name}_") for name, each in frames.items()], axis=1).assign(time_s=time_s)
    frame = pd.concat([each.assign(time_s=time_s, placement=name) for name, each in frames.items()]).dropna()
    arrival_s = frame.time_s + wrist_delay_s * ((frame.placement == "wrist") & (frame.time_s > 20))
    return frame.iloc[np.argsort(arrival_s.to_numpy(), kind="stable")]


@pytest.fixture
def send(tmp_path, monkeypatch):
    """Puts a table on standard input in small pieces, and in a file that is read in many blocks."""

    def sent(frame):
        frame.assign(recording=frame.get("recording", "r")).to_csv(tmp_path / "t.csv", index=False, float_format="%.4f")
        monkeypatch.setattr(sys, "stdin", standard_input((tmp_path / "t.csv").read_bytes(), [2000]))
        monkeypatch.setattr(decoding, "BLOCK_BYTES", 5000)
        return tmp_path / "t.csv"

    return sent


def test_each_subject_has_its_own_unit(detector, send):
    frame = two_sensors(30)
    in_units = [
        frame.assign(subject=name, recording=name, **frame[[*"xyz"]] * per_g)
        for name, per_g in zip("abc", PER_G[::-1], strict=True)
    ]
    expected = through_load(detector, path := send(pd.concat(in_units)))
    assert Counter(row[0] for row in expected[0]) == {"a": 7, "b": 7, "c": 7}
    assert through_detect(detector, "-") == through_detect(detector, path) == (expected, [])


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.parametrize("stop_s", [2, 20])
def test_alarms_stay_prompt_when_a_sensor_stops(detector, send, is_wide, stop_s):
    frame = two_sensors(120, is_wide, (0, stop_s))
    expected, _ = through_load(detector, path := send(frame))
    content, told, rows = path.read_bytes(), [], []
    for row in (detection := Detection(detector, "-", {}, told.append)):
        read_s = frame.time_s.iloc[content.count(b"\n", 0, sys.stdin.buffer.tell()) - 2]
        assert read_s < max(row[3] + 9, 14)  # The first 300 rows are held in any case.
        rows.append(row)
    assert rows == expected != []
    assert [(fault.kind, fault.placement) for fault in told] == [("stopped sensor", "wrist")]
    assert {"stopped sensor", "short stream"} <= {fault.kind for fault in detection.reading.faults}


@pytest.mark.parametrize("wrist_s", [(0, 20), (0, 0)])
def test_memory_is_flat_when_a_sensor_stops_or_never_starts(detector, send, monkeypatch, wrist_s):
    monkeypatch.setattr(track, "MAX_HELD_SAMPLES", 2000)
    held, limit_memory = [], track.Track._limit_memory

    def measured(self):
        limit_memory(self)
        held.append(len(self.sensors["waist"].settled.values))

    monkeypatch.setattr(track.Track, "_limit_memory", measured)
    send(two_sensors(400, True, wrist_s))
    told = []
    with suppress(gafade.InputError):
        list(Detection(detector, "-", {}, told.append))
    assert 0 < max(held) <= (500 if wrist_s[1] else 2000)
    assert [fault.kind for fault in told] == ["stopped sensor" if wrist_s[1] else "late sensor"]


def with_change(frame, column, factor):
    return frame.assign(**{name: frame[name] * np.where(frame.time_s > 15, factor, 1) for name in column})


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (lambda: two_sensors(60, wrist_delay_s=12), "rows came late"),
        (lambda: two_sensors(60, True).iloc[np.r_[:700, 701, 700, 702:1500]], "out of order"),
        (lambda: with_change(two_sensors(60), "xyz", 9.80665), "--units"),
        (lambda: with_change(two_sensors(60), ["time_s"], 2), "changed later"),
        (lambda: two_sensors(200).sort_values("placement", kind="stable"), "oldest were dropped"),
    ],
)
def test_a_live_stream_says_why_it_differs_and_a_file_does_not_differ(
    cli, detector, send, tmp_path, monkeypatch, frame, cause
):
    monkeypatch.setattr(track, "MAX_HELD_SAMPLES", 2000)
    path = send(frame())
    detector.save(tmp_path / "detector.json")
    code, _, errors = cli("detect", tmp_path, "-")
    assert (code, "Live difference: r, " in errors, cause in errors) == (0, True, True), errors
    assert through_detect(detector, path) == (through_load(detector, path), [])


def test_names_and_dates_carry_over_from_block_to_block(detector, send):
    frame = two_sensors(40, True)
    stamps = pd.Timestamp("2024-03-01 23:59:40") + pd.to_timedelta(frame.pop("time_s"), unit="s")
    frame["time"] = stamps.dt.strftime("%H:%M:%S.%f").mask((frame.index > 500) & (frame.index < 600))
    expected = through_load(detector, send(frame.assign(subject=np.where(frame.index < 400, "Ann", "ANN"))))
    assert through_detect(detector, "-") == (expected, [])
    assert {row[0] for row in expected[0]} == {"Ann"}


def test_a_damaged_table_among_several_is_left_out_and_named(cli, detector, send, tmp_path):
    good = send(two_sensors(40))
    expected, _ = through_load(detector, good)
    (tmp_path / "broken.csv").write_text(good.read_text() + "1,oops,1,41,waist,r\n")
    two_sensors(40, wrist_s=(0, 0)).to_csv(tmp_path / "waist_only.csv", index=False)
    assert through_detect(detector, tmp_path)[0][0] == expected != []
    detector.save(tmp_path / "detector.json")
    errors = cli("detect", tmp_path, tmp_path)[2]
    assert "Left out: 1 damaged, 1 lacking a candidate placement" in errors
    assert "broken.csv, line 2002" in errors
