"""Reading gyroscopes. The tables hold a simulated sensor that swings about its z axis."""

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import uniform_filter1d

import gafade

TIME_S = np.arange(500) / 50
DEGREES = 180 / np.pi


def swing(radians=1.0):
    """Acceleration in g, and angular velocity in rad/s."""
    angle, zero = radians * np.sin(TIME_S), 0 * TIME_S
    return np.column_stack([np.sin(angle), np.cos(angle), zero]), np.column_stack(
        [zero, zero, radians * np.cos(TIME_S)]
    )


XYZ, RATES = swing()


def frame(*sets):
    """Each set is a pattern for three names, and their values."""
    named = {pattern.format(axis, axis.upper()): own[:, at] for pattern, own in sets for at, axis in enumerate("xyz")}
    return pd.DataFrame({"time": TIME_S, **named})


def assert_read(data, place="sensor", rates=RATES, **options):
    (recording,) = gafade.load(data, gyroscope=True, **options).recordings
    assert list(recording.signals) == [place, f"{place}_gyroscope"]
    np.testing.assert_allclose(recording.signals[f"{place}_gyroscope"], rates, atol=2e-3)


@pytest.mark.parametrize("scale", [1, DEGREES])
@pytest.mark.parametrize(
    "names",
    [("acc_{0}", "gyro_{0}"), ("a{0}", "g{0}"), ("a{0}", "w{0}"), ("Acc{1}", "Gyr{1}"), ("{0}_acc", "{0}_gyro"),
     ("{0}", "rotationRate.{0}"), ("linear_acceleration.{0}", "angular_velocity.{0}")],
)  # fmt: skip
def test_columns_are_found_by_name_and_the_unit_from_the_values(names, scale):
    assert_read(frame((names[0].replace("linear_", ""), XYZ), (names[1], RATES * scale)))


@pytest.mark.parametrize(
    ("unit", "scale"),
    [(" (rad/s)", 1), (" [°/s]", DEGREES), ("_dps", DEGREES), (" (deg/sec)", DEGREES), ("_mdps", 1000 * DEGREES)],
)
def test_a_unit_in_the_header_counts_even_without_movement_of_gravity(unit, scale):
    assert_read(frame(("acc_{0}", swing(0)[0]), ("Gyroscope {0}" + unit, RATES * scale / 10)), rates=RATES / 10)


def test_slow_movement_in_degrees_is_not_taken_for_radians():
    xyz, rates = swing(0.3)
    assert np.abs(rates * DEGREES).max() < 20
    assert_read(frame(("acc_{0}", xyz), ("gyro_{0}", rates * DEGREES)), rates=rates)


def test_raw_counts_are_refused_until_their_size_is_given():
    table = frame(("acc_{0}", XYZ), ("gyro_{0}", np.round(RATES * DEGREES / 0.07)))
    with pytest.raises(gafade.InputError, match="gyroscope_units"):
        gafade.load(table, gyroscope=True)
    assert_read(table, gyroscope_units="0.07 deg/s")
    with pytest.raises(gafade.InputError, match="takes deg/s or rad/s"):
        gafade.load(table, gyroscope=True, gyroscope_units="rpm")


@pytest.mark.parametrize("other", ["g{0}", "mag_{0}", "gyro_bias_{0}", "angular_acceleration_{0}", "rotation_{0}"])
def test_no_other_signal_is_taken_for_a_gyroscope(other):
    with pytest.raises(gafade.InputError, match="has no gyroscope"):
        gafade.load(frame(("acc_{0}", XYZ), (other, XYZ)), gyroscope=True)


def test_each_placement_has_its_own_gyroscope_and_unit():
    sets = ("waist_acc_{0}", XYZ), ("wrist_acc_{0}", XYZ), ("chest_acc_{0}", XYZ)
    table = frame(*sets, ("wrist_gyro_{0}", -RATES * DEGREES), ("waist_gyroscope_{0}", RATES))
    signals = gafade.load(table, gyroscope=True).recordings[0].signals
    np.testing.assert_allclose(signals["wrist_gyroscope"], -signals["waist_gyroscope"], atol=1e-5)
    assert "chest_gyroscope" not in signals
    assert_read(table, "hip", placements="hip", rename={"waist": "hip"})
    with pytest.raises(gafade.InputError, match="has no gyroscope at chest"):
        gafade.load(table, gyroscope=True, placements="chest")


def test_numbered_devices_are_paired():
    table = frame(("acc1_{0}", XYZ), ("acc2_{0}", XYZ), ("gyro2_{0}", RATES))
    assert gafade.load(table, gyroscope=True).placements == ("acc1", "acc2", "acc2_gyroscope")


def test_columns_can_be_named_or_numbered(tmp_path):
    frame(("a{0}", XYZ), ("b{0}", RATES)).to_csv(path := tmp_path / "simulated.csv", header=False, index=False)
    roles = ["time", "x", "y", "z", "gyroscope_x", "gyroscope_y", "gyroscope_z"]
    assert_read(path, columns=dict(zip(roles, range(1, 8), strict=True)))


@pytest.mark.parametrize(
    ("column", "names", "place"),
    [("type", ("ACC", "GYRO"), "sensor"), ("placement", ("waist", "waist_gyroscope"), "waist")],
)
def test_rows_of_two_instruments(column, names, place):
    parts = [frame(("{0}", own)).assign(**{column: name}) for name, own in zip(names, (XYZ, RATES), strict=True)]
    assert_read(pd.concat(parts).sort_values("time", kind="stable"), place)
    assert gafade.load(pd.concat(parts)).placements == (place,)


def test_the_files_of_a_phone_s_session(tmp_path):
    files = {
        "Accelerometer": XYZ * 9.80665,
        "Gyroscope": RATES,
        "GyroscopeUncalibrated": RATES + 1,
        "Magnetometer": XYZ,
    }
    for name, values in files.items():
        frame(("{0}", values)).to_csv(tmp_path / f"{name}.csv", index=False)
    assert_read(tmp_path)
    assert gafade.load(tmp_path).placements == ("sensor",)
    with pytest.raises(gafade.InputError, match="holds only a gyroscope"):
        gafade.load(tmp_path / "Gyroscope.csv", gyroscope=True)


def test_a_set_of_files_and_its_drafted_manifest(tmp_path, cli):
    (folder := tmp_path / "set").mkdir()
    for stem in ("S01_fall_1_waist", "S01_walk_1_waist", "S02_fall_1_waist"):
        frame(("{0}", XYZ)).to_csv(folder / f"{stem}_acc.csv", index=False)
        frame(("{0}", RATES * DEGREES)).to_csv(folder / f"{stem}_gyro.csv", index=False)
    assert cli("inspect", folder, "--gyroscope", "--write-manifest", tmp_path / "manifest.csv")[0] == 0
    for source in (folder, tmp_path / "manifest.csv"):
        data = gafade.load(source, gyroscope=True)
        assert [(each.subject, each.falls) for each in data.recordings] == [("S01", 1), ("S01", 0), ("S02", 1)]
        for each in data.recordings:
            np.testing.assert_allclose(each.signals["waist_gyroscope"], RATES, atol=1e-4)


def test_cogent_s_gyroscopes(tmp_path):
    half = np.column_stack([XYZ, RATES * DEGREES, np.ones((500, 2))])
    np.savetxt(tmp_path / "subject_1", np.column_stack([half, half, np.zeros(500)]), delimiter=",")
    signals = gafade.load(tmp_path, gyroscope=True).recordings[0].signals
    np.testing.assert_allclose([signals["chest_gyroscope"], signals["thigh_gyroscope"]], [RATES, RATES], atol=1e-4)


@pytest.mark.parametrize("name", ["umafall.zip", "sisfall-sample.zip", "fallalld-sample.zip"])
def test_a_public_set_s_gyroscope_turns_as_fast_as_its_gravity(real, name):
    """Gravity's direction g changes by g x w. That gives the scale of w without any knowledge of the file."""
    data = gafade.load(real(name), gyroscope=True, placements="waist", progress=False).with_all(
        ["waist", "waist_gyroscope"]
    )
    span, ratios = round(data.rate_hz), []
    for each in data.recordings:
        up, rates = (uniform_filter1d(own.astype(float), span, axis=0) for own in each.signals.values())
        up /= np.linalg.norm(up, axis=1, keepdims=True) + 1e-9
        seen, implied = np.gradient(up, axis=0) * data.rate_hz, np.cross(up, rates)
        if np.ptp(up, axis=0).max() > 0.7 and not each.falls:
            ratios.append((seen * implied).sum() / (implied**2).sum())
    assert abs(np.median(ratios)) == pytest.approx(1, abs=0.25)  # FallAllD's turns the other way.
