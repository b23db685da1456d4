import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK, long_frame, prepared_of

import gafade
from gafade.falls.segmentation import Trigger, find_events
from gafade.files import decoding
from gafade.recordings.model import Dataset, Recording
from gafade.recordings.sets import files
from gafade.selection.choice.cut import CrossValidated
from gafade.selection.problem.rows import Units


@pytest.fixture(scope="module")
def lab():
    return replace(gafade.simulate(6, ["waist"], repeats=1, rate_hz=25), source="lab")


@pytest.fixture(scope="module")
def home():
    """Four other people's daily activities, joined into one unlabelled recording each."""
    data = gafade.simulate(4, ["waist"], repeats=4, rate_hz=25, seed=7)
    own = [
        [each.signals["waist"] for each in data.recordings if each.subject == name and not each.falls]
        for name in data.subjects
    ]
    return Dataset(
        tuple(Recording("day", f"home{at}", 25.0, {"back": np.concatenate(xyz)}) for at, xyz in enumerate(own)),
        25.0,
        "home",
    )


@pytest.fixture(scope="module")
def run(lab, home):
    return gafade.select(lab, daily=home, rename={"back": "waist"}, outer=3, **QUICK)


def by_hand(run, point, fold):
    """scikit-learn's logits for a fold's held-out events, and their units."""
    rows, units = run.problem.tables[0], run.problem.units
    is_test, values = np.isin(rows.unit, fold.tested), rows.values[:, list(point.mask)]
    c = min(3, (rows.trains & ~is_test).sum() / (4 * len(point.mask)))
    model = make_pipeline(StandardScaler(), LogisticRegression(C=c, tol=1e-10, max_iter=2000))
    model.fit(values[rows.trains & ~is_test], units.label[rows.unit[rows.trains & ~is_test]])
    return model.decision_function(values[is_test]), rows.unit[is_test]


def test_every_alarm_in_held_out_daily_life_is_counted(run, home):
    alarms, is_home = 0, run.problem.units.is_daily_life
    for pick, fold in zip(run.picks, run.folds(), strict=True):
        logits, unit = by_hand(run, pick.point, fold)
        alarms += int((logits[is_home[unit]] > 0).sum())
    life = run.summary["held_out"]["daily_life"]
    assert (life["alarms"], life["subjects"], life["hours"]) == (alarms, 4, pytest.approx(home.hours))
    assert run.summary["held_out"]["fp"] >= alarms > 0
    exact = stats.chi2.ppf([0.025, 0.975], [2 * alarms, 2 * alarms + 2]) / 2
    assert life["interval"] == pytest.approx(24 * exact / home.hours)
    assert "false alarms per 24 hours (95% interval" in str(run)


def test_every_event_of_daily_life_trains_as_a_negative(run, home):
    rows, units = run.problem.tables[0], run.problem.units
    events = sum(len(find_events(each.signals["back"], Trigger.of(run.settings), 25)) for each in home.recordings)
    own = units.is_daily_life[rows.unit]
    assert (own.sum(), rows.trains[own].all(), units.label[rows.unit[own]].any()) == (events, True, False)


@pytest.mark.parametrize("form", ["frame", "large file", "many files", "manifest"])
def test_daily_life_in_files_gives_the_same_events(lab, home, tmp_path, monkeypatch, form):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 2**16 if form == "large file" else 2**22)
    monkeypatch.setattr(files, "BATCH_BYTES", 2**16)
    table = long_frame(home).drop(columns="label")
    for subject, own in [("all", table)] if form == "large file" else table.groupby("subject"):
        own.to_csv(tmp_path / f"{subject}.csv", index=False)
    if form == "manifest":
        (tmp_path / "manifest.csv").write_text(
            "file,subject,placement\n" + "".join(f"home{n}.csv,home{n},back\n" for n in range(4))
        )
    found, expected = (
        prepared_of(lab, daily=each, rename={"back": "waist"}).nested.problem
        for each in (table if form == "frame" else tmp_path, home)
    )
    np.testing.assert_allclose(found.tables[0].values, expected.tables[0].values, atol=1e-4)
    assert (found.units.group_names, found.units.hours.tolist()) == (
        expected.units.group_names,
        expected.units.hours.tolist(),
    )


def test_a_person_in_both_kinds_of_data_is_in_one_fold(lab, home):
    same = replace(home, recordings=(replace(home.recordings[0], subject="SIM01"),))
    nested = prepared_of(lab, daily=same, rename={"back": "waist"}).nested
    assert (nested.outer_fold.max(), nested.outer_fold[-1]) == (6, nested.outer_fold[0])


def test_the_slowest_data_sets_the_rate(lab, home):
    slow = gafade.load(home, rate_hz=20, rename={"back": "waist"})
    assert prepared_of(lab, daily=slow).data["rate_hz"] == 20


def test_daily_life_with_a_fall_or_another_placement_is_refused(lab, home, tmp_path):
    long_frame(lab).to_csv(tmp_path / "falls.csv", index=False)
    for daily in (lab, tmp_path / "falls.csv"):
        with pytest.raises(gafade.InputError, match="daily life must hold none"):
            gafade.select(lab, daily=daily, **QUICK)
    with pytest.raises(gafade.InputError, match=r"home has back.*`rename"):
        gafade.select(lab, daily=home, **QUICK)


def test_options_for_the_labelled_files_do_not_misread_daily_life(lab, home, tmp_path):
    counts = long_frame(lab)
    counts[list("xyz")] *= 256
    long_frame(home).assign(placement="waist").to_csv(tmp_path / "home.csv", index=False)
    found = prepared_of(counts, daily=tmp_path / "home.csv", counts_per_g=256).data["daily"]["events"]
    assert found == prepared_of(lab, daily=home, rename={"back": "waist"}).data["daily"]["events"]


def test_the_cut_by_hand():
    units = Units(np.arange(5), np.array([1, 1, 1, 0, 0], bool), np.array([0, 0, 0, 0, 1], bool), ("a",) * 5)
    unit, limited = np.array([0, 1, 2, 3, 4, 4, 4]), units.counts_each

    def outputs(*logits):
        return CrossValidated(np.array(logits, float), unit, units, limited, hours=24)

    # A limit of k + 1 allows k alarms.
    assert [outputs(6, 3, -1, -5, 4, 2, -2).cut(limit) for limit in (1, 2, 3)] == [5, 2.5, -1.5]
    assert outputs(6, 3, -1, -0.5, 4, 2, -2).cut(3) == -1.5  # The last fall costs a false alarm, and still raises F.
    weak = outputs(6, 3, -9, -5, -4, -3, -2)
    assert [weak.cut(10), weak.cut(10, recall=1), weak.cut(3, recall=1)] == [0, -10, 0]
    assert [weak.lowest_limit(0.6), weak.lowest_limit(1), weak.highest_recall(3)] == [0, 4, 2 / 3]


def test_a_limit_raises_the_threshold_in_every_fold_and_in_the_detector(run, home):
    strict = run.choose(max_false_alarms=1)
    before, after = (each.summary["held_out"] for each in (run, strict))
    assert after["daily_life"]["alarms"] < before["daily_life"]["alarms"]
    assert after["recall"] <= before["recall"]
    assert strict.detector.decision_threshold > 0.5 == run.detector.decision_threshold
    assert strict.detector.features == run.detector.features
    assert any("too few to show at most 1 " in each and "89 hours" in each for each in strict.summary["warnings"])
    assert strict.choose(0).summary["chosen"]["max_false_alarms"] == 1
    assert strict.choose(max_false_alarms=np.inf).summary["held_out"] == before
    alarms = 0
    for pick, fold in zip(strict.picks, run.folds(), strict=True):
        logits, unit = by_hand(run, pick.point, fold)
        alarms += (logits[run.problem.units.is_daily_life[unit]] > pick.cut).sum()
    assert after["daily_life"]["alarms"] == alarms


def test_a_fold_s_threshold_owes_nothing_to_its_held_out_subjects(run):
    fold, rows = run.folds()[0], run.problem.tables[0]
    values = np.where(np.isin(rows.unit, fold.tested)[:, None], 3 * rows.values, rows.values)
    other = replace(run, problem=replace(run.problem, tables=(replace(rows, values=values),)))
    cuts = [each.logits.cross_validated(fold.front[-1].mask, fold.tested).cut(1) for each in (run, other)]
    assert cuts[0] == cuts[1] != 0


def test_choosing_a_limit_later_is_the_same_as_giving_it_at_once(cli, run, lab, home, tmp_path):
    run.save(tmp_path)
    assert cli("choose", tmp_path, "--max-false-alarms", 2)[0] == 0
    at_once = gafade.select(lab, daily=home, rename={"back": "waist"}, outer=3, max_false_alarms=2, **QUICK)
    stored = gafade.load_run(tmp_path)
    for key in ("held_out", "stress_tests", "warnings"):
        assert stored.summary[key] == json.loads(json.dumps(at_once.summary[key]))
    assert stored.detector.decision_threshold == pytest.approx(at_once.detector.decision_threshold)
    assert "--daily home" in (page := (tmp_path / "report.html").read_text())
    assert "--max-false-alarms 2" in page


@pytest.mark.parametrize("options", [{"max_false_alarms": -1}, {"max_false_alarms": 1, "classifier": "cart"}])
def test_a_limit_that_cannot_work_is_refused(lab, options):
    with pytest.raises(gafade.InputError, match="`max_false_alarms`"):
        gafade.select(lab, **options, **QUICK)


def test_the_picture_s_curve_passes_through_the_run_s_own_point(run):
    from gafade.falls.trade_off import trade_off

    curve = trade_off(run)
    assert (
        curve.recall[curve.alarms <= curve.chosen[0]].max()
        >= curve.chosen[1]
        >= curve.recall[curve.alarms < curve.chosen[0]].max()
    )
    assert "daily life" in gafade.plot_false_alarms(run).get_xlabel()


def namesakes(lab, home):
    other = replace(gafade.simulate(3, ["waist"], repeats=1, rate_hz=25, seed=3), source="other")
    worn = replace(home.recordings[0], subject="SIM02")
    return [lab, other], {"daily": replace(home, recordings=(worn,)), "rename": {"back": "waist"}, **QUICK}


def test_a_name_in_two_sets_and_in_daily_life_is_held_out_as_one_person(lab, home):
    sets, options = namesakes(lab, home)
    summary = gafade.select(sets, **options | {"evaluations": 10}).summary
    assert summary["held_out"]["folds"] == 6 + 3 - 1
    assert [each["subject"] for each in summary["held_out"]["by_subject"] if "02" in each["subject"]] == ["SIM02"]
    assert any("name SIM02" in each for each in summary["warnings"])


def test_such_a_name_is_refused_where_whole_sets_are_held_out(lab, home):
    sets, options = namesakes(lab, home)
    with pytest.raises(gafade.InputError, match=r"SIM02.*could then train and be tested"):
        gafade.select(sets, outer="dataset", **options)
