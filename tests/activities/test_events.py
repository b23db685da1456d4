"""Spotting events against a background. All data is simulated."""

import csv
import json
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from support import QUICK

import gafade
from gafade import InputError
from gafade.activities.deciding.events import EventRule
from gafade.activities.deciding.order import WindowOrder
from gafade.activities.event_scores import event_scores
from gafade.recordings.model import Activity
from gafade.recordings.writing import wide_csv
from gafade.task.units import CountedUnits

SMALL = QUICK | {"window_s": 1.5, "overlap": 0.75, "max_features": 5, "outer": 2, "evaluations": 40}
GESTURES = SMALL | {"background": "unlabelled"}


@pytest.fixture(scope="module")
def data():
    return gafade.simulate_gestures(4, repeats=2)


@pytest.fixture(scope="module")
def folder(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("events")
    (folder / "data.csv").write_text(wide_csv(data))
    (folder / "new.csv").write_text(wide_csv(gafade.simulate_gestures(4, repeats=1, seed=1)))
    gafade.select(folder / "data.csv", out=folder / "run", **GESTURES)
    return folder


@pytest.fixture(scope="module")
def spotted(folder):
    return gafade.load_run(folder / "run")


def true_events(dataset):
    return [(item, each) for item in dataset.recordings for each in item.activities if each.label]


def runs_in(labels):
    lengths = [(label, len(list(run))) for label, run in groupby(labels)]
    stops = np.cumsum([length for _, length in lengths]).tolist()
    return [(label, stop - length, stop) for (label, length), stop in zip(lengths, stops, strict=True)]


def counts_by_overlap(true, reported):
    """Each is a list of label, start and stop."""
    waiting = list(true)
    for label, start, stop in reported:
        hit = next((each for each in waiting if each[0] == label and each[1] < stop and start < each[2]), None)
        if hit:
            waiting.remove(hit)
    hits = len(true) - len(waiting)
    return hits, len(reported) - hits, len(waiting)


def scores_of(true, given, in_a_row):
    event = np.where(true > 0, np.cumsum(np.diff(true, prepend=-1) != 0), -1)
    nothing = np.zeros(len(true), int)
    units = CountedUnits(nothing, true, nothing > 0, (), nothing + 1 / 60, true, class_names=tuple("-ab"), event=event)
    order = WindowOrder.of_places(np.arange(len(true)), np.arange(len(true)), units)
    reports = EventRule(np.array([False, True, True]), in_a_row).reports(given, order, units)
    return event_scores(units, reports.outputs(len(units))), reports


def test_a_true_event_is_hit_once_and_every_further_report_is_false():
    true = np.array([0, 1, 1, 1, 1, 1, 0, 0, 2, 2, 0, 1, 0, 1, 0])
    given = np.array([0, 0, 1, 0, 1, 1, 0, 2, 0, 1, 1, 1, 1, 1, 0])
    scores, reports = scores_of(true, given, 1)
    assert (scores["tp"], scores["fp"], scores["fn"], scores["f_score"]) == (2, 2, 2, 0.5)
    assert [(each["class"], each["fn"], each["fp"]) for each in scores["by_class"]] == [("a", 1, 1), ("b", 1, 1)]
    assert scores["by_class"][0]["misses_per_hour"] == pytest.approx(4)
    assert reports.lag[reports.is_hit].tolist() == [1, -2]


@pytest.mark.parametrize("seed", range(10))
def test_the_counts_are_those_of_matching_by_overlap(seed):
    rng, in_a_row = np.random.default_rng(seed), 1 + seed % 3
    true, given = (np.repeat(rng.integers(3, size=200), rng.integers(1, 6, 200))[:200] for _ in "ab")
    scores, reports = scores_of(true, given, in_a_row)
    reported = [run for run in runs_in(given) if run[0] and run[2] - run[1] >= in_a_row]
    known = counts_by_overlap([run for run in runs_in(true) if run[0]], reported)
    assert (scores["tp"], scores["fp"], scores["fn"]) == known
    assert reports.is_hit.sum() == known[0]


def test_the_held_out_score_is_that_of_events_and_holds_for_detect_on_new_people(data, folder, spotted, cli):
    held_out = spotted.summary["held_out"]
    assert held_out["tp"] + held_out["fn"] == len(true_events(data))
    assert held_out["f_score"] == 2 * held_out["tp"] / (2 * held_out["tp"] + held_out["fp"] + held_out["fn"]) > 0.7
    assert spotted.detector.events == ("circle", "flick", "shake") == tuple(held_out["events"])

    code, out, err = cli("detect", folder / "run", folder / "new.csv")
    rows = list(csv.DictReader(out.splitlines()))
    assert (code, {row["label"] for row in rows}) == (0, set(spotted.detector.events))
    assert f"{len(rows)} events" in err
    new = gafade.simulate_gestures(4, repeats=1, seed=1)
    true = [((item.name, each.label), each.start / 25, each.stop / 25) for item, each in true_events(new)]
    reported = [((row["recording"], row["label"]), float(row["start_s"]), float(row["end_s"])) for row in rows]
    hits, false, missed = counts_by_overlap(true, reported)
    scored = gafade.score(spotted, folder / "new.csv", progress=False)
    assert scored["tp"] + scored["fp"] == len(rows)
    assert (scored["tp"], scored["fn"]) == pytest.approx((hits, missed), abs=2)
    assert 2 * hits / (2 * hits + false + missed) == pytest.approx(held_out["f_score"], abs=0.12)
    assert "Event F-score" in cli("score", folder / "run", folder / "new.csv", "--integer")[1]


def test_push_reports_each_event_once_with_the_latency_that_is_scored(spotted):
    new, detector, latencies_s = gafade.simulate_gestures(4, repeats=1, seed=1), spotted.detector, []
    for recording in new.recordings:
        detector.reset()
        reports = [each for chunk in np.array_split(recording.signals["wrist"], 97) for each in detector.push(chunk)]
        assert [each.label for each in reports] == [each.label for each in detector.detect(recording)]
        for event in recording.activities:
            near = [each for each in reports if each.label == event.label and abs(each.stop - event.stop) < 40]
            latencies_s += [(each.stop - event.start) / 25 for each in near[:1]]
    assert gafade.score(spotted, new, progress=False)["latency_s"] == pytest.approx(np.median(latencies_s), abs=0.15)


@pytest.mark.pictures
def test_the_report_and_its_pictures_speak_of_events(folder, spotted):
    page = (folder / "run" / "report.html").read_text()
    assert "held-out event F-score" in page
    assert 'id="events"' in page
    assert "--background unlabelled" in page
    assert gafade.plot_front(spotted).get_ylabel().lower().count("event f-score") == 1
    assert gafade.plot_errors(spotted).get_title("left") == "Held-out events by class"
    assert [label.get_text() for label in gafade.plot_timeline(spotted).get_yticklabels()] == [
        "circle",
        "flick",
        "shake",
    ]
    with pytest.raises(InputError, match="counts events"):
        gafade.plot_minutes(spotted)


def test_a_limit_on_false_alarms_moves_the_threshold_in_select_and_in_choose(folder, spotted):
    strict = spotted.choose(max_false_alarms=0)
    before, after = spotted.summary["held_out"], strict.summary["held_out"]
    assert after["fp"] < before["fp"]
    assert after["recall"] < before["recall"]
    assert strict.detector.decider.filter.offsets[0] > spotted.detector.decider.filter.offsets[0]
    assert "too few to show" in str(strict)
    selected = gafade.select(folder / "data.csv", max_false_alarms=0, **GESTURES)
    assert selected.summary["held_out"] == after
    assert strict.choose(max_false_alarms=np.inf).summary["held_out"] == before
    with pytest.raises(InputError, match=r"`max_false_alarms=0` and `min_recall=0.9` together"):
        strict.choose(min_recall=0.9)
    assert spotted.choose(min_recall=0.9).point.recall >= 0.9


def test_daily_life_trains_and_every_report_in_it_is_false(data, tmp_path):
    life = gafade.simulate_activities(6, ["wrist"], repeats=1, seed=3)
    table = pd.read_csv(pd.io.common.StringIO(wide_csv(life))).drop(columns=["label", "activity"])
    table.to_csv(tmp_path / "life.csv", index=False)
    run = gafade.select(data, daily=tmp_path / "life.csv", max_false_alarms=500, out=tmp_path / "run", **GESTURES)
    held_out, units = run.summary["held_out"], run.problem.units
    assert units.group_names == life.subjects  # Four of the six have gestures too.
    assert held_out["daily_life"]["hours"] == pytest.approx(life.hours, rel=0.02)
    assert held_out["daily_life"]["alarms"] <= held_out["fp"]
    assert held_out["tp"] + held_out["fn"] == len(true_events(data))
    assert gafade.load_run(tmp_path / "run").choose().summary["held_out"] == held_out
    assert "daily life" not in run.detector.events
    scored = gafade.score(run, tmp_path / "life.csv", progress=False)
    assert (scored["tp"], scored["fn"], scored["daily_life"]["alarms"]) == (0, 0, scored["fp"])
    with pytest.raises(InputError, match=r"sim01_1 has the event '\w+' at [\d.]+ s, but recordings of daily life"):
        gafade.select(data, daily=gafade.simulate_gestures(1, seed=5), **GESTURES)


def test_an_event_between_two_windows_still_counts(data):
    run = gafade.select(data, **GESTURES | {"window_s": 4, "overlap": 0})
    assert run.summary["held_out"]["tp"] + run.summary["held_out"]["fn"] == len(true_events(data))


def test_one_persons_gestures_are_scored_on_the_whole_stream():
    person = gafade.simulate_gestures(1, repeats=6)
    run = gafade.select(replace(person, recordings=person.recordings[:2]), **GESTURES | {"outer": 4})
    assert run.summary["data"]["folds_by"] == "labelled span"
    in_use = gafade.score(run, replace(person, recordings=person.recordings[2:]), progress=False)
    assert run.summary["held_out"]["f_score"] == pytest.approx(in_use["f_score"], abs=0.2)


@pytest.mark.parametrize("events", [1, 12])
def test_labels_that_have_nothing_to_do_with_the_signal_get_no_good_score(events):
    """With one event for each person, an endless report would hit them all."""
    rng, dataset = np.random.default_rng(0), gafade.simulate_activities(8, ["wrist"], repeats=1)
    recordings = []
    for recording in dataset.recordings:
        starts = 50 + 200 * np.sort(rng.choice(12, events, replace=False))
        edges = [0, *np.column_stack([starts, starts + 50]).ravel().tolist(), len(recording)]
        spans = [(edges[at], edges[at + 1], "event" if at % 2 else "") for at in range(len(edges) - 1)]
        activities = tuple(Activity(start, stop, False, name, label=name) for start, stop, name in spans)
        noise = rng.normal([0, 1, 0], 0.1, (len(recording), 3)).astype(np.float32)
        recordings.append(replace(recording, signals={"wrist": noise}, activities=activities))
    summary = gafade.select(replace(dataset, recordings=tuple(recordings)), **GESTURES).summary
    assert summary["held_out"]["covered_background_share"] < 0.6
    assert summary["held_out"]["f_score"] < 0.6
    assert any("noise" in text or "not clearly above chance" in text for text in summary["warnings"])


def test_selectors_are_compared_by_their_events():
    run = gafade.compare(gafade.simulate_gestures(3, repeats=1), **GESTURES | {"max_features": 2, "inner": 2})
    rows = {row["selector"]: row for row in run.compared}
    assert rows["gafade"]["f_score"] == run.summary["held_out"]["f_score"]
    assert min(row["hypervolume"] for row in rows.values() if row["selector"] in ("gafade", "rfe", "greedy")) > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"background": "cirle"}, "'cirle' in `background` is none of its labels"),
        ({"background": ["*", "unlabelled"]}, "no event is left to spot"),
        ({"background": "flick", "drop_classes": "flick"}, "no window has a label of `background`"),
        ({"background": "flick", "merge_classes": {"flick": "quick"}}, "makes part of 'quick'. Give the new name"),
        ({"daily": "life.csv"}, "`daily` is for falls and for events"),
    ],
)
def test_a_background_that_cannot_work_is_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        gafade.select(data, **SMALL | options)


def test_the_command_line_takes_an_empty_background_as_the_unlabelled_time(folder, cli, tmp_path):
    options = ["--window", 1.5, "--outer", "none", "--evaluations", 10, "--max-features", 2, "--jobs", 1]
    assert cli("select", folder / "data.csv", "--background", "", *options, "--out", tmp_path)[0] == 0
    assert json.loads((tmp_path / "summary.json").read_text())["settings"]["background"] == ["unlabelled"]
