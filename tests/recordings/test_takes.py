"""Files with several takes, several layouts, or a clock in several columns. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from recordings.exports import G, as_bytes, assert_only_signal, bare, frame, total, write
from scipy.io import savemat

import gafade


def assert_signals(data, expected, placement="sensor"):
    assert len(data.recordings) == len(expected)
    for recording, xyz in zip(data.recordings, expected, strict=True):
        np.testing.assert_allclose(recording.signals[placement], xyz, atol=1e-4)


def test_captures_between_blank_lines_are_recordings(tmp_path):
    takes = {name: [total(name == "fall", seed, 119, 1) for seed in range(6)] for name in ("fall", "walk")}
    write(tmp_path, {f"{name}.csv": "aX,aY,aZ\n" + "\n".join(map(bare, own)) for name, own in takes.items()})
    lines = (tmp_path / "walk.csv").read_text().splitlines()
    write(tmp_path, {"walk.csv": "\n".join([*lines[:30], ",,", *lines[30:]])})  # A stray empty row starts no take.
    data = gafade.load(tmp_path, source_rate_hz=119)
    assert_signals(data, takes["fall"] + takes["walk"])
    assert data.falls == 6


@pytest.mark.parametrize("has_time", [False, True])
@pytest.mark.parametrize("blanks", [[70], [40, 130, 200], range(300)])
def test_blank_lines_within_one_take_change_nothing(tmp_path, blanks, has_time):
    header, *rows = as_bytes(frame(total()).iloc[:, 1 - has_time :]).decode().splitlines(keepends=True)
    write(tmp_path, {"a.csv": header + "".join("\n" * (at in blanks) + row for at, row in enumerate(rows))})
    assert_only_signal(gafade.load(tmp_path, source_rate_hz=None if has_time else 50), total())


@pytest.mark.parametrize("seed", range(24))
def test_takes_in_any_order_are_read_rightly_or_refused(tmp_path, seed):
    rng, clock = np.random.default_rng(seed), ["none", "restarts", "epoch"][seed % 3]
    takes = [total(True, at, seconds=rng.integers(3, 9)) for at in range(rng.integers(2, 5))]
    starts_s = 1.7e9 + 3600 * np.arange(len(takes), 0, -1) if clock == "epoch" else np.zeros(len(takes))
    rows = [
        frame(xyz).assign(time=start + np.arange(len(xyz)) / 50) for xyz, start in zip(takes, starts_s, strict=True)
    ]
    header, *_ = as_bytes(rows[0].iloc[:, int(clock == "none") :]).decode().splitlines(keepends=True)
    between = rng.choice(["\n", "\n\n", header, *[""] * (clock != "none")])
    parts = [each.iloc[:, int(clock == "none") :].to_csv(index=False, header=False) for each in rows]
    write(tmp_path, {"a.csv": header + between.join(parts)})
    try:
        assert_signals(gafade.load(tmp_path, source_rate_hz=50 if clock == "none" else None), takes)
    except gafade.InputError:
        assert (clock, between) == ("restarts", "")


def test_a_take_from_two_hours_earlier_is_kept(tmp_path):
    late, early = (frame(total(kind), subject="s2", label=name) for kind, name in ((False, "adl"), (True, "fall")))
    both = pd.concat([late.assign(time=late.time + 1.7e9 + 7200), early.assign(time=early.time + 1.7e9)])
    data = gafade.load(write(tmp_path, {"s1.csv": early.assign(subject="s1"), "s2.csv": both}))
    assert_signals(data, [total(), total(False), total()])
    assert (data.falls, data.subjects, data.faults) == (2, ("s1", "s2"), ())


def test_a_second_sensor_s_rows_are_no_take():
    with pytest.raises(gafade.InputError, match="another recording or sensor"):
        gafade.load(pd.concat([frame(total()), frame(total(seed=1))]))


@pytest.mark.parametrize("columns", [None, {"x": 4, "y": 5, "z": 6, "time": 1}, {"x": 2, "y": 3, "z": 4, "time": 1}])
def test_each_layout_without_a_header_is_read_by_its_own_columns(tmp_path, columns):
    files, stamps = {}, pd.Timestamp("2024-03-05 11:01") + pd.to_timedelta(20 * np.arange(300), "ms")
    for name in ("S01A01T01", "S01A10T01", "S02A01T01", "S02A10T01"):
        xyz = frame(total("A10" in name)).assign(time=stamps)
        hip = xyz.assign(epoch=1_709_636_460_000 + 20 * np.arange(300), elapsed=np.arange(300) / 50)
        files[f"imu_hip/{name}.csv"] = hip[["epoch", "time", "elapsed", "ax", "ay", "az"]].to_csv(
            index=False, header=False
        )
        xyz[["ax", "ay", "az"]] *= G
        files |= {f"{device}/{name}.csv": xyz.to_csv(index=False, header=False) for device in ("phone", "watch")}
    data = gafade.load(write(tmp_path, files), fall_labels="a10", columns=columns)
    assert (data.falls, data.subjects, data.faults) == (2, ("S01", "S02"), ())
    for placement in ("hip", "phone", "wrist"):
        assert_signals(data, [total(False), total()] * 2, placement)


def clock_columns(start):
    stamps = pd.Timestamp(start) + pd.to_timedelta(20 * np.arange(300), "ms")
    parts = {name: getattr(stamps, name) for name in ("year", "month", "day", "hour", "minute")}
    return pd.DataFrame(parts | {"second": stamps.second + stamps.microsecond / 1e6}), stamps


@pytest.mark.parametrize("start", ["2024-03-05 10:59:56.5", "2023-12-31 23:59:57"])
@pytest.mark.parametrize("form", ["named", "matlab", "bare", "hours", "milliseconds", "text", "nanoseconds"])
def test_a_clock_in_several_columns_is_one(tmp_path, form, start):
    (parts, stamps), xyz, path = clock_columns(start), frame(total()).drop(columns="time"), tmp_path / "a.csv"
    whole, ms = stamps.second, stamps.microsecond // 1000
    clocks = {
        "hours": parts.iloc[:, 3:],
        "milliseconds": parts.assign(second=whole, ms=ms),
        "text": pd.DataFrame({"time": stamps.strftime("%H:%M:%S"), "millis": ms}),
        "nanoseconds": pd.DataFrame({"secs": stamps.as_unit("s").astype(int), "nsecs": ms.astype(int) * 10**6}),
    }
    if form == "matlab":
        savemat(path := tmp_path / "a.mat", {"time": parts.to_numpy(), **{name: xyz[[name]].values for name in xyz}})
    else:
        clocks.get(form, parts).join(xyz).to_csv(path, index=False, header=form != "bare")
    data = gafade.load(path)
    assert_only_signal(data, total())
    assert (data.rate_hz, data.faults) == (50, ())


def test_an_impossible_day_is_named():
    parts = clock_columns("2024-02-28")[0]
    parts.loc[5, "day"] = 31
    with pytest.raises(gafade.InputError, match="position 5, column 'day'"):
        gafade.load(parts.join(frame(total()).drop(columns="time")))


@pytest.mark.pictures
def test_inspect_draws_what_it_read(tmp_path, cli):
    write(tmp_path / "data", {f"fall $x^$ {at}.csv": frame(total(seed=at)) for at in range(7)})
    assert cli("inspect", tmp_path / "data", "--plot", tmp_path / "read.svg")[0] == 0
    assert (tmp_path / "read.svg").read_text().count("<!-- sensor (g) -->") == 6
    assert "must end in .png" in cli("inspect", tmp_path / "data", "--plot", tmp_path / "data/fall.csv")[2]
