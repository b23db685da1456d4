from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import DEFAULT_TRIGGER, QUICK, long_frame, prepared_of

import gafade
from gafade.falls.problem import candidates
from gafade.falls.segmentation import find_events
from gafade.falls.stress.conditions import CONDITIONS
from gafade.falls.stress.exercise import EXERCISES, exercise_trials
from gafade.features import custom
from gafade.features.invariance import invariant_columns
from gafade.recordings.quality import magnitude


def changed(data, change):
    recordings = (
        replace(each, signals={name: change(xyz, each, at).astype(np.float32) for name, xyz in each.signals.items()})
        for at, each in enumerate(data.recordings)
    )
    return replace(data, recordings=tuple(recordings))


def at_random(data):
    return changed(data, lambda xyz, _, at: Rotation.random(random_state=at).apply(xyz))


@pytest.fixture(scope="module")
def lab():
    return gafade.simulate(6, ["waist"], repeats=1, rate_hz=25)


@pytest.mark.parametrize("rate_hz", [12.5, 50])
def test_the_features_that_pass_are_exactly_those_that_rotations_leave_alone(rate_hz):
    extractor, data = (
        candidates(["waist"], "all", DEFAULT_TRIGGER, rate_hz, True),
        gafade.simulate(1, ["waist"], rate_hz=rate_hz),
    )
    peaks = [find_events(each.signals["waist"], DEFAULT_TRIGGER, rate_hz) for each in data.recordings]
    before, after = (
        np.concatenate(
            [extractor(extractor.windows(each.signals, at)) for each, at in zip(own.recordings, peaks, strict=True)]
        )
        for own in (data, at_random(data))
    )
    assert invariant_columns(extractor) == np.flatnonzero(np.isclose(before, after, 2e-3, 2e-3).all(axis=0)).tolist()
    passed = {extractor.features[column].rpartition(".")[2] for column in invariant_columns(extractor)}
    assert {"jerk", "spread", "crash_still"} <= passed and "sma" not in passed


def test_a_user_s_feature_is_tested_and_not_judged_by_its_name(lab, monkeypatch):
    monkeypatch.setattr(custom, "REGISTERED", {})
    custom.register("x_free", lambda xyz, rate: np.sqrt((xyz * xyz).sum()))
    custom.register("magnitude", lambda xyz, rate: np.abs(xyz).max())
    extractor = candidates(["waist"], "standard", DEFAULT_TRIGGER, 25)
    passed = {extractor.features[column] for column in invariant_columns(extractor)}
    assert ("waist.pre.x_free" in passed, "waist.pre.magnitude" in passed) == (True, False)


def test_with_any_mounting_rotations_change_no_alarm(lab):
    run = gafade.select(lab, mounting="any", outer=3, **QUICK)
    usual, turned = (
        [[a.sample for a in run.detector.detect(each)] for each in own.recordings] for own in (lab, at_random(lab))
    )
    assert usual == turned and any(usual)
    assert len({row["f_score"] for row in run.summary["stress_tests"][:4]}) == 1


@pytest.fixture(scope="module")
def by_axis(lab, tmp_path_factory):
    """A run that can afford only features of the vertical axis."""
    path = tmp_path_factory.mktemp("costs") / "costs.csv"
    names = candidates(["waist"], "standard", DEFAULT_TRIGGER, 25).features
    path.write_text("feature,cost\n" + "".join(f"{name},{1 if name.endswith('y_mean') else 99}\n" for name in names))
    return gafade.select(lab, cost=path, max_cost=3, outer=3, **QUICK)


@pytest.mark.parametrize("at", range(6))
@pytest.mark.parametrize("row", [None, 0])
def test_a_stress_test_is_each_fold_s_detector_on_changed_recordings(by_axis, lab, at, row, tmp_path):
    from support import detector_of

    by_axis.save(tmp_path)
    run, condition, up = gafade.load_run(tmp_path).choose(row), CONDITIONS[at], np.array([0, 1, 0])
    other = lab
    if condition.rotation:
        other = changed(lab, lambda xyz, _, number: xyz @ condition.rotation(up, number).T)
    elif condition.change:
        other = changed(lab, lambda xyz, recording, _: condition.change(recording, "waist"))
    missed = alarms = 0
    for (point, *_), fold in zip(run.picks, run.folds(), strict=True):
        training = tuple(each for number, each in enumerate(lab.recordings) if number not in fold.tested)
        detector = detector_of(replace(lab, recordings=training), run.problem.names_of(point.mask))
        for recording in (other.recordings[number] for number in fold.tested):
            raised = len(detector.detect(recording))
            missed, alarms = missed + (recording.falls and not raised), alarms + raised * (not recording.falls)
    found = run.summary["stress_tests"][at]
    assert (found["condition"], found["fn"], found["false_alarms"]) == (condition.name, missed, alarms)


def test_the_conditions_do_what_their_names_say(lab):
    up, fall = np.array([0, 0, -1]), next(each for each in lab.recordings if each.falls)
    degrees = [
        [round(np.degrees(np.arccos(up @ each.rotation(up, n) @ up))) for n in range(3)] for each in CONDITIONS[1:4]
    ]
    assert degrees == [[20] * 3, [0] * 3, [180] * 3]
    np.testing.assert_allclose(CONDITIONS[2].rotation(up, 0) @ [1, 2, 3], [-1, -2, 3], atol=1e-12)
    xyz = fall.signals["waist"]
    assert np.abs(CONDITIONS[4].change(fall, "waist")).max() == 2
    assert magnitude(CONDITIONS[5].change(fall, "waist")).max() - 1 == pytest.approx((magnitude(xyz).max() - 1) * 2 / 3)


@pytest.mark.parametrize("name", EXERCISES)
def test_simulated_exercise_keeps_its_height_and_triggers(name):
    for trial in exercise_trials(name, ["waist"], {"waist": np.array([1.0, 0, 0])}, 50, 3.5):
        np.testing.assert_allclose(trial["waist"].mean(axis=0), [1, 0, 0], atol=0.2)
        assert len(find_events(trial["waist"], DEFAULT_TRIGGER, 50)) >= 2


def test_one_line_says_where_the_detector_breaks_and_what_helps(by_axis, tmp_path):
    (warning,) = [each for each in by_axis.summary["warnings"] if "stress" in each]
    assert "upside down (F 0." in warning and "--mounting any" in warning and "other side" not in warning
    by_axis.save(tmp_path)
    assert 'id="stress"' in (tmp_path / "report.html").read_text()


def test_without_outer_folds_there_are_stress_tests_too(lab):
    run = gafade.select(lab, outer="none", **QUICK)
    assert run.summary["stress_tests"][0]["f_score"] == pytest.approx(run.point.score)


@pytest.fixture(scope="module")
def other_lab():
    data = gafade.simulate(4, ["waist", "wrist"], repeats=1, rate_hz=50, seed=3)
    return replace(changed(data, lambda xyz, *_: xyz[:, [1, 2, 0]]), source="second")


def test_whole_sets_are_held_out_and_their_subjects_kept_apart(lab, other_lab):
    run = gafade.select([lab, other_lab], outer="dataset", **QUICK)
    summary, names = run.summary, np.array(run.problem.units.group_names)
    assert (summary["data"]["subjects"], summary["data"]["rate_hz"], summary["data"]["placements"]) == (
        10,
        25,
        ["waist"],
    )
    tested = [
        {name.partition("/")[0] == "second" for name in names[run.problem.units.group[fold.tested]]}
        for fold in run.folds()
    ]
    assert tested == [{True}, {False}]
    by_set = {each["dataset"]: each["tp"] + each["fn"] for each in summary["held_out"]["by_dataset"]}
    assert by_set == {"second": other_lab.falls, "simulated data": lab.falls}


def test_axes_that_point_different_ways_are_named_and_not_learned(lab, other_lab):
    usual, forced = (prepared_of([lab, other_lab], mounting=mounting) for mounting in (None, "fixed"))
    for each in (usual, forced):
        assert any("up is y in simulated data, x in second" in warning for warning in each.data["warnings"])
    assert ["waist.post.y_mean" in each.nested.problem.features for each in (usual, forced)] == [False, True]
    alike = prepared_of([lab, gafade.simulate(3, ["waist"], repeats=1, rate_hz=25, seed=4)])
    assert not any("axes" in warning for warning in alike.data["warnings"])


@pytest.mark.slow
def test_several_files_on_the_command_line(cli, lab, other_lab, tmp_path):
    long_frame(lab).to_parquet(tmp_path / "a.parquet")
    long_frame(other_lab).replace({"placement": {"waist": "hip"}}).to_parquet(tmp_path / "b.parquet")
    command = ("compare", tmp_path / "a.parquet", tmp_path / "b.parquet", "--outer", "dataset", "--evaluations", 60)
    assert "--rename back=waist" in cli(*command, "--jobs", 1, "--out", tmp_path / "run")[2]
    code, printed, _ = cli(*command, "--jobs", 1, "--out", tmp_path / "run", "--rename", "hip=waist")
    assert (code, "b: F-score" in printed, len(gafade.load_run(tmp_path / "run").folds())) == (0, True, 2)


def test_sets_that_cannot_be_held_out_are_refused(lab):
    with pytest.raises(gafade.InputError, match="needs at least two"):
        gafade.select(lab, outer="dataset", **QUICK)
    with pytest.raises(gafade.InputError, match="has the same samples"):
        gafade.select([lab, lab], **QUICK)


def test_a_detector_from_umafall_s_waist_transfers_to_sisfall(real, sisfall):
    options = {"daily": real("harth.parquet"), "rename": {"back": "waist"}, "mounting": "any", "outer": "none"}
    run = gafade.select(real("umafall.zip"), placements="waist", **QUICK, **options)
    assert gafade.score(run, sisfall, progress=False)["f_score"] >= 0.98
