"""The Timed Up and Go, on simulated tests whose phases are known, and on real ones."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation

import gafade
from gafade.clinic.measures import magnitude_measures
from gafade.clinic.motion import GRAVITY_M_S2, Motion
from gafade.clinic.phases import Phase
from gafade.clinic.simulate import timed_up_and_go
from gafade.clinic.tug import PHASES


def simulated(seed=0, pace=1.2, **how):
    frame, at = timed_up_and_go(pace, np.random.default_rng(seed), **how)
    return frame.assign(subject="a", recording="whole"), at


def measured(*frames, **options):
    return gafade.mobility(pd.concat(frames, ignore_index=True), "tug", progress=False, **options)


@pytest.mark.parametrize("on_thigh", [False, True])
@pytest.mark.parametrize("pace", [0.7, 1.2, 2, 3.5])
def test_the_phases_are_found_at_any_pace_and_in_any_orientation(pace, on_thigh):
    for seed in range(3):
        frame, at = simulated(seed, pace, on_thigh=on_thigh)
        row = measured(frame).iloc[0]
        ends = row["tug.start_at_s"] + np.cumsum([0, *(row[f"tug.{name}.duration_s"] for name in PHASES)])
        np.testing.assert_allclose(ends, at, atol=0.1 + 0.4 * pace)  # The slow ends of a turn count as walking.
        assert row["tug.duration_s"] == pytest.approx(at[-1] - at[0], rel=0.05)
        assert row["tug.turn_at_s"] == pytest.approx(at[2:4].mean(), abs=0.05 + 0.1 * pace)


@pytest.mark.parametrize("on_thigh", [False, True])
def test_standing_still_during_the_test_is_part_of_it(on_thigh):
    frame, at = simulated(pause_s=2.5, on_thigh=on_thigh)
    assert measured(frame)["tug.duration_s"][0] == pytest.approx(at[-1] - at[0], abs=0.5)


def test_steps_are_counted():
    frame, at = simulated(pace=1)
    row = measured(frame).iloc[0]
    assert row["tug.cadence_hz"] == pytest.approx(1.9, abs=0.25)
    assert row["tug.steps"] == pytest.approx(1.9 * (at[5] - at[1]), abs=2)


def test_turning_the_sensor_or_changing_its_units_changes_nothing():
    frame, _ = simulated()
    turn, other = Rotation.random(random_state=1), frame[["time (s)", "subject", "recording"]].copy()
    other[["ax", "ay", "az"]] = turn.apply(frame.iloc[:, 1:4].to_numpy(copy=True)) * GRAVITY_M_S2
    other[["gx", "gy", "gz"]] = np.degrees(turn.apply(frame.iloc[:, 4:7].to_numpy(copy=True)))
    pd.testing.assert_frame_equal(measured(other), measured(frame), rtol=1e-2, atol=1e-3)


def broken(kind):
    frame, at = simulated(1)
    time_s, values = frame["time (s)"], list(frame.columns[1:7])
    if kind == "twice":
        return pd.concat([frame, frame.assign(**{"time (s)": time_s + time_s.max() + 0.01})])
    if kind == "frozen":
        frame.loc[time_s.between(at[2] + 0.3, at[2] + 1), values] = np.nan
        return frame.ffill()
    if kind == "still":
        frame[values] = frame[values].iloc[:90].to_numpy()[np.arange(len(frame)) % 90]
    kept = {
        "short": time_s < 2.5,
        "one turn": time_s < at[4] - 0.5,
        "no sitting": time_s < at[5] - 0.1,
        "no standing": time_s > at[1] + 0.5,
        "gap": ~time_s.between(at[3] + 0.3, at[3] + 1.5),
    }
    return frame[kept.get(kind, time_s >= 0)]


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("short", "lasts only"),
        ("still", "no turn"),
        ("one turn", "only one turn"),
        ("no sitting", "no sitting down"),
        ("no standing", "no standing up"),
        ("twice", "4 turns"),
        ("gap", "gap"),
        ("frozen", "gap"),
    ],
)
def test_a_recording_without_a_whole_test_is_named_and_left_out(kind, cause):
    with pytest.warns(UserWarning, match=f"1 of 2 recordings are left out: bad .*{cause}"):
        table = measured(simulated()[0], broken(kind).assign(recording="bad"))
    assert table.recording.tolist() == ["whole"]
    assert cause in table.attrs["left_out"]["bad"]


def test_an_accelerometer_alone_is_refused():
    frame, _ = simulated()
    with pytest.raises(gafade.InputError, match="gyroscope"):
        measured(frame.drop(columns=frame.columns[4:7]))


def test_the_features_of_a_known_signal():
    time_s = np.arange(200) / 50
    values = 10 + 2 * np.sin(2 * np.pi * 2.5 * time_s + 0.1) + 0.5 * np.sin(2 * np.pi * time_s)
    found = magnitude_measures(
        Motion(np.outer(values / GRAVITY_M_S2, [0, 0.6, 0.8]), np.zeros((200, 3))), Phase("", 0, 200)
    )
    expected = {
        "duration_s": 4, "mean": 10, "median": np.median(values), "max": values.max(), "min": values.min(),
        "range": np.ptp(values), "std": np.sqrt(2.125), "rms": np.sqrt(102.125), "iqr": stats.iqr(values),
        "mad": stats.median_abs_deviation(values), "skewness": stats.skew(values), "kurtosis": stats.kurtosis(values),
        "entropy": stats.entropy(values, base=2), "energy": 200 * 102.125, "mean_crossings": 19, "fft1": 2,
        "fft1_hz": 2.5, "fft2": 0.5, "fft2_hz": 1, "fft_ratio": 4, "fft_difference": 1.5,
    }  # fmt: skip
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-5, abs=1e-5)
    assert (found["mean_of_maxima"], found["peak_height"]) == pytest.approx((12, 4), abs=0.05)


def test_real_tests_are_timed_as_their_authors_labelled_them(real, tmp_path):
    truth = {}
    with zipfile.ZipFile(real("mobility/tug.zip")) as archive:
        for name in (name for name in archive.namelist() if name.endswith(".csv")):
            frame = pd.read_csv(io.BytesIO(archive.read(name)))
            time_s, label = (frame.timestamp - frame.timestamp.min()) / 1000, frame.pop("label")
            stretch = (label != label.shift()).cumsum()
            turn, moving = time_s[stretch == stretch[label == "TURNING"].min()], time_s[label != "SEATED"]
            truth[name.removesuffix(".csv")] = moving.max() - moving.min(), turn.min(), turn.max()
            (tmp_path / name).parent.mkdir(exist_ok=True)
            frame.to_csv(tmp_path / name, index=False)
    table = gafade.mobility(tmp_path, "tug", progress=False)
    duration_s, start_s, stop_s = np.array([truth[name] for name in table.recording]).T
    assert (len(table), table.subject.nunique()) == (153, 16)
    assert (table["tug.duration_s"] - duration_s).abs().median() <= 0.4
    assert table["tug.turn_at_s"].between(start_s, stop_s).mean() >= 0.95
