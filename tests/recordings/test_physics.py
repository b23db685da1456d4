"""Readings that one weak clue would get wrong. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from recordings.exports import G, assert_only_signal, frame, total, trial, write
from scipy.io import savemat
from scipy.spatial.transform import Rotation

import gafade


def turning(seed=0, count=400):
    """Yaw, pitch and roll in degrees, their rotations, and the acceleration in g with gravity and without it."""
    rng, share = np.random.default_rng(seed), np.clip((np.arange(count) - count / 2 + 20) / 20, 0, 1)[:, None]
    start, end = rng.uniform(-1, 1, (2, 3)) * [170, 80, 170]
    angles = start + share * (end - start)
    to_earth, free = Rotation.from_euler("ZYX", angles, degrees=True), rng.normal(0, 0.02, (count, 3))
    gravity = to_earth.inv().apply([0, 0, 1])
    free[count // 2] += 3 * gravity[count // 2]
    return angles, to_earth, free + gravity, free


def columns(names, values):
    return dict(zip(names, values.T, strict=True))


def test_a_quaternion_is_never_acceleration(tmp_path):
    _, to_earth, whole, free = turning()
    variables = frame(free, **columns("xyzw", to_earth.as_quat()), heart=74.0)
    savemat(tmp_path / "fall1.mat", {name: values.to_numpy()[:, None] for name, values in variables.items()})
    with pytest.raises(gafade.InputError, match="gravity was removed from ax") as refused:
        gafade.load(tmp_path / "fall1.mat")
    assert refused.value.settings == (("units", "g"), ("units", "m/s2"))
    assert_only_signal(gafade.load(tmp_path / "fall1.mat", units="g"), whole)


@pytest.mark.parametrize("names", ["xyzw", ("x", "y", "z", "scalar"), ("x", "y", "z", "fourth")])
def test_a_quaternion_alone_is_refused(names):
    quaternion = turning(3)[1].as_quat()
    with pytest.raises(gafade.InputError, match="orientation sensor, not acceleration"):
        gafade.load(frame(quaternion, names))


def test_a_column_of_zeros_makes_no_quaternion():
    assert_only_signal(gafade.load(frame(total(), "xyz", w=0.0)), total())


def test_plain_columns_of_gravity_are_added_and_not_used_instead():
    _, gravity, moving = trial()
    assert_only_signal(gafade.load(frame(moving, **columns("xyz", gravity))), total())


def test_a_direction_alone_is_flagged():
    assert any("may be a direction" in each for each in gafade.load(frame(trial()[1], "xyz")).guesses)


@pytest.mark.parametrize("kind", ["euler", "quaternion"])
@pytest.mark.parametrize("axes", ["XYZ", "ENU"])
def test_xsens_free_acceleration_has_the_earth_s_axes(tmp_path, kind, axes):
    angles, to_earth, whole, free = turning(1)
    turn = columns([f"Euler_{axis}" for axis in "ZYX"], angles)
    turn = turn if kind == "euler" else columns([f"Quat_{part}" for part in "XYZW"], to_earth.as_quat())
    rows = {"SampleTimeFine": 812_345_678 + 20_000 * np.arange(400), **turn}
    rows |= columns([f"FreeAcc_{axis}" for axis in axes], G * to_earth.apply(free))
    write(tmp_path, {"dot.csv": "sep=,\nOutputRate:,50Hz\n\n" + pd.DataFrame(rows).to_csv(index=False)})
    assert_only_signal(gafade.load(tmp_path / "dot.csv"), whole)


def test_apple_s_gravity_points_down():
    _, to_earth, whole, free = turning(2)
    turn = columns(["attitude.yaw", "attitude.pitch", "attitude.roll"], to_earth.as_euler("ZXY"))
    assert_only_signal(gafade.load(frame(-free, [f"userAcceleration.{axis}" for axis in "xyz"], **turn)), -whole)


def test_an_acceleration_with_gravity_is_left_alone():
    _, to_earth, whole, _ = turning()
    assert_only_signal(gafade.load(frame(whole, **columns(["qx", "qy", "qz", "qw"], to_earth.as_quat()))), whole)


def test_a_calm_file_takes_the_unit_that_a_fall_shows(tmp_path):
    (_, to_earth, whole, free), names = turning(), ["lin_acc_x", "lin_acc_y", "lin_acc_z"]
    rows = frame(G * free, names, **columns(["q1", "q2", "q3", "q0"], to_earth.as_quat()))
    data = gafade.load(write(tmp_path, {"a.csv": rows, "b.csv": rows[:150]}))
    np.testing.assert_allclose(data.recordings[1].signals["sensor"], whole[:150], atol=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_any_orientation_beside_free_acceleration_is_read_rightly_or_asks_for_what_it_needs(seed):
    rng, (angles, to_earth, whole, free) = np.random.default_rng(seed), turning(seed)
    unit, per_g = [("g", 1), ("m/s2", G), ("mg", 1000), ("cm/s2", 100 * G)][rng.integers(4)]
    name, axes = [("a", "sensor"), ("linear_acc_", "sensor"), ("earth_acc_", "earth"), ("free_acc_", "earth")][seed % 4]
    angle_units = rng.choice(["deg", "rad"])
    turn = columns(["yaw", "pitch", "roll"], angles if angle_units == "deg" else np.radians(angles))
    turn = turn if rng.random() < 0.5 else columns(["quat_x", "quat_y", "quat_z", "quat_w"], to_earth.as_quat())
    stated = f" ({unit})" * (rng.random() < 0.3)
    rows = frame(
        per_g * (to_earth.apply(free) if axes == "earth" else free), [name + a + stated for a in "xyz"], **turn
    )
    truth, options = {"units": unit, "acceleration_frame": axes, "angle_units": angle_units}, {}
    while True:
        try:
            return assert_only_signal(gafade.load(rows, **options), whole)
        except gafade.InputError as error:
            asked = error.settings[0].name
            assert asked not in options
            options[asked] = truth[asked]


@pytest.mark.parametrize(
    ("zero", "per_g"), [(512, 102), (330, 65), (2048, 410), ((500, 515, 530), 100), (1.65, 0.3), (0.5, 0.1)]
)
def test_analog_readings_need_their_zero_and_scale(zero, per_g):
    readings = np.array(zero) + per_g * total()
    rows = frame(readings.round() if per_g > 1 else readings, "xyz")
    for options in ({}, {"counts_per_g": per_g}):
        with pytest.raises(gafade.InputError, match="analog") as refused:
            gafade.load(rows, **options)
        assert [each.name for each in refused.value.settings[:2]] == ["zero_counts", "counts_per_g"]
    assert_only_signal(gafade.load(rows, zero_counts=zero, counts_per_g=per_g), total(), 0.01)


def test_a_tilted_sensor_is_read():
    still = np.random.default_rng(0).normal(3**-0.5, 0.02, (300, 3))
    assert_only_signal(gafade.load(frame(still)), still)
    assert_only_signal(gafade.load(frame((1000 * still).round()), zero_counts=0), still, 1e-3)


@pytest.mark.parametrize("zero", [(1, 2), "512", np.nan, [1, 2, "a"]])
def test_a_faulty_zero_is_refused(zero):
    with pytest.raises(gafade.InputError, match="one number, or three"):
        gafade.load(frame(total()), zero_counts=zero)


def test_an_offset_on_one_axis_shows_in_two_orientations():
    rows = frame(total(seconds=10) + np.array([0.5, -0.1, 0]))
    with pytest.raises(gafade.InputError, match="in one orientation"):
        gafade.load(rows)
    assert [fault.kind for fault in gafade.load(rows, units="g").faults] == ["doubtful scale"]


@pytest.mark.parametrize("digits", [0, 2])
def test_981_at_rest_names_both_units(digits):
    values = (100 * G * (trial()[1] + trial()[2] / 4)).round(digits)
    with pytest.raises(gafade.InputError, match="may be mg or cm/s²") as refused:
        gafade.load(frame(values))
    assert refused.value.settings == (("units", "mg"), ("units", "cm/s2"))
    assert_only_signal(gafade.load(frame(values), units="cm/s2"), values / 100 / G)
    assert_only_signal(gafade.load(frame(values, [f"acc_{axis} (cm/s^2)" for axis in "xyz"])), values / 100 / G)


@pytest.mark.parametrize("seed", range(60))
def test_any_unit_and_zero_is_read_rightly_or_refused(seed):
    rng, whole = np.random.default_rng(seed), turning(seed)[2]
    scales = [(1, 0), (G, 0), (1000, 0), (100 * G, 0), (1024, 0), (256, 0), (102, 512), (65, 330), (0.33, 1.65)]
    per_g, zero = scales[rng.integers(len(scales))]
    rows = frame((zero + per_g * whole).round(0 if per_g > 50 else 4), rng.choice(["xyz", "XYZ"]))
    try:
        assert_only_signal(gafade.load(rows), whole, 0.01)
    except gafade.InputError:
        assert per_g not in (1, G, 1000)
        assert_only_signal(gafade.load(rows, zero_counts=zero, counts_per_g=per_g), whole, 0.01)
