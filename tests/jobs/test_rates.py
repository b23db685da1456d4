"""Searching the sampling rate and the threshold, and the cost of an hour. Recordings are simulated unless named."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from firmware import c_sources
from native import Native
from support import QUICK, bumps, long_frame

import gafade
from gafade.cost.pricing import price_of
from gafade.device import toolchain
from gafade.falls.firmware.footprint import Board
from gafade.falls.segmentation import find_events
from gafade.jobs import schedule
from gafade.recordings.rates import rates_to_try
from gafade.report.page import repeat_command

AUTO = QUICK | {"rate_hz": "auto", "evaluations": 500, "outer": 3}
pytestmark = pytest.mark.xdist_group("rates")


@pytest.fixture(scope="module")
def lab():
    return gafade.simulate(5, ["waist"], repeats=1, rate_hz=50)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("auto")


@pytest.fixture(scope="module")
def auto(lab, folder):
    return gafade.select(lab, out=folder, **AUTO)


@pytest.mark.parametrize(
    ("own", "tried"), [(200, [200, 100, 50, 25, 12.5]), (104, [104, 50, 25, 12.5]), (20, [20, 12.5]), (10, [10])]
)
def test_the_usual_rates_are_tried_up_to_the_data_s_own(lab, own, tried):
    assert rates_to_try("auto", replace(lab, rate_hz=own)) == tried


@pytest.mark.slow
def test_a_low_rate_is_taken_where_it_does_as_well():
    def lying(signals, time_s, is_fall, _):
        signals["waist"][time_s > 3.5] += is_fall * np.array([1, -1, 0])

    run = gafade.select(bumps(100, lying), **AUTO)
    assert (run.detector.rate_hz, run.summary["held_out"]["f_score"]) == (12.5, 1)
    assert [each["rate_hz"] for each in run.summary["held_out"]["rates_picked"]] == [12.5]


@pytest.mark.slow
def test_the_fast_rate_is_kept_where_only_it_separates_the_classes():
    def ringing(signals, time_s, is_fall, _):
        signals["waist"][:, 0] += is_fall * 0.4 * np.sin(2 * np.pi * 37 * time_s) * np.exp(-((time_s - 4) ** 2))

    run = gafade.select(bumps(100, ringing), **AUTO)
    assert run.detector.rate_hz == 100
    assert run.summary["held_out"]["f_score"] > 0.97


def test_the_cost_is_the_work_of_an_hour_worked_by_hand(auto, lab):
    detector, profile = auto.detector, auto.profile
    data = gafade.load(lab, rate_hz=detector.rate_hz)
    events = sum(len(find_events(each.signals["waist"], detector.trigger, data.rate_hz)) for each in data.recordings)
    per_event = price_of(profile, detector.extractor).of_all
    by_hand = 3600 * data.rate_hz * (profile.event_finding + profile.buffering) + events / data.hours * per_event
    assert auto.summary["chosen"]["cost"] == auto.summary["chosen"]["cost_per_hour"] == pytest.approx(by_hand)
    assert auto.summary["chosen"]["cost_per_event"] == pytest.approx(per_event, rel=1e-4)


def test_daily_life_gives_the_rate_of_events(lab):
    quiet = gafade.simulate(2, ["waist"], repeats=1, rate_hz=50, seed=3)
    quiet = replace(quiet, recordings=tuple(each for each in quiet.recordings if not each.falls))
    run = gafade.select(lab, daily=quiet, cost_per="hour", outer="none", mounting="fixed", **QUICK)
    events = sum(len(find_events(each.signals["waist"], run.detector.trigger, 50)) for each in quiet.recordings)
    assert run.summary["chosen"]["events_per_hour"] == pytest.approx(events / quiet.hours)
    assert (run.detector.rate_hz, run.summary["chosen"]["cost_per"]) == (50, "hour")


def test_every_point_carries_its_rate_and_threshold_to_the_device(auto, lab, folder, cli, tmp_path):
    front = pd.read_csv(folder / "front.csv")
    assert front[["rate_hz", "threshold_g"]].equals(auto.front[["rate_hz", "threshold_g"]])
    listed, stored = cli("choose", folder)[1], gafade.load_run(folder)
    for row, point in front.iterrows():
        assert f"{point.rate_hz:g} Hz, {point.threshold_g:g} g" in listed
        detector = stored.choose(row=row).detector
        assert (detector.rate_hz, detector.trigger.threshold_g) == (point.rate_hz, point.threshold_g)
    native, detector = Native(auto.detector, tmp_path), gafade.Detector.load(folder)
    for recording in gafade.load(lab, rate_hz=detector.rate_hz).recordings:
        assert native.alarms(recording.signals["waist"]) == [each.sample for each in detector.detect(recording)]


def test_the_filter_is_recorded_and_its_absence_is_stress_tested(lab, run, tmp_path):
    slow = gafade.select(lab, rate_hz=12.5, out=tmp_path, outer=3, **QUICK)
    assert gafade.Detector.load(tmp_path).low_pass == slow.detector.low_pass
    assert "#define FALL_DETECTOR_LOW_PASS_HZ 5.0f" in c_sources(slow.detector)["fall_detector.h"]
    assert "LOW_PASS" not in c_sources(run.detector)["fall_detector.h"]
    rows = [[row["condition"] for row in each.summary["stress_tests"]] for each in (slow, run)]
    assert set(rows[0]) - set(rows[1]) == {"decimated without the filter"}
    recording = gafade.load(lab, rate_hz=12.5).recordings[0]
    np.testing.assert_array_equal(recording.unfiltered["waist"][:-1], lab.recordings[0].signals["waist"][::4])


@pytest.mark.slow
def test_a_test_subject_s_labels_change_neither_its_fold_s_rate_nor_its_threshold(lab):
    def flipped(each):
        activities = tuple(replace(own, is_fall=not own.is_fall, fall_sample=None) for own in each.activities)
        return replace(each, activities=activities) if each.subject == lab.subjects[0] else each

    other = replace(lab, recordings=tuple(map(flipped, lab.recordings)))
    runs = [gafade.select(data, **AUTO | {"outer": "loso", "evaluations": 200}) for data in (lab, other)]
    first, second = (run.folds()[0] for run in runs)
    assert set(runs[0].problem.units.group[list(first.tested)]) == {0}
    assert (first.front, first.sizing) == (second.front, second.sizing)
    assert runs[0].folds()[1].front != runs[1].folds()[1].front


@pytest.mark.slow
def test_a_resumed_run_gives_the_same_front(auto, lab, tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "_SLICE_S", 0.02)
    assert not gafade.select(lab, out=tmp_path, time_limit_s=0.05, **AUTO).summary["complete"]
    resumed = gafade.select(lab, out=tmp_path, resume=True, **AUTO)
    assert resumed.front.equals(auto.front)
    assert resumed.summary["held_out"] == auto.summary["held_out"]


def test_a_plain_run_keeps_its_rate_and_its_cost_per_event_and_gives_advice(lab):
    run = gafade.select(lab, outer="none", **QUICK)
    assert (run.detector.rate_hz, run.point.cost) == (50, price_of(run.profile, run.detector.extractor).of_all)
    assert list(run.front.columns) == ["search_f_score", "cost", "sensors", "features"]
    assert "rate_hz='auto'" in str(run)


@pytest.mark.slow
def test_a_list_of_rates_a_fixed_threshold_and_a_limit_per_hour(lab, cli, tmp_path):
    long_frame(lab).to_parquet(path := tmp_path / "simulated.parquet")
    options = ["--rate", "25,50", "--threshold", 1.5, "--max-cost", 1e7, "--outer", 2, "--evaluations", 200]
    assert cli("compare", path, "--out", tmp_path / "run", "--jobs", 1, "--features", "thesis", *options)[0] == 0
    front = pd.read_csv(tmp_path / "run" / "front.csv")
    assert (set(front.rate_hz), set(front.threshold_g)) == ({25}, {1.5})
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["settings"]["rates_hz"] == [25, 50]
    assert "--rate 25,50" in repeat_command(gafade.load_run(tmp_path / "run"), "run")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"rate_hz": [25, 100]}, "is at 50 Hz, so it cannot show how a detector does at 100 Hz"),
        ({"rate_hz": "fast"}, "takes a rate, several rates, or auto"),
        ({"rate_hz": [0, 25]}, "must lie between"),
        ({"rate_hz": "auto", "cost_per": "event"}, "cost per hour"),
        ({"cost_per": "day"}, "event"),
        ({"rate_hz": "auto", "max_cost": 1000}, "the cheapest costs 3.2"),
    ],
)
def test_mistakes_are_named(lab, options, cause):
    with pytest.raises(gafade.InputError, match=cause):
        gafade.select(lab, **QUICK, **options)


@pytest.mark.skipif(not toolchain.is_installed(), reason="needs the device extra")
def test_the_hourly_cost_is_that_of_the_exported_code_on_real_recordings(real):
    data = gafade.load(real("umafall.zip"), placements="waist", subjects="0[1-6]", progress=False)
    run = gafade.select(data, **AUTO | {"outer": "none"})
    board, data = Board(c_sources(run.detector), "cortex-m4"), gafade.load(data, rate_hz=run.detector.rate_hz)
    counted = sum(board.push(sample)[0] for each in data.recordings for sample in each.signals["waist"])
    assert counted / data.hours == pytest.approx(run.point.cost, rel=0.1)


def test_a_row_says_how_many_folds_took_its_rate_and_threshold(auto, folder, cli):
    listed, warned = cli("choose", folder)[1].splitlines()[1:], 0
    for row, own in enumerate(auto.front.itertuples()):
        summary = auto.choose(row).summary
        rate, threshold = (
            sum(each["folds"] for each in summary["held_out"]["rates_picked"] if each[key] == getattr(own, key))
            for key in ("rate_hz", "threshold_g")
        )
        assert summary["held_out"]["folds_alike"] == {"sensors": 3, "rate_hz": rate, "threshold_g": threshold}
        assert f"rate {rate}, threshold {threshold}" in listed[row]
        is_warned = any("the stress tests mostly describe others" in each for each in summary["warnings"])
        assert is_warned == (min(rate, threshold) < 2)
        warned += is_warned
    assert warned


def test_the_summary_gives_the_share_at_both_rates_and_says_who_must_filter(auto, lab):
    slow = auto.choose(0)
    chosen = slow.summary["chosen"]
    own = {"rate_hz": [chosen["rate_hz"]], "threshold_g": chosen["threshold_g"], "outer": "none", "evaluations": 1}
    of_all = gafade.select(lab, **QUICK | own).summary["all_features"]["cost"]
    assert chosen["cost_share_at_same_rate"] == pytest.approx(chosen["cost_per_hour"] / of_all)
    assert f"at 50 Hz, and {chosen['cost_per_hour'] / of_all:.1%} of theirs at 12.5 Hz" in repr(slow)
    assert "The sensor or your own code must filter" in repr(slow)
