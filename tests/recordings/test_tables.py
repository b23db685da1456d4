import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import assert_same_recordings, long_frame

import gafade
from gafade.files import decoding, packing
from gafade.text.options import with_flags


@pytest.fixture(scope="module")
def small():
    data = gafade.simulate(2, ["waist", "wrist"], repeats=1, rate_hz=25)
    frame = long_frame(gafade.Dataset(data.recordings[1:3] + data.recordings[-1:], 25.0))
    return frame.assign(subject=frame.subject.str.replace("sim", "José "))


def as_csv(frame, **options):
    return frame.to_csv(index=False, **options)


SPELLINGS = {
    "byte-order mark": lambda frame: as_csv(frame).encode("utf-8-sig"),
    "utf-16": lambda frame: as_csv(frame, sep="\t").encode("utf-16"),
    "unmarked utf-16": lambda frame: as_csv(frame).encode("utf-16-le"),
    "windows-1252": lambda frame: as_csv(frame).encode("cp1252"),
    "decimal commas": lambda frame: as_csv(frame, sep=";", decimal=",").encode(),
    "quoted decimal commas": lambda frame: as_csv(frame, decimal=",").encode(),
    "title and empty rows": lambda frame: (
        "Trial of x, y and z\n\n" + as_csv(frame).replace("\n", "\n,,,,,,,\n\n", 3)
    ).encode(),
    "windows line ends": lambda frame: as_csv(frame, lineterminator="\r\n").encode(),
    "old mac line ends": lambda frame: as_csv(frame, lineterminator="\r").encode(),
    "capitals and spaces": lambda frame: as_csv(frame.rename(columns=str.upper)).replace(",", ", ").encode(),
    "joined files": lambda frame: (as_csv(frame[:300]) + as_csv(frame[300:])).encode(),
    "units row": lambda frame: as_csv(frame).replace("\n", "\n,,,,s,g,g,g\n", 1).encode(),
    "notes over lines": lambda frame: as_csv(frame.assign(note='said "ow",\nthen rose')).encode(),
}


@pytest.mark.parametrize("block_bytes", [decoding.BLOCK_BYTES, 1001])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_ordinary_spellings_read_the_same(small, tmp_path, monkeypatch, spelling, block_bytes):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    (tmp_path / "t.csv").write_bytes(SPELLINGS[spelling](small))
    assert_same_recordings(gafade.load(tmp_path / "t.csv"), gafade.load(small))


def stamped(frame, pattern):
    return (pd.Timestamp("2024-03-05 23:59:55") + pd.to_timedelta(frame.time, unit="s").dt.round("ms")).dt.strftime(
        pattern
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda f: f.assign(time=(f.time * 1e3).round()),
        lambda f: f.assign(time=(f.time * 1e6).round() + 1.7e15),
        lambda f: f.assign(time=(f.time * 1e9).round().astype(int) + 1_700_000_000_000_000_000),
        lambda f: f.assign(time=f.time + 1.7e9),
        lambda f: f.assign(time=stamped(f, "%Y-%m-%dT%H:%M:%S.%fZ")),
        lambda f: f.assign(time=stamped(f, "%H:%M:%S.%f")),
        lambda f: f.assign(time=stamped(f, "%d %b %Y %H:%M:%S.%f")),
        lambda f: f.assign(time=pd.to_datetime(stamped(f, "%Y-%m-%d %H:%M:%S.%f"))),
        lambda f: f.assign(**{axis: f[axis] * 9.80665 for axis in "xyz"}),
        lambda f: f.assign(**{axis: f[axis] * 1000 for axis in "xyz"}),
        lambda f: f.assign(**{axis: f[axis] * np.where(f.subject == "José 01", 9.80665, 1) for axis in "xyz"}),
        lambda f: f.assign(label=f.label.map({"fall": 1, "adl": 0})),
        lambda f: f.assign(label=f.label.map({"fall": "Yes", "adl": "no"})),
        lambda f: f.assign(label=f.label == "fall"),
    ],
)
def test_times_units_and_labels_are_told_from_the_data(small, tmp_path, change):
    change(small).to_csv(tmp_path / "t.csv", index=False)
    assert_same_recordings(gafade.load(tmp_path / "t.csv"), gafade.load(small))
    assert_same_recordings(gafade.load(change(small)), gafade.load(small))


@pytest.mark.parametrize(
    ("change", "message", "option"),
    [
        (lambda f: f.drop(columns="time"), "--source-rate", {"source_rate_hz": 25}),
        (lambda f: f.assign(time=(f.time * 25).round()), "--time-unit, or --source-rate HZ", {"source_rate_hz": 25}),
        (lambda f: f.assign(**{a: f[a] * 256 for a in "xyz"}), "--counts-per-g 256", {"counts_per_g": 256}),
        (lambda f: f.assign(label=f.label.map({"fall": 2, "adl": 1})), "--fall-labels", {"fall_labels": ["2"]}),
        (
            lambda f: f.assign(time=stamped(f, "%d/%m/%Y %H:%M:%S.%f")),
            "--date-format",
            {"date_format": "%d/%m/%Y %H:%M:%S.%f"},
        ),
        (lambda f: f.rename(columns={a: f"{a} (m/s^2)" for a in "xyz"}), "--units g", {"units": "g"}),
        (
            lambda f: f.rename(columns={"x": "c1", "y": "c2", "z": "c3"}),
            "--columns x=NAME,y=NAME,z=NAME",
            {"columns": {"x": "c1", "y": "c2", "z": "c3"}},
        ),
        (lambda f: f.assign(time=f.time + 500 * (f.placement == "wrist")), "--align start", {"align": "start"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(small, tmp_path, change, message, option):
    change(small).to_csv(tmp_path / "t.csv", index=False)
    with pytest.raises(gafade.InputError) as refused:
        gafade.load(tmp_path / "t.csv")
    assert set(option) <= {setting.name for setting in refused.value.settings}
    assert message in with_flags(str(refused.value))
    assert_same_recordings(gafade.load(tmp_path / "t.csv", **option), gafade.load(small))


def test_thousands_marks_are_never_guessed(tmp_path):
    (tmp_path / "t.csv").write_text("time;x;y;z\n" + "".join(f"{20 * row};0;1.002;0\n" for row in range(50)))
    with pytest.raises(gafade.InputError, match=r"line 2, column 'y'.*`decimal=','`"):
        gafade.load(tmp_path / "t.csv")
    assert gafade.load(tmp_path / "t.csv", decimal=",").recordings[0].signals["sensor"][0, 1] == pytest.approx(1.002)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("0.2,0,1.012.598,0", "line 14, column 'y': '1.012.598' is not a number"),
        ("0,2,0,1,0", "line 14: has 5 cells"),
        ('0.2,"0,1,0', "line 14: has a quotation mark"),
    ],
)
def test_a_bad_row_is_named_by_its_line(tmp_path, row, message):
    rows = [f"{at / 50},0.0,1.0,0.0" for at in range(30)]
    (tmp_path / "t.csv").write_text("\n".join(["Title", "time,x,y,z", "", *rows[:10], row, *rows[11:]]))
    with pytest.raises(gafade.InputError, match=f"t.csv, {message}"):
        gafade.load(tmp_path / "t.csv")


@pytest.mark.parametrize("scale", [1, 9.80665])
def test_signals_without_gravity_are_refused(small, scale):
    moving = {
        axis: scale * (small[axis] - small[axis].rolling(25, min_periods=1, center=True).mean()) for axis in "xyz"
    }
    with pytest.raises(gafade.InputError, match="gravity seems to have been removed"):
        gafade.load(small.assign(**moving))


@pytest.mark.parametrize(
    ("pattern", "scale", "other"),
    [
        ("Acceleration {a} (m/s^2)", 9.80665, "Gyroscope {a} (rad/s)"),
        ("Acceleration {a} (m/s²)", 9.80665, "Linear Acceleration {a} (m/s²)"),
        ("Acc_{A}", 9.80665, "FreeAcc_{A}"),
        ("Acc_{A}", 1, "Gyr_{A}"),
        ("accelerometerAcceleration{A}(G)", 1, "motionUserAcceleration{A}(G)"),
        ("accelerometerAcceleration{A}(G)", 1, "gyroRotation{A}(rad/s)"),
        ("a{a}", 1, "g{a}"),
        ("gF{a}", 1, "w{a}"),
        ("{a}-axis (g)", 1, "{a}-axis (deg/s)"),
        ("Acc{A} [mg]", 1000, "Mag{A}"),
    ],
)
def test_apps_columns_are_recognised_and_other_sensors_are_not(small, pattern, scale, other):
    one = small[:250]
    columns = {other.format(a=a, A=a.upper()): 0.6 for a in "xyz"} | {
        pattern.format(a=a, A=a.upper()): one[a] * scale for a in "xyz"
    }
    signals = gafade.load(pd.DataFrame({"Time (s)": one.time, **columns})).recordings[0].signals
    assert list(signals) == ["sensor"]
    np.testing.assert_array_equal(signals["sensor"], one[["x", "y", "z"]])


def test_a_label_on_every_row_makes_spans(small):
    one = small[:250].assign(label=np.repeat(["adl", "fall", "adl"], [100, 50, 100]))
    activities = gafade.load(one).recordings[0].activities
    assert [(each.start, each.stop, each.is_fall) for each in activities] == [
        (0, 100, False),
        (100, 150, True),
        (150, 250, False),
    ]


def test_placements_that_disagree_on_the_label_are_refused(small):
    with pytest.raises(gafade.InputError, match="labelled differently"):
        gafade.load(small.assign(label=np.where(small.placement == "waist", "fall", "adl")))


def test_one_person_in_two_spellings_is_one_subject(small):
    assert len(gafade.load(small.assign(subject=np.where(small.index < 500, "Ann", "ANN "))).subjects) == 1


def write_manifest(frame, folder, **more):
    (folder / "files").mkdir(parents=True)
    rows = []
    for (subject, recording, label, placement), own in frame.groupby(["subject", "recording", "label", "placement"]):
        columns = {
            "timestamp": (own.time * 1000).round() + 1.7e12,
            **{f"a{a}": own[a] * 9.80665 for a in "xyz"},
            "gx": 0,
            "gy": 0,
            "gz": 1,
        }
        pd.DataFrame(columns).to_csv(folder / "files" / f"{recording}_{placement}.csv", index=False)
        rows.append((f"files\\{recording}_{placement}.csv", subject, recording, placement, label))
    manifest = pd.DataFrame(rows, columns=["file", "subject", "recording", "placement", "label"])
    manifest.assign(**more).to_csv(folder / "list.csv", index=False)
    return folder / "list.csv"


def test_a_manifest_gives_fall_times_and_names_what_is_wrong(small, tmp_path):
    manifest = write_manifest(small, tmp_path, fall_time_s=4)
    assert {each.activities[0].fall_sample for each in gafade.load(manifest).recordings} == {100, None}
    victim = sorted((tmp_path / "files").iterdir())[0]
    victim.write_text("timestamp,ax,ay,az\n1,2,three,4\n2,2,3,4\n30,1,1,1\n".replace("timestamp", "time_ms"))
    assert [(fault.kind, "line 2" in fault.detail) for fault in gafade.load(manifest).faults] == [("damaged", True)]
    victim.unlink()
    with pytest.raises(gafade.InputError, match=r"list.csv, line 2, column 'file': there is no file"):
        gafade.load(manifest)


@pytest.mark.parametrize("name", ["trial --copy.csv", "trial `copy`.csv"])
def test_a_damaged_file_is_left_out_even_if_its_name_looks_like_an_option(small, tmp_path, name):
    manifest = write_manifest(small, tmp_path)
    victim = sorted((tmp_path / "files").iterdir())[0]
    manifest.write_text(manifest.read_text().replace(victim.name, name))
    victim.with_name(name).write_text("time_ms,ax,ay,az\n1,2,three,4\n2,2,3,4\n30,1,1,1\n")
    assert [(fault.kind, fault.recording) for fault in gafade.load(manifest).faults] == [("damaged", f"files/{name}")]


def test_a_listed_file_that_a_setting_would_fix_is_an_error(small, tmp_path):
    manifest = write_manifest(small, tmp_path)
    sorted((tmp_path / "files").iterdir())[0].write_text("ax,ay,az\n0,1,0\n0,1,0\n")
    with pytest.raises(gafade.InputError, match="has no time column"):
        gafade.load(manifest)


@pytest.mark.slow
def test_every_form_gives_the_same_recordings(tmp_path):
    data = gafade.simulate(3, ["waist", "wrist"], repeats=1, rate_hz=20)
    frame = long_frame(data)
    wide = frame.pivot(index=["subject", "recording", "label", "time"], columns="placement", values=["x", "y", "z"])
    wide.columns = [f"{placement}_{axis}" for axis, placement in wide.columns]
    frame.to_csv(tmp_path / "long.csv", index=False)
    frame.to_parquet(tmp_path / "long.parquet")
    wide.to_csv(tmp_path / "wide.tsv", sep="\t")
    wide.reset_index().to_excel(tmp_path / "wide.xlsx", index=False, startrow=2)
    manifest = write_manifest(frame, tmp_path / "listed")
    with zipfile.ZipFile(tmp_path / "listed.zip", "w") as archive:
        for path in manifest.parent.rglob("*.csv"):
            archive.write(path, path.relative_to(tmp_path))
    (tmp_path / "apart").mkdir()
    for subject, own in frame.groupby("subject"):
        own.to_csv(tmp_path / "apart" / f"{subject}.csv", index=False)
    for form in (frame, wide, manifest, *tmp_path.iterdir()):
        for read, known in zip(gafade.load(form).recordings, data.recordings, strict=True):
            assert (read.subject, read.falls) == (known.subject, known.falls)
            np.testing.assert_array_equal(read.samples(data.placements), known.samples(data.placements))


def test_archives_over_the_limits_are_refused_from_their_directory(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * 2**21)
    monkeypatch.setattr(packing, "_PACKING_FROM_BYTES", 2**20)
    with pytest.raises(gafade.InputError, match="times its size"):
        gafade.load(tmp_path / "a.zip")
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(gafade.InputError, match="unpacks to"):
        gafade.load(tmp_path / "a.zip")


@pytest.mark.parametrize("suffix", [".zip", ".parquet", ".xlsx", ".csv"])
def test_cut_and_scrambled_files_never_crash(small, tmp_path, suffix):
    whole = io.BytesIO()
    write = {".parquet": small.to_parquet, ".xlsx": small[:300].to_excel, ".csv": small.to_csv}.get(suffix)
    write(whole) if write else small.to_csv(whole, compression={"method": "zip", "archive_name": "t.csv"})
    rng, refused = np.random.default_rng(0), 0
    for trial in range(24):
        content = np.frombuffer(whole.getvalue(), np.uint8).copy()
        content[rng.integers(len(content), size=5)] = rng.integers(256, size=5)
        (tmp_path / f"t{suffix}").write_bytes(content[: rng.integers(len(content)) if trial % 3 == 0 else None])
        try:
            gafade.load(tmp_path / f"t{suffix}")
        except gafade.InputError:
            refused += 1
    assert refused >= 6


@pytest.mark.parametrize("per_g", [1, 9.80665])
def test_a_lone_file_at_a_quarter_of_the_scale_is_repaired_like_any_stream(per_g):
    data = gafade.load(
        pd.DataFrame({"time": np.arange(3000) / 1000, "x": 0, "y": per_g / 4, "z": np.arange(3000) * 1e-6})
    )
    assert (data.rate_hz, [fault.kind for fault in data.faults]) == (1000, ["wrong scale"])
    assert data.recordings[0].signals["sensor"][:, 1] == pytest.approx(1)


def test_clock_ticks_are_not_taken_for_milliseconds():
    frame = pd.DataFrame({"SampleTimeFine": 100 * np.arange(300), "Acc_X": 0, "Acc_Y": 9.8, "Acc_Z": 0})
    with pytest.raises(gafade.InputError, match="`source_rate_hz"):
        gafade.load(frame)
