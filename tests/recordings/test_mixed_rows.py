"""Rows of other instruments, and lines that are no rows, among the samples. All values are simulated."""

import io

import numpy as np
import pytest
from recordings.exports import G, assert_only_signal, bare, frame, total, write
from support import untrained

import gafade
from gafade.files import decoding

BOOT = [
    "ets Jun  8 2016 00:22:57",
    "rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)",
    "clk_drv:0x00,q_drv:0x00,d_drv:0x00,cs0_drv:0x00,hd_drv:0x00,wp_drv:0x00",
    "\x1b[1mconnection closed\x1b[0m,,",
    "Sample rate = 104 Hz",
    "0.26Brownout detector was triggered",
]


def log(names, header=""):
    """Three instruments in turn, each with a clock of its own."""
    turning, field = np.random.default_rng(1).normal(0, 0.3, (300, 3)), total(False, 2) * 45
    lines = [
        f"{start + 20 * row}\t{name}\t{bare([xyz[row]], chr(9))}"
        for row in range(300)
        for start, name, xyz in zip((705000, 5000, 5000), names, (G * total(), turning, field), strict=True)
    ]
    return header + "".join(lines), turning


@pytest.mark.parametrize(
    "names", [("ACC", "GYR", "MAG"), ("A", "G", "M"), ("TYPE_ACCELEROMETER", "GYROSCOPE", "LIGHT")]
)
@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("", {}),
        ("", {"columns": {"x": 3, "y": 4, "z": 5}, "source_rate_hz": 50}),
        ("", {"columns": {"instrument": 2, "time": 1, "x": 3, "y": 4, "z": 5}}),
        ("time\tchannel\tx\ty\tz\n", {}),
    ],
)
def test_a_column_of_instruments_is_used_whatever_its_name(tmp_path, names, header, options):
    text, turning = log(names, header)
    path = write(tmp_path, {"log.txt": text}) / "log.txt"
    assert_only_signal(gafade.load(path, **options), total())
    data = gafade.load(path, gyroscope=True, gyroscope_units="rad/s", align="start", **options)
    np.testing.assert_allclose(data.recordings[0].signals["sensor_gyroscope"], turning, atol=1e-5)


def test_two_accelerometers_in_such_a_column_stay_apart(tmp_path):
    lines = [f"ACC{number},{bare([total(seed=number)[row]])}" for row in range(300) for number in (1, 2)]
    (recording,) = gafade.load(write(tmp_path, {"a.csv": "".join(lines)}), source_rate_hz=50).recordings
    for number in (1, 2):
        np.testing.assert_allclose(recording.signals[f"sensor_{number}"], total(seed=number), atol=1e-5)


def test_classes_that_sound_like_instruments_are_none(tmp_path):
    path = write(tmp_path, {"a.csv": frame(total(), label=np.repeat(["acceleration", "rotation"], 150))})
    assert_only_signal(gafade.load(path, window_s=2), total())


def test_codes_of_instruments_are_not_guessed(tmp_path):
    path = write(tmp_path, {"a.txt": log(("1", "4", "2"))[0]})
    with pytest.raises(gafade.InputError, match="none of 1, 4, 2 is a name such as acc"):
        gafade.load(path, columns={"instrument": 2, "x": 3, "y": 4, "z": 5}, source_rate_hz=50)
    columns = {"placement": 2, "x": 3, "y": 4, "z": 5}
    assert_only_signal(gafade.load(path, columns=columns, placements="1", source_rate_hz=50), total())


@pytest.mark.parametrize("seed", range(24))
def test_stray_lines_anywhere_are_skipped_and_counted(tmp_path, monkeypatch, seed):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", rng.choice([500, 2**20]))
    table = frame(total()).round(6)
    if seed % 3 == 1:
        table.insert(0, "label", "adl")
    table = table.drop(columns="time") if seed % 3 == 2 else table
    has_header = seed % 2 or "label" in table
    lines = table.to_csv(index=False, header=bool(has_header), sep=",;\t "[seed % 4]).splitlines()
    places = np.sort(rng.choice(np.arange(5, len(lines) + 1), rng.integers(1, 7), replace=False))
    for place, text in zip(places[::-1], rng.permutation(BOOT), strict=False):
        lines.insert(place, text)
    data = gafade.load(write(tmp_path, {"a.txt": "\n".join(lines)}), source_rate_hz=50)
    assert_only_signal(data, total())
    (fault,) = data.faults
    assert (fault.kind, fault.detail.split()[0]) == ("stray lines", str(len(places)))
    assert f"a.txt, line {places[0] + 1}: " in fault.detail


def test_a_file_with_many_is_refused(tmp_path):
    lines = frame(total()).to_csv(index=False).splitlines()
    lines[10::4] = ["no signal"] * len(lines[10::4])
    with pytest.raises(gafade.InputError, match=r"a\.csv, line 11: 'no signal' .* 73 of 300 lines"):
        gafade.load(write(tmp_path, {"a.csv": "\n".join([*lines, ""])}))


def test_a_live_stream_skips_them_too(tmp_path, cli, monkeypatch):
    untrained(["waist.impact.max"], 50, intercept=9).save(tmp_path / "d.json")
    clean, outputs = bare(total(seconds=12)).splitlines(), []
    for lines in (clean, [*BOOT[:3], *clean[:400], *BOOT, *clean[400:]]):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("\n".join(lines).encode())))
        outputs.append(cli("detect", tmp_path / "d.json", "-", "--rate", 50))
    assert outputs[0][1] == outputs[1][1]
    assert outputs[1][1].count("\n") == 2
    assert "6 line(s) of text skipped" in outputs[1][2]


@pytest.mark.parametrize("line", ["{time} {name} {values}", "{name},{time},{values}"])
def test_other_instruments_may_have_more_or_fewer_values(tmp_path, line):
    mark = "," if "," in line else " "
    lines = [
        line.format(time=20 * row, name=name, values=bare([values], mark))
        for row, xyz in enumerate(total())
        for name, values in {"LIGHT": [40], "ACC": xyz, "ROT": [0.5] * 5}.items()
    ]
    data = gafade.load(write(tmp_path, {"log.txt": "".join(lines)}))
    assert_only_signal(data, total())
    assert not data.faults
