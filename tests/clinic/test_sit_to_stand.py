"""The 30-second sit-to-stand. Every recording is simulated."""

import numpy as np
import pandas as pd
import pytest

import gafade
from gafade.clinic.simulate import chair_rises, timed_up_and_go

TIME_S = np.arange(1500) / 50


def measured(frame):
    return gafade.mobility(frame.assign(subject="a"), "sit-to-stand", progress=False).iloc[0]


def rocking(pitch, upwards_g=0.0):
    """A sensor that turns about its y axis."""
    length, zero = 1 + upwards_g + np.random.default_rng(0).normal(0, 0.005, len(TIME_S)), 0 * TIME_S
    columns = [TIME_S, -np.sin(pitch) * length, zero, np.cos(pitch) * length, zero, np.gradient(pitch, TIME_S), zero]
    names = ["time (s)", "ax", "ay", "az", *(f"gyro_{axis} (rad/s)" for axis in "xyz")]
    return pd.DataFrame(np.column_stack(columns), columns=names)


@pytest.mark.parametrize("on_thigh", [False, True])
@pytest.mark.parametrize("pace", [0.6, 1, 1.6, 2.5])
def test_cycles_and_power_come_from_a_badly_calibrated_sensor(pace, on_thigh):
    for seed in range(3):
        frame, rises = chair_rises(pace, np.random.default_rng(seed), on_thigh)
        frame.iloc[:, 1:4] = frame.iloc[:, 1:4] * [1.02, 0.98, 1] + [0.02, -0.02, 0.01]
        row, rise_s = measured(frame), np.diff(rises).mean()
        assert row["sts.cycles"] == len(rises)
        assert row["sts.cycle_s"] == pytest.approx(np.diff(rises[:, 0]).mean(), rel=0.03)
        assert row["sts.rise_s"] == pytest.approx(rise_s, rel=0.15)
        if not on_thigh:
            assert row["sts.power_w_per_kg"] == pytest.approx(9.81 * 0.38 / rise_s, rel=0.2)


@pytest.mark.parametrize("swing_deg", [25, 85])
def test_without_any_lift_the_gyroscope_gives_the_cycles_and_there_is_no_power(swing_deg):
    row = measured(rocking(np.radians(swing_deg) * (1 - np.cos(2 * np.pi * TIME_S / 2.5)) / 2))
    assert row["sts.cycles"] == 12
    assert row["sts.cycle_s"] == pytest.approx(2.5, abs=0.02)
    assert np.isnan(row["sts.power_w_per_kg"])


def test_rises_after_the_thirtieth_second_do_not_count():
    frame, rises = chair_rises(1, np.random.default_rng(0))
    longer = pd.concat([frame, frame.assign(**{"time (s)": frame["time (s)"] + 38})])
    assert measured(longer)["sts.cycles"] == len(rises)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rocking(0 * TIME_S), "no rising"),
        (lambda: rocking(0.3 * np.sin(np.pi * 1.8 * TIME_S), 0.25 * np.sin(2 * np.pi * 1.8 * TIME_S)), "no rising"),
        (lambda: rocking(1.4 * np.clip(TIME_S - 10, 0, 1)), "only one rise"),
        (lambda: chair_rises(1, np.random.default_rng(0))[0][:1500], "lasts only 15"),
        (lambda: timed_up_and_go(3, np.random.default_rng(0))[0], "turns round"),
    ],
    ids=["still", "walking", "one rise", "cut short", "another test"],
)
def test_other_movements_are_not_counted(make, cause):
    with pytest.raises(gafade.InputError, match=f"found in no recording.*{cause}"):
        measured(make())
