import numpy as np
import pandas as pd
import pytest
from recordings.exports import (
    G,
    assert_only_signal,
    bare,
    frame,
    phone_session,
    running,
    total,
    trial,
    write,
    zipped,
)
from support import untrained

import gafade


@pytest.mark.parametrize(
    ("without", "is_added"),
    [((), False), (("Gravity",), False), (("TotalAcceleration",), True), (("Accelerometer", "Gravity"), False)],
)
def test_a_phone_session_is_one_recording_with_gravity(tmp_path, without, is_added):
    data = gafade.load(write(tmp_path, phone_session(without=without)))
    assert_only_signal(data, total())
    assert (data.faults, data.warnings) == ((), ())
    assert any("are added" in guess for guess in data.guesses) == is_added
    assert {"Gyroscope.csv", "Magnetometer.csv", "Metadata.csv"} <= set(data.passed_over)


def test_uncalibrated_acceleration_serves_where_nothing_else_has_gravity(tmp_path):
    data = gafade.load(write(tmp_path, phone_session(without=("TotalAcceleration", "Gravity"))))
    assert_only_signal(data, total() + 0.3 / G)


def test_gravity_on_its_own_clock_is_added_at_the_right_instants(tmp_path):
    files = phone_session(without=("TotalAcceleration", "AccelerometerUncalibrated"))
    files["Gravity.csv"] = files["Gravity.csv"][::2]
    assert_only_signal(gafade.load(write(tmp_path, files)), total(), tolerance=0.03)
    files["Gravity.csv"] = files["Gravity.csv"][:40]
    with pytest.raises(gafade.InputError, match=r"Gravity\.csv does not cover its time"):
        gafade.load(write(tmp_path, files))


def test_gravity_is_not_added_to_an_accelerometer_that_has_it(tmp_path):
    files = phone_session(without=("AccelerometerUncalibrated",))
    files["Accelerometer.csv"] = files.pop("TotalAcceleration.csv")
    assert_only_signal(gafade.load(write(tmp_path, files)), total())


@pytest.mark.parametrize(
    ("name", "cause"),
    [("Gravity", "only gravity"), ("Gyroscope", "a gyroscope"), ("Magnetometer", "a magnetometer"),
     ("Accelerometer", "gravity seems to have been removed")],
)  # fmt: skip
def test_another_signal_alone_is_refused_by_its_name(tmp_path, name, cause):
    with pytest.raises(gafade.InputError, match=f"{name}.csv: .*{cause}"):
        gafade.load(write(tmp_path, phone_session()) / f"{name}.csv")


def test_columns_that_the_user_names_win_over_a_file_s_name(tmp_path):
    write(tmp_path, {"gyro.csv": frame(total(), "xyz")})
    assert_only_signal(gafade.load(tmp_path / "gyro.csv", columns={"x": "x", "y": "y", "z": "z"}), total())


def test_zipped_sessions_of_a_phone_and_its_watch(tmp_path):
    files = {}
    for seed, name in enumerate(["P1/fall_2024-01-05_10-00-00", "P1/walk_2024-01-05_10-05-00", "P2/fall_1"]):
        session, (_, gravity, moving) = phone_session("fall" in name, seed), trial("fall" in name, 9)
        columns = {
            f"{kind}{axis}": values
            for kind, xyz in (("rotationRate", gravity), ("gravity", gravity), ("acceleration", moving))
            for axis, values in zip("XYZ", xyz.T, strict=True)
        }
        session["WristMotion.csv"] = session["Gravity.csv"][["time"]].assign(**columns)
        files[f"{name}.zip"] = zipped(session)
    data = gafade.load(write(tmp_path, files))
    assert [(each.subject, each.falls, sorted(each.signals)) for each in data.recordings] == [
        (subject, falls, ["phone", "wrist"]) for subject, falls in (("P1", 1), ("P1", 0), ("P2", 1))
    ]
    np.testing.assert_allclose(data.recordings[1].signals["wrist"], total(False, 9), atol=1e-5)


@pytest.mark.parametrize(
    "pattern",
    ["S1_fall_{}.csv", "{}/S1_fall.csv", "S1/fall/{}.csv", "FOL_{}_1_1.csv", "{}_170000000{n}.csv", "S1Fall{}.csv"],
)
@pytest.mark.parametrize(
    "names",
    [("Acc", "Gyro", "Ori"), ("Accelerometer", "Magnetic Field", "Gravity"), ("Accel", "LinearAccel", "Quaternion")],
)
def test_files_of_other_instruments_are_passed_over(tmp_path, pattern, names):
    like_gravity = trial()[1][:, ::-1]
    files = {pattern.format(name, n=at): frame(like_gravity if at else total(), "xyz") for at, name in enumerate(names)}
    if "Gravity" in names:
        files[pattern.format("Gravity", n=2)] = frame(trial()[1], "xyz")
    data = gafade.load(write(tmp_path, files))
    assert_only_signal(data, total())
    assert (data.faults, len(data.passed_over)) == ((), 2)


def test_other_instruments_without_a_header_are_passed_over_too(tmp_path):
    rows = np.column_stack([np.arange(300), total(), np.zeros(300)])
    write(tmp_path, {"walk_acc.txt": bare(rows), "walk_gyro.txt": bare(rows[::-1])})
    assert_only_signal(gafade.load(tmp_path, source_rate_hz=50, columns={"x": 2, "y": 3, "z": 4}), total())


def test_a_word_that_also_describes_a_fall_drops_no_file(tmp_path):
    names = ["S1_fall_rotation", "S1_walk", "Magnus_fall", "Ori_walk"]
    assert len(gafade.load(write(tmp_path, {f"{name}.csv": frame(total(), "xyz") for name in names})).recordings) == 4


@pytest.mark.parametrize(
    "other",
    [
        "gravity{A}", "grav_{a}", "Magnetic Field {A} (uT)", "mag1_{a}", "Angular Velocity {A} (rad/s)", "Euler{A}",
        "angular_acceleration_{a}", "orientation.{a}", "Quat_{A}", "omega_{a}", "H{a}", "userAcceleration.{a}",
        "lin_acc_{a}", "Acceleration {a} without g", "foo_{a}", "{a}_gyro", "GravityAcc-{A}", "rotationVector{A}",
    ],
)  # fmt: skip
def test_columns_of_other_signals_are_never_taken(other):
    _, gravity, _ = trial()
    columns = {other.format(a=a, A=a.upper()): gravity[:, at] for at, a in enumerate("xyz")}
    for table in (frame(total(), **columns), frame(total(), **columns).iloc[:, ::-1]):
        assert_only_signal(gafade.load(table), total())


@pytest.mark.parametrize("scale", [1, G])
@pytest.mark.parametrize(
    "names", [("gravity{A}", "acceleration{A}"), ("gravity.{a}", "userAcceleration.{a}"), ("grav_{a}", "lin_acc_{a}"),
              ("motionGravity{A}", "motionUserAcceleration{A}"), ("wrist_gravity_{a}", "wrist_{a}")],
)  # fmt: skip
def test_gravity_and_acceleration_in_one_table_are_added(names, scale):
    _, gravity, moving = trial()
    for free in (moving, running()[:300] - [0.3, 1.09, 0]):  # The second alone would pass for about 1 g.
        table = pd.DataFrame({"time": np.arange(300) / 50})
        for name, xyz in zip(names, (gravity * [0, 0, 0] + [0, 0, -1], free), strict=True):
            table[[name.format(a=a, A=a.upper()) for a in "xyz"]] = scale * xyz
        data = gafade.load(table)
        assert_only_signal(data, free + np.array([0, 0, -1]))
        assert any("are added" in guess for guess in data.guesses)


def test_acceleration_in_g_beside_gravity_in_metres_is_left_alone():
    table = frame(total()).assign(**{f"gravity_{a}": G * trial()[1][:, at] for at, a in enumerate("xyz")})
    assert_only_signal(gafade.load(table), total())


@pytest.mark.parametrize("column", ["sensor", "type", "Sensor Type"])
@pytest.mark.parametrize("names", [("Accelerometer", "Gyroscope"), ("ACC", "MAG"), ("BMI160 Accelerometer", "Light")])
def test_rows_of_other_instruments_are_passed_over(column, names):
    rows = [frame(xyz, "xyz", **{column: name}) for name, xyz in zip(names, (total(), trial()[1]), strict=True)]
    assert_only_signal(gafade.load(pd.concat(rows).sort_values("time", kind="stable")), total())


def test_rows_of_gravity_and_linear_acceleration_are_added():
    _, gravity, moving = trial()
    rows = [frame(gravity, "xyz", sensor="gravity"), frame(moving, "xyz", sensor="linear_acceleration")]
    assert_only_signal(gafade.load(pd.concat(rows)), total())


@pytest.mark.parametrize("device", ["0A1B", "12AB", "C4F0", "9B0B"])
def test_a_device_with_two_accelerometers_is_one_placement_from_the_wide_range(tmp_path, device):
    names = [f"Shimmer_{device}_{kind}_{axis}_CAL" for kind in ("Accel_LN", "Accel_WR", "Gyro") for axis in "XYZ"]
    values = np.column_stack([1.6e12 + 20 * np.arange(300), G * total().clip(-2, 2), G * total(), total()])
    head = ['"sep=,"', ",".join([f"Shimmer_{device}_Timestamp_Unix_CAL", *names]), "ms" + ",m/(s^2)" * 6 + ",deg/s" * 3]
    text = "".join(f"{line},\n" for line in head) + "".join(",".join(map(str, row)) + ",\n" for row in values)
    data = gafade.load(write(tmp_path, {"session.csv": text}))
    assert data.placements == (f"shimmer_{device.lower()}",)
    assert_only_signal(data, total())


def test_a_workbook_with_a_sheet_for_each_instrument(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        for title, xyz in (("Gyroscope", trial()[1]), ("Linear Acceleration", trial()[2]), ("Accelerometer", total())):
            frame(xyz, "xyz").to_excel(book, sheet_name=title, index=False)
    assert_only_signal(gafade.load(tmp_path / "t.xlsx"), total())


def test_detect_reads_a_session_as_load_does(cli, tmp_path):
    untrained(["waist.impact.max"], 50.0, intercept=9).save(tmp_path / "detector.json")
    folder = write(tmp_path / "export", phone_session(without=("TotalAcceleration",)))
    _, alarms, notes = cli("detect", tmp_path / "detector.json", folder)
    assert [line.split(",")[:4] for line in alarms.splitlines()[1:]] == [["", "export", "150", "3.0"]]
    assert "1 alarm in 1 recording" in notes
    assert "damaged" not in notes


@pytest.mark.parametrize(
    ("free", "whole"), [("a{}", "gF{}"), ("body_acc_{}", "total_acc_{}"), ("acc_{}", "raw_acc_{}"), ("acc_{}", "{}")]
)
def test_of_acceleration_with_and_without_gravity_the_one_with_it_is_taken(free, whole):
    table = frame(
        G * trial()[2], map(free.format, "xyz"), **dict(zip(map(whole.format, "xyz"), total().T, strict=True))
    )
    data = gafade.load(table)
    assert_only_signal(data, total())
    assert (data.faults, data.warnings) == ((), ())


@pytest.mark.parametrize("columns", [None, {"x": "ax", "y": "ay", "z": "az"}, {"x": 2, "y": 3, "z": 4}])
def test_notes_beside_the_recordings_are_not_called_damaged(tmp_path, columns):
    notes = {"protocol.txt": 'Ann said "ow\nThen, later, she rose, slowly.\nEnd', "people.csv": "name,age\nann,31,x\n"}
    data = gafade.load(write(tmp_path, {"a.csv": frame(total()), **notes}), columns=columns)
    assert_only_signal(data, total())
    assert (data.faults, sorted(data.passed_over)) == ((), sorted(notes))
