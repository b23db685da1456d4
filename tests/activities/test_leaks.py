"""A held-out score holds only what a running detector can know. All data is simulated."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from support import QUICK, activity_frame, bouts_of

import gafade
from gafade.activities.classes import Classes
from gafade.activities.deciding.streams import MaskStreams
from gafade.activities.deciding.thresholds import tuning_of
from gafade.activities.detector import ActivityDetector
from gafade.activities.features import Window
from gafade.activities.windows import cut
from gafade.errors import Notice
from gafade.recordings.resampled import at_rate

RATE_HZ = 50
SMALL = QUICK | {"outer": 2, "inner": 2, "evaluations": 40, "units": "g"}


def noise(rng, seconds):
    samples = rng.normal([0, 1, 0], 0.1, (round(seconds * RATE_HZ), 3))
    return pd.DataFrame(samples, columns=list("xyz")).assign(time_s=np.arange(len(samples)) / RATE_HZ)


def by_length(rng, subject):
    for label, seconds, takes in (("a", rng.uniform(2.8, 3.2), 40), ("b", rng.uniform(12, 16), 4)):
        for take in range(takes):
            yield noise(rng, seconds).assign(label=label, recording=f"{subject}{label}{take}")


def by_order(rng, subject):
    for take in range(12):
        rows = noise(rng, 10)
        yield rows.assign(label=np.where(rows.time_s < 5, "a", "b"), recording=f"{subject}{take}")


def by_gaps(rng, subject):
    rows = noise(rng, 250)
    yield rows[rows.time_s % 5.5 < rng.uniform(4.7, 4.9)].assign(label="a", recording=f"{subject}a")
    yield noise(rng, 110).assign(label="b", recording=f"{subject}b")


def by_copies(rng, subject):
    """Everyone has excerpts of the same few recordings, each with a posture that says nothing of its label."""
    for take in range(40):
        source = np.random.default_rng(take)
        rows = noise(source, 8)
        rows[list("xyz")] *= source.uniform(0.7, 1.3, 3)
        first = rng.integers(100)
        yield rows[first : first + 300].assign(label="ab"[take % 2], recording=f"{subject}-{take}")


def drawn(kind, seed=0, subjects="pqrs"):
    rng = np.random.default_rng(seed)
    return pd.concat([rows.assign(subject=subject) for subject in subjects for rows in kind(rng, subject)])


COMBINATIONS = list(product([by_length, by_order, by_gaps, by_copies], [2, [2, 4]], [None, 12.5, [50, 25]], [0, 4]))
COMBINATIONS += [(kind, 2, None, "auto") for kind in (by_length, by_order, by_gaps, by_copies)]


def is_in_half(number):
    """Half of the product, in which any two choices still meet, and all that follow it."""
    return number >= 48 or sum(np.unravel_index(number, (4, 2, 3, 2))) % 2 == 0


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "combination"), [case for case in enumerate(COMBINATIONS) if is_in_half(case[0])])
def test_what_only_goes_with_the_recording_scores_at_chance(seed, combination):
    kind, window_s, rate_hz, smooth_s = combination
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Notice)
        run = gafade.select(drawn(kind, seed), window_s=window_s, rate_hz=rate_hz, smooth_s=smooth_s, **SMALL)
    independent_windows = (
        40 if kind is by_copies else 480 / (np.max(window_s) + 2 * (4 if smooth_s == "auto" else smooth_s))
    )
    assert run.summary["held_out"]["f_score"] < 0.5 + 2.5 * 0.5 / np.sqrt(independent_windows)


def test_a_length_that_does_not_suit_the_recordings_is_named_and_not_tried():
    with pytest.warns(Notice, match="A window of 6 s is not tried.*100% of 'a'"):
        run = gafade.select(drawn(by_length), window_s=[2, 6], **SMALL)
    assert [variant["samples"] for variant in run.data["variants"]] == [100]
    assert any("6 s is not tried" in text for text in run.summary["warnings"])


def test_lengths_are_compared_only_where_each_fits():
    rng = np.random.default_rng(1)
    short = noise(rng, 3).assign(subject="p", label="a", recording="short")
    run = gafade.select(pd.concat([drawn(by_order), short]), window_s=[2, 4], **SMALL)
    assert (len(run.data["variants"]), run.data["windows"]["too_short"]) == (2, 1)
    assert "short" not in run.problem.units.recording


def test_the_ends_of_a_filtered_recording_are_not_used_unless_all_are_one_window_long():
    rng = np.random.default_rng(0)
    clips = pd.concat(noise(rng, 2).assign(label="a", recording=f"r{take}") for take in range(3))
    options = {"window_s": 2, "rate_hz": 25, "units": "g", "progress": False}
    window = Window.of(2, 0.5, 25)
    assert cut(gafade.load(clips, **options), [window], Classes(), False).units.time_s.tolist() == [1, 1, 1]
    longer = pd.concat([clips, noise(rng, 4).assign(label="b", recording="long")])
    assert cut(gafade.load(longer, **options), [window], Classes(), False).units.time_s == pytest.approx([1.16, 2.16])


def one_activity_each(frame):
    takes = frame.assign(recording=frame.subject + "-" + bouts_of(frame).astype(str))
    by_take = takes.groupby("recording")
    return takes[(by_take.cumcount() >= 25) & (by_take.cumcount(ascending=False) >= 25)]


def test_smoothing_pays_for_its_delay_where_each_recording_holds_one_activity():
    clips = one_activity_each(activity_frame(6))
    new = activity_frame(6, seed=5)
    runs = [gafade.select(clips, window_s=2, smooth_s=seconds, max_features=20, outer=2, **QUICK) for seconds in (0, 3)]
    held_out = [run.summary["held_out"]["f_score"] for run in runs]
    in_use = [gafade.score(run, new, progress=False)["f_score"] for run in runs]
    assert held_out[1] < held_out[0]
    assert held_out == pytest.approx(in_use, abs=0.07)
    assert ["joined in a random order" in str(run) for run in runs] == [False, True]
    of_clips = gafade.score(runs[1], one_activity_each(new), progress=False)
    assert of_clips["data"]["joins"] > 0
    assert of_clips["f_score"] == pytest.approx(in_use[1], abs=0.1)


def fold_detector(run, fold, pick):
    is_training = ~np.isin(np.arange(len(run.problem.units)), fold.tested)
    training = run.problem.take(is_training)
    values, labels = training.training_rows(pick.point.mask)
    model = run.settings.learner.model(values.astype(float), labels)
    streams = MaskStreams(training, pick.point.mask, run.settings)
    decider = streams.decider(tuning_of(fold, pick.point), np.ones(len(training.units), bool))
    window = run.variant_of(pick.point).window
    features, classes = run.problem.names_of(pick.point.mask), run.problem.units.class_names
    return ActivityDetector(window, features, classes, model, run.settings.averaging_s, decider=decider)


def with_unlabelled_time(frame):
    return frame.assign(label=frame.label.where(frame.label != "stairs"))


SEARCHED = {"window_s": [1.5, 2.2], "rate_hz": [25, 10]}


@pytest.mark.parametrize(
    ("prepare", "options"),
    [
        *product([one_activity_each, pd.DataFrame.copy], [{"smooth_s": 2}, {"smooth_s": 1, **SEARCHED}, SEARCHED]),
        (one_activity_each, {"smooth_s": 0}),
        (with_unlabelled_time, {"smooth_s": "order", "unknown": 0.1, "window_s": 0.8, "max_features": 3}),
    ],
)
def test_each_folds_detector_gives_the_held_out_labels_through_push(options, prepare):
    dataset = gafade.load(prepare(activity_frame(4)), window_s=2, progress=False)
    run = gafade.select(dataset, **{"window_s": 1.5, "max_features": 6, "outer": 2} | QUICK | options)
    windows = [variant.window for variant in run.variants]
    units, streams = run.problem.units, cut(dataset, windows, Classes()).streams
    stored = np.array([*units.class_names, None])[run.fold_choices(run.policy)[1]]
    pushed = np.empty(len(units), object)
    for fold, pick in zip(run.folds(), run.picks, strict=True):
        detector = fold_detector(run, fold, pick)
        resampled, held_out = at_rate(dataset, detector.rate_hz), set(units.group[fold.tested])
        for stream in streams:
            if dataset.subjects.index(dataset.recordings[stream[0].recording].subject) not in held_out:
                continue
            detector.reset()
            for piece in stream:
                predictions = detector.push(piece.signals(resampled)["thigh"])
                detector.skip()
                starts = np.array([each.start for each in predictions]) - predictions[0].start
                middles = piece.stretch.at_rate(detector.rate_hz).start + starts + detector.window.samples // 2
                moments = np.rint(units.time_s[piece.units] * detector.rate_hz) + 0.25  # A tie goes to the later one.
                nearest = np.abs(moments[:, None] - middles).argmin(axis=1)
                pushed[piece.units] = [predictions[number].label for number in nearest]
    assert pushed.tolist() == stored.tolist()
    assert options.get("smooth_s") != "order" or (any(run.summary["held_out"]["filter_strengths"]) and None in pushed)
