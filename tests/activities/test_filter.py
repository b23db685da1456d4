"""The filter over time, and the delay that it adds. All data is simulated."""

import json
import shlex
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from support import QUICK, activity_frame

import gafade
from gafade import InputError
from gafade.activities.deciding.filter import ClassFilter, evidence_of
from gafade.activities.deciding.order import WindowOrder
from gafade.activities.deciding.timing import change_scores
from gafade.errors import Notice
from gafade.report.page import repeat_command
from gafade.selection.problem.rows import Stream
from gafade.task.units import CountedUnits

SMALL = QUICK | {"window_s": 1, "overlap": 0, "max_features": 4, "outer": 2, "evaluations": 40, "units": "g"}


def faint(seed, bout_s=30, subjects="abcd", labels=("left", "right", "up")):
    """One window alone says little of its class, and the errors of windows are independent."""
    rng, parts = np.random.default_rng(seed), []
    for subject in subjects:
        classes = np.repeat(np.cumsum(rng.integers(1, 3, 240 // bout_s)) % 3, bout_s * 10)
        drift = np.repeat(rng.normal(0, 0.05, (240, 3)), 10, axis=0)
        xyz = [0, 1, 0] + 0.1 * np.eye(3)[classes] + drift + rng.normal(0, 0.02, drift.shape)
        table = pd.DataFrame(xyz, columns=list("xyz"))
        parts.append(table.assign(label=np.array(labels)[classes], subject=subject, time_s=table.index / 10))
    return pd.concat(parts)


@pytest.fixture(scope="module")
def filtered():
    return gafade.select(faint(0), tilt_deg=0, **SMALL)


@pytest.mark.parametrize(("seed", "with_order"), list(product(range(3), [False, True])))
def test_each_label_ends_the_most_likely_path_so_far(seed, with_order):
    rng = np.random.default_rng(seed)
    learned = ClassFilter.learned(rng.integers(9, size=(3, 3)) + 30 * np.eye(3), rng.integers(9, 99, 3), with_order)
    moves = np.where(np.eye(3), learned.stays, learned.switches)
    assert np.exp(moves).sum(axis=1) == pytest.approx(1)
    evidence = evidence_of(rng.normal(0, 2, (5, 3)))

    def likelihood(path):
        steps = sum(moves[before, after] for before, after in pairwise(path))
        return steps + sum(evidence[at, label] - learned.offsets[label] for at, label in enumerate(path[1:]))

    ends = [max(product(range(3), repeat=windows + 1), key=likelihood)[-1] for windows in range(1, 6)]
    assert learned.states(evidence).argmax(axis=1).tolist() == ends


def test_the_delay_and_the_changes_of_a_hand_worked_stream():
    true = np.array([0, 0, 1, 1, 1, 2, 2, 0, 0, 0, 1, 1])
    given = np.array([0, 0, 0, 1, 1, 1, 1, 0, 2, 0, 1, 1])
    group, everything = np.repeat([0, 1], [10, 2]), np.ones(12, bool)
    units = CountedUnits(group, true, ~everything, ("a", "b"), np.full(12, 2 / 3600), true, class_names=("x", "y", "z"))
    order = WindowOrder.of_places(np.arange(12), np.arange(12), units)
    scores = change_scores(units, given, [(order, Stream(np.arange(12), everything, 2.0, 1.5), everything)])
    # One change shows a window late, one never, and one at once. A new subject is no change.
    assert (scores["changes"], scores["changes_shown"]) == (3, 2)
    assert scores["delay_s"] == pytest.approx(1.5 + 2)
    assert (scores["true_changes_per_hour"], scores["changes_per_hour"]) == pytest.approx((3 * 150, 4 * 150))


def test_the_filter_gains_where_windows_err_alone_and_the_gain_holds_on_new_people(filtered):
    plain = gafade.select(faint(0), smooth_s=0, tilt_deg=0, **SMALL)
    before, after = plain.summary["held_out"], filtered.summary["held_out"]
    assert after["f_score"] > before["f_score"] + 0.05
    assert after["changes_per_hour"] < before["changes_per_hour"] / 2
    assert after["true_changes_per_hour"] == before["true_changes_per_hour"] == pytest.approx(7 * 15)
    assert after["delay_s"] > before["delay_s"] >= 1
    assert filtered.summary["all_features"]["cost"] > plain.summary["all_features"]["cost"]
    in_use = gafade.score(filtered, faint(1, subjects="efghij"), units="g", progress=False)
    assert in_use["f_score"] == pytest.approx(after["f_score"], abs=0.04)
    assert in_use["delay_s"] == pytest.approx(after["delay_s"], abs=0.6)


def test_no_filter_is_taken_where_the_class_changes_with_every_window():
    run = gafade.select(faint(0, bout_s=1), tilt_deg=0, **SMALL)
    assert run.summary["chosen"]["filter_strength"] == 0 or run.detector.decider.filter.stays.max() < -0.1
    plain = gafade.select(faint(0, bout_s=1), smooth_s=0, tilt_deg=0, **SMALL)
    assert run.summary["held_out"]["f_score"] > plain.summary["held_out"]["f_score"] - 0.02


def test_a_fold_is_tuned_without_its_own_labels(filtered):
    changed = faint(0)
    tested = [
        filtered.problem.units.group_names[group] for group in filtered.problem.units.group[filtered.folds()[0].tested]
    ]
    is_tested = changed.subject.isin(tested).to_numpy()
    changed.loc[is_tested, "label"] = faint(0, bout_s=1).label[is_tested].to_numpy()
    other = gafade.select(changed, tilt_deg=0, **SMALL)
    assert other.folds()[0].tunings == filtered.folds()[0].tunings
    assert other.folds()[1].tunings != filtered.folds()[1].tunings


def test_chunks_and_a_stored_detector_give_the_same_labels(filtered, tmp_path):
    samples = faint(2)[list("xyz")].to_numpy()[:1500]
    filtered.save(tmp_path)
    whole = filtered.detector.predictions(samples.astype(np.float32))
    loaded = gafade.load_run(tmp_path)
    for detector in (loaded.detector, loaded.choose(default=True).detector):
        pushed = [prediction for chunk in np.array_split(samples, 41) for prediction in detector.push(chunk)]
        assert [each.label for each in pushed] == [each.label for each in whole]
    assert loaded.choose().summary["held_out"] == filtered.summary["held_out"]


@pytest.mark.parametrize("damage", [{"stays": [0.0]}, {"offsets": [1e9, 0, 0]}, {"switches": [[0, 0]] * 3}])
def test_a_damaged_filter_is_refused(filtered, tmp_path, damage):
    content = json.loads(filtered.detector.to_json())
    content["decider"]["filter"] |= damage
    (tmp_path / "detector.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=r"detector\.json.*decider does not fit"):
        gafade.ActivityDetector.load(tmp_path / "detector.json")


def test_the_order_is_learned_only_when_asked_for_and_with_a_warning(filtered):
    run = gafade.select(faint(0), smooth_s="order", tilt_deg=0, **SMALL)
    assert run.detector.decider.filter.has_order
    assert not filtered.detector.decider.filter.has_order
    assert ["followed a script" in str(each) for each in (run, filtered)] == [True, False]


def test_a_limit_on_the_delay_weakens_the_filter(filtered):
    run = gafade.select(faint(0), max_delay_s=1.2, tilt_deg=0, **SMALL)
    assert run.summary["chosen"]["delay_s"] <= 1.2 < filtered.summary["chosen"]["delay_s"]
    assert run.summary["chosen"]["filter_strength"] < filtered.summary["chosen"]["filter_strength"]


def test_a_limit_on_the_delay_rules_out_long_windows_and_shrinks_the_buffer():
    options = QUICK | {"max_features": 3, "outer": "none", "evaluations": 20, "rate_hz": 25}
    with pytest.raises(InputError, match=r"window of 3 s, a change shows after 2.26 s at best.*`max_delay_s=2`"):
        gafade.select(activity_frame(3), window_s=3, max_delay_s=2, **options)
    with pytest.warns(Notice, match="window of 4 s.*not tried"):
        run = gafade.select(
            activity_frame(3), window_s=[2, 4], max_delay_s=2.5, hardware="lis2dw12,nrf52840,225mAh", **options
        )
    chosen = run.summary["chosen"]
    assert run.detector.hardware.buffer_samples(25, has_gyroscope=False) == 12
    assert (chosen["window_s"], chosen["buffer_s"]) == (2, 11 / 25)
    assert 1.5 + 11 / 25 <= chosen["delay_s"] <= 2.5


def test_a_run_without_a_filter_is_repeated_and_resumed_without_one(tmp_path):
    faint(0).to_csv(tmp_path / "data.csv", index=False)
    run = gafade.select(tmp_path / "data.csv", smooth_s=0, out=tmp_path / "run", **SMALL)
    assert ("--smooth", "0") in pairwise(shlex.split(repeat_command(run, "run")))
    resumed = gafade.select(tmp_path / "data.csv", out=tmp_path / "run", resume=True, **SMALL)
    assert resumed.summary["held_out"] == run.summary["held_out"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"smooth_s": "strong"}, "or auto or order. Not 'strong'"),
        ({"max_delay_s": 0}, "`max_delay_s` is a number of seconds above 0"),
        ({"unknown": 5}, "`unknown` is a share"),
        ({"window_s": None, "overlap": 0.5, "smooth_s": "auto"}, "`smooth_s` is for activities"),
        ({"window_s": None, "overlap": 0.5, "background": "up"}, "`background` is for activities"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        gafade.select("never read", **SMALL | options)
