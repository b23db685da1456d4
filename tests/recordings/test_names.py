import json
import unicodedata

import numpy as np
import pandas as pd
import pytest
from recordings.exports import G, bare, frame, phone_session, total, write, zipped
from support import QUICK, assert_same_recordings

import gafade


def loaded(folder, names, **options):
    """Files whose samples differ, so that mixing them up would show."""
    return gafade.load(write(folder, {name: frame(total(seed=at)) for at, name in enumerate(names)}), **options)


def summary(data):
    return sorted((each.subject, each.falls if each.activities else None) for each in data.recordings)


@pytest.mark.parametrize(
    ("pattern", "subject", "fall", "other"),
    [
        ("subject_0{n}/{label}/trial{t}.csv", "subject_0{n}", "fall", "adl"),
        ("sub{n}/{label}/JXL_slip_trial{t}.xlsx", "sub{n}", "Falls", "ADLs"),
        ("S0{n}_{label}_0{t}.csv", "S0{n}", "fall", "walk"),
        ("S0{n}_{label}_0{t}.csv", "S0{n}", "fall_back", "sit_down"),
        ("S0{n}_{label}_0{t}.csv", "S0{n}", "fall", "no_fall"),
        ("{label}/Participant {n}/{t}.csv", "Participant {n}", "Fall", "Non-Fall"),
        ("Fall Dataset/S1_Data/{label}{t}_P{n}.csv", "P{n}", "forwardFall", "Jogging"),
        ("FallStudy_user{n}_{label}_2024-01-0{t}.csv", "user{n}", "Fall", "ADL"),
        ("falls_and_adl/U0{n}/{label}-0{t}-acc.csv", "U0{n}", "fall", "adl"),
        ("Subject{n}{label}Trial{t}.csv", "Subject{n}", "Fall", "Walking"),
    ],
)
def test_subjects_and_labels_come_from_names(tmp_path, pattern, subject, fall, other):
    names = [pattern.format(n=n, label=label, t=t) for n in (1, 2) for label in (fall, other) for t in (1, 2)]
    write(tmp_path, {"subjects.csv": "name,age\nann,31\n", "README.txt": "Recorded in 2024."})
    data = loaded(tmp_path, names)
    assert summary(data) == [(subject.format(n=n), falls) for n in (1, 2) for falls in (0, 0, 1, 1)]
    assert (data.faults, data.warnings, data.placements) == ((), (), ("sensor",))


@pytest.mark.parametrize("odd", ["Near_Falls", "stumble", "fall_like", "walk_trip", "PreFall"])
def test_an_unknown_label_in_a_name_stops_the_search_and_lists_the_labels(tmp_path, odd):
    names = [f"sub{n}/{label}/trial1.csv" for n in (1, 2, 3) for label in ("ADLs", "Falls", odd)]
    assert loaded(tmp_path, names).falls == 0
    with pytest.raises(gafade.InputError, match=r"labels in the names are .*adls, .*falls.*`fall_labels`"):
        gafade.select(tmp_path, **QUICK)
    data = gafade.load(tmp_path, fall_labels="Falls")
    assert [each.name for each in data.recordings if each.falls] == [f"sub{n}/Falls/trial1" for n in (1, 2, 3)]
    assert gafade.load(tmp_path, fall_labels=["falls", odd]).falls == 6


@pytest.mark.parametrize(
    ("pattern", "labels", "stated"),
    [
        ("{}/U01_R01_accel.csv", ["F01", "F02", "walk_fast"], "F*"),
        ("{}/U01_R01_accel.csv", ["F01", "F02", "D01"], ["F01", "f02"]),
        ("S01T{}R01.csv", ["20", "21", "01"], ["T20", "T21"]),
        ("S1/{}/trial1.csv", ["1", "2", "3"], [1, 2]),
        ("S1_{}_1.csv", ["trip", "slip_left", "stumble"], ["trip", "slip"]),
        ("S1_{}_1.csv", ["fall", "side_fall", "near_fall"], "fall"),
    ],
)
def test_stated_labels_apply_to_names(tmp_path, pattern, labels, stated):
    data = loaded(tmp_path, map(pattern.format, labels), fall_labels=stated)
    falls = {f"{each.name}.csv" for each in data.recordings if each.falls}
    assert (falls, len(data.recordings)) == (set(map(pattern.format, labels[:2])), 3)


def test_a_folder_and_a_name_that_disagree_label_nothing(tmp_path):
    data = loaded(tmp_path, ["S1/adl/fall_1.csv", "S1/adl/walk_1.csv", "S1/fall/trip_1.csv"])
    assert summary(data) == [("S1", None)] * 3


def test_a_file_s_own_columns_win_over_its_name_and_a_layout_over_both(tmp_path):
    write(tmp_path, {f"S{n}/fall/1.csv": frame(total(), subject="ann", label="adl") for n in (1, 2)})
    assert summary(gafade.load(tmp_path)) == [("ann", 0)] * 2
    assert summary(gafade.load(tmp_path, layout="{subject}/{label}/*.csv")) == [("S1", 1), ("S2", 1)]


def test_two_spellings_of_a_number_are_one_subject(tmp_path):
    assert loaded(tmp_path, ["S01_fall.csv", "s1_walk.csv", "S10_walk.csv"]).subjects == ("S01", "S10")


@pytest.mark.parametrize("pattern", ["S1_{label}_{place}.csv", "{place}/S1/{label}.csv", "S1/{label}/{place}_acc.csv"])
@pytest.mark.parametrize("places", [("waist", "wrist"), ("lower_back", "left_ankle"), ("back", "thigh")])
def test_one_trial_s_placements_are_joined(tmp_path, pattern, places):
    data = loaded(
        tmp_path, [pattern.format(label=label, place=place) for label in ("fall", "walk") for place in places]
    )
    assert summary(data) == [("S1", 0), ("S1", 1)]
    for at, place in enumerate(places):
        np.testing.assert_allclose(data.recordings[0].signals[place], total(seed=at), atol=1e-5)


def test_a_lone_placement_can_still_be_asked_for_as_the_unnamed_sensor(tmp_path):
    assert loaded(tmp_path, ["S1_fall_waist.csv", "S1_walk_waist.csv"]).placements == ("waist",)
    assert gafade.load(tmp_path, placements="sensor").placements == ("sensor",)


@pytest.mark.parametrize(
    ("pattern", "layout"),
    [
        ("{s}/{l}/{t}.csv", "{subject}/{label}/*.csv"),
        ("study/2024/{s}/{l}/{t}.csv", "{subject}/{label}/*"),
        ("{l}/day1/x/{s}-{t}.csv", "{label}/**/{subject}-{trial}.csv"),
        ("{l}{t}_{s}.csv", "{label}{trial}_{subject}"),
        ("{s}/{l}_{t}_{s}.CSV", "{subject}\\{label}_*_{subject}.csv"),
    ],
)
def test_a_layout_says_what_the_names_mean(tmp_path, pattern, layout):
    names = [pattern.format(s=s, l=label, t=t) for s in ("ann", "José") for label in ("trip", "sit") for t in (1, 12)]
    data = loaded(tmp_path, [*names, "extra.csv"], layout=layout, fall_labels="trip")
    assert summary(data) == [(subject, falls) for subject in ("José", "ann") for falls in (0, 0, 1, 1)]
    assert dict(data.passed_over) == {"extra.csv": "not in the layout"}


def test_a_layout_joins_placements_of_any_name(tmp_path):
    names = [f"ann/fall/{trial}_{node}.csv" for trial in (1, 2) for node in ("n0", "n1")]
    data = loaded(tmp_path, names, layout="{subject}/{label}/*_{placement}.csv")
    assert [sorted(each.signals) for each in data.recordings] == [["n0", "n1"]] * 2


@pytest.mark.parametrize(
    ("layout", "message"),
    [("{person}/*", "cannot be 'person'"), ("{subject/*", "brace"), ("x/{label}", "no file fits")],
)
def test_a_wrong_layout_is_explained(tmp_path, layout, message):
    with pytest.raises(gafade.InputError, match=message):
        loaded(tmp_path, ["ann/fall.csv"], layout=layout)


def test_a_set_with_coded_names_and_a_commented_header(tmp_path):
    files = {}
    for code, folder in (("FOL", "FALLS"), ("WAL", "ADL")):
        for kind, header in (("acc", "x,y,z(m/s^2)"), ("gyro", "x,y,z(rad/s)"), ("ori", "Azimuth,Pitch,Roll(degrees)")):
            rows = bare(np.column_stack([2e7 * np.arange(300), G * total(code == "FOL")]), ", ")
            files[f"Set_v2.0/sub7/{folder}/{code}/{code}_{kind}_7_1.txt"] = (
                f"#Force along the x y z axes.\n#timestamp(ns),{header}\n#####\n#Activity: 1, a, b, c\n\n@DATA\n{rows}"
            )
    data = gafade.load(write(tmp_path, {"set.zip": zipped(files)}) / "set.zip")
    assert (summary(data), data.faults, data.rate_hz) == ([("sub7", 0), ("sub7", 1)], (), 50)
    np.testing.assert_allclose(data.recordings[1].signals["sensor"], total(), atol=1e-5)


def test_an_unknown_label_in_any_file_s_column_stops_the_reading(tmp_path):
    labels = ("adl", "fall", "stumbling")
    write(tmp_path, {f"{n}{label}.csv": frame(total(), subject=n, label=label) for n in "abc" for label in labels})
    with pytest.raises(gafade.InputError, match=r"astumbling.csv, line 2.*adl, fall, stumbling.*`fall_labels`"):
        gafade.load(tmp_path)
    data = gafade.load(tmp_path, fall_labels="fall")
    assert (len(data.recordings), data.falls, data.faults) == (9, 3, ())


def test_an_empty_label_column_is_no_label():
    assert gafade.load(frame(total(), Label=None)).recordings[0].activities == ()


@pytest.mark.parametrize("packed", [False, True])
def test_a_drafted_manifest_loads_as_its_folder_does(cli, tmp_path, packed):
    files = phone_session(prefix="S1/fall/") | phone_session(False, without=["TotalAcceleration"], prefix="S1/-walk/")
    files[unicodedata.normalize("NFD", "S2/caída/own.csv")] = frame(total(), subject="é", label="fall")
    data = write(tmp_path, {"data.zip": zipped(files)}) / "data.zip" if packed else write(tmp_path / "data", files)
    code, _, _ = cli("inspect", data, "--write-manifest", tmp_path / "lists" / "m.csv")
    listed, direct = gafade.load(tmp_path / "lists" / "m.csv"), gafade.load(data)
    assert (code, summary(listed)) == (0, [("S1", 0), ("S1", 1), ("é", 1)])
    assert_same_recordings(listed, direct)
    assert "exists already" in cli("inspect", data, "--write-manifest", tmp_path / "lists" / "m.csv")[2]


def test_a_manifest_is_drafted_for_what_cannot_be_loaded_yet_and_can_be_corrected(cli, tmp_path):
    write(tmp_path, {f"d/{name}.csv": bare(total()) for name in ("S1_trip", "S1_walk")})
    columns = json.loads(cli("inspect", tmp_path / "d", "--write-manifest", tmp_path / "m.csv", "--json")[1])
    assert (columns["file"], columns["label"]) == (["d/S1_trip.csv", "d/S1_walk.csv"], ["trip", "adl"])
    pd.read_csv(tmp_path / "m.csv").replace("trip", "fall").to_csv(tmp_path / "m.csv", index=False)
    assert summary(gafade.load(tmp_path / "m.csv", source_rate_hz=50)) == [("S1", 0), ("S1", 1)]


def test_an_empty_cell_among_filled_ones_in_a_manifest_is_refused(tmp_path):
    write(tmp_path, {"a.csv": frame(total()), "b.csv": frame(total()), "m.csv": "file,subject\na.csv,ann\nb.csv,\n"})
    with pytest.raises(gafade.InputError, match=r"m\.csv, line 3, column 'subject': is empty"):
        gafade.load(tmp_path / "m.csv")


def test_a_manifest_in_a_workbook_is_found_in_its_folder(tmp_path):
    listed = pd.DataFrame({"file": ["a.csv"], "subject": ["ann"], "label": ["fall"]})
    assert summary(gafade.load(write(tmp_path, {"a.csv": frame(total()), "list.xlsx": listed}))) == [("ann", 1)]
