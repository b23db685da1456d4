"""Runs on activities, from selection to a timeline. All data is simulated."""

import csv
import io
import json
import shlex
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import confusion_matrix, f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from support import QUICK

import gafade
from gafade import InputError
from gafade.activities.costs import hourly_price
from gafade.activities.features import Window
from gafade.activities.timeline import Prediction, Timeline
from gafade.errors import Notice
from gafade.features.extract import Extractor
from gafade.recordings.model import Activity
from gafade.recordings.writing import wide_csv
from gafade.report.page import repeat_command
from gafade.task.profile import Profile
from gafade.task.settings import Settings

SMALL = QUICK | {"window_s": 3, "max_features": 6}


@pytest.fixture(scope="module")
def data():
    return gafade.simulate_activities(4, ["thigh", "wrist"], repeats=1)


@pytest.fixture(scope="module")
def stored(data, tmp_path_factory):
    """A folder with the recordings and their run."""
    folder = tmp_path_factory.mktemp("activities")
    (folder / "data.csv").write_text(wide_csv(data))
    gafade.select(folder / "data.csv", out=folder / "run", smooth_s=1, **SMALL)
    return folder


@pytest.fixture(scope="module")
def found(data):
    return gafade.select(data, smooth_s=0, **SMALL)


def relabelled(recording, labels):
    edges = np.linspace(0, len(recording), len(labels) + 1).astype(int).tolist()
    own = (Activity(*pair, False, name, label=name) for pair, name in zip(pairwise(edges), labels, strict=True))
    return replace(recording, activities=tuple(own))


def test_four_activities_without_a_fall_are_told_apart_on_a_new_subject():
    rng, time_s, parts = np.random.default_rng(0), np.arange(300) / 25, []
    movements = {"sit": (0, 0.01), "walk": (0, 0.3), "run": (0, 0.9), "stairs": (0.7, 0.4)}
    for subject in "abc":
        for at, (label, (forward, size)) in enumerate(movements.items()):
            xyz = rng.normal([forward, 0, 1], 0.02, (300, 3)) + np.outer(size * np.sin(12 * time_s), [0, 0, 1])
            parts.append(
                pd.DataFrame(xyz, columns=list("xyz")).assign(time=time_s + 12 * at, subject=subject, kind=label)
            )
    summary = gafade.select(pd.concat(parts), window_s=2, overlap=0, label="kind", **QUICK).summary
    assert summary["data"]["classes"] == dict.fromkeys(movements, 18)
    assert summary["held_out"]["f_score"] == 1


def test_the_held_out_scores_are_those_of_scikit_learn_on_each_folds_choice(found):
    (table,), units, held_out = found.problem.tables, found.problem.units, found.summary["held_out"]
    predicted, values = np.zeros(len(units), int), table.values[~table.trains]
    for fold, pick in zip(found.folds(), found.picks, strict=True):
        rows, mask = table.trains & ~np.isin(table.unit, fold.tested), list(pick.point.mask)
        model = make_pipeline(StandardScaler(), LogisticRegression(C=found.c, tol=1e-8, max_iter=999))
        model.fit(table.values[rows][:, mask].astype(float), units.label[table.unit[rows]])
        predicted[fold.tested] = model.predict(values[fold.tested][:, mask])
    assert np.abs(held_out["confusion_matrix"] - confusion_matrix(units.label, predicted)).sum() <= 2
    assert held_out["f_score"] == pytest.approx(f1_score(units.label, predicted, average="macro"), abs=0.005)
    assert held_out["f_score"] > 0.7
    minutes = [each["predicted_minutes"] for each in held_out["by_class"]]
    assert minutes == pytest.approx(np.sum(held_out["confusion_matrix"], axis=0) * 38 / 25 / 60)


def test_an_hour_costs_its_samples_and_the_features_and_classifier_of_its_windows():
    work = {"sample": 3, "sensor": 5, "window": 7, "class": 11, "feature": 13, "weight": 17, "smoothing": 19}
    profile = Profile("own", "units", {"maximum": [[75, 100]], "minimum": [[75, 200]]}, windows=work)
    window = Window(25.0, 75, 50)
    extractor = Extractor(["a.window.x_max", "a.window.x_min", "b.window.x_max"], window)
    price = hourly_price(profile, extractor, window, 4, Settings(window_s=3, smooth_s=1))
    per_feature = 13 + 4 * 17 + 19
    assert price([0, 1]) == 90_000 * (3 + 5) + 1800 * (7 + 4 * 11 + 2 * per_feature + 300)
    assert price([0, 2]) == 90_000 * (3 + 10) + 1800 * (7 + 4 * 11 + 2 * per_feature + 200)


@pytest.mark.parametrize("subjects", [1, 4])
def test_shuffled_labels_score_at_chance_even_for_one_person_with_overlapping_windows(subjects):
    data, rng = gafade.simulate_activities(subjects, ["wrist"], repeats=4 // subjects), np.random.default_rng(1)
    shuffled = tuple(relabelled(each, rng.permutation(list("abcd") * 6).tolist()) for each in data.recordings)
    summary = gafade.select(replace(data, recordings=shuffled), overlap=0.9, **SMALL).summary
    assert summary["held_out"]["f_score"] < 0.33
    assert any("one person" in each for each in summary["warnings"]) == (subjects == 1)


@pytest.mark.parametrize("subjects", [1, 4])
def test_shuffled_labels_score_at_chance_on_real_recordings(real, subjects):
    data, rng = gafade.load(real("activities/hapt.parquet"), window_s=3, progress=False), np.random.default_rng(1)
    own = [each for each in data.recordings if each.subject in data.subjects[:subjects]]
    shuffled = tuple(relabelled(each, rng.permutation(list("abcd") * 10).tolist()) for each in own)
    summary = gafade.select(replace(data, recordings=shuffled), overlap=0.9, **SMALL | {"evaluations": 30}).summary
    assert summary["held_out"]["f_score"] < 0.33


def test_a_sensor_of_pure_noise_beside_a_real_one_is_left_out(real):
    frame = pd.read_parquet(real("activities/hapt.parquet"), filters=[("subject", "<=", "user05")])
    frame[["wrist_x", "wrist_y", "wrist_z"]] = np.random.default_rng(0).normal([0, 0, 1000], 100, (len(frame), 3))
    run = gafade.select(frame, window_s=3, rate_hz=25, outer="none", evaluations=1000, jobs=1, progress=False)
    assert max(run.points, key=lambda point: point.fitness).sensors == 2
    assert list(run.detector.placements) == ["waist"]


def test_the_held_out_subjects_labels_change_nothing_in_their_fold(data, found):
    first = data.recordings[0]
    turned = [each.label for each in first.activities][::-1]
    own = tuple(replace(each, label=name) for each, name in zip(first.activities, turned, strict=True))
    changed = replace(data, recordings=(replace(first, activities=own), *data.recordings[1:]))
    other = gafade.select(changed, smooth_s=0, **SMALL)
    assert (other.folds()[0].front, other.folds()[0].outputs) == (found.folds()[0].front, found.folds()[0].outputs)


def test_a_class_of_one_subject_is_reported_before_the_search(data, monkeypatch):
    monkeypatch.setattr("gafade.jobs.select.work_through", lambda *_: 1 / 0)
    recordings = (relabelled(data.recordings[0], ["walking", "skiing"]), *data.recordings[1:])
    with (
        pytest.warns(Notice, match=r"Only one subject has 'skiing' \(subject sim01\)"),
        pytest.raises(ZeroDivisionError),
    ):
        gafade.select(replace(data, recordings=recordings), **SMALL)


def test_classes_that_differ_only_in_spelling_are_reported(data):
    recordings = tuple(relabelled(each, ["walk", "Walk", "sit"]) for each in data.recordings)
    with pytest.warns(Notice, match="'Walk', 'walk' differ only in spelling"):
        gafade.select(replace(data, recordings=recordings), outer="none", **SMALL | {"evaluations": 5})


@pytest.mark.parametrize("cost", ["cortex-m0-integer", pytest.param("host", marks=pytest.mark.slow)])
def test_costs_lists_the_features_of_a_window(cli, cost):
    code, printed, _ = cli("costs", "--window", 3, "--rate", 25, "--cost", cost)
    costs = {
        row[0]: float(row[1].replace(",", "")) for row in map(str.split, printed.split("\n\n")[0].splitlines()[1:])
    }
    assert (code, len(costs)) == (0, 71)
    assert costs["x_mean"] < costs["x_band1"] < costs["band1"]


def test_rates_and_window_lengths_are_searched_on_the_same_windows(data, found, tmp_path):
    run = gafade.select(data, rate_hz="auto", mounting="any", out=tmp_path, **SMALL | {"window_s": [6, 3]})
    assert [(each["rate_hz"], each["samples"]) for each in run.data["variants"]] == [
        (25, 75), (25, 150), (12.5, 38), (12.5, 75),
    ]  # fmt: skip
    assert run.data["windows"]["counted"] == found.data["windows"]["counted"]
    assert sum(each["folds"] for each in run.summary["held_out"]["rates_picked"]) == 4
    row = int(run.front.cost.idxmin())
    cheapest = gafade.load_run(tmp_path).choose(row).detector
    assert (cheapest.rate_hz, cheapest.window.seconds) == (run.front.rate_hz[row], run.front.window_s[row]) == (12.5, 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window_s": 0}, "`window_s` takes a number of seconds above 0"),
        ({"window_s": 0.1}, "has 2 samples at 25 Hz"),
        ({"window_s": 500}, r"have 0 class\(es\).*longest recording lasts"),
        ({"overlap": 50}, "`overlap` is a share"),
        ({"smooth_s": -1}, "`smooth_s` is a number of seconds"),
        ({"window_s": None, "overlap": 0.2}, "`overlap` is for activities"),
        ({"fall_labels": "lying"}, "Give only one of them"),
        ({"threshold_g": 2}, "`threshold_g` does not apply to activities"),
        ({"max_false_alarms": 1}, "`max_false_alarms` is for falls and for events"),
    ],
)
def test_options_that_cannot_work_are_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        gafade.select(data, **SMALL | options)


@pytest.mark.parametrize("classifier", ["lr", "svm", "cart", "knn"])
@pytest.mark.parametrize("merge", [{}, {"[a-r]*": "other", "[s-z]*": "rest"}])
def test_a_stored_detector_predicts_as_its_scikit_learn_model(data, classifier, merge, tmp_path):
    data = gafade.load(data, placements="thigh", window_s=3)
    options = {"classifier": classifier, "merge_classes": merge, "outer": "none", "evaluations": 12}
    run = gafade.select(data, smooth_s=0, **SMALL | options | {"inner": 2, "max_features": 3})
    run.detector.save(tmp_path / "detector.json")
    detector, (table,) = gafade.Detector.load(tmp_path / "detector.json"), run.problem.tables
    values, labels = run.problem.training_rows(run.point.mask)
    known = run.settings.learner.fit(values.astype(float), labels).predict(
        table.values[~table.trains][:, run.point.mask]
    )
    pushed = [own.label for each in data.recordings for own in detector.predictions(each.samples(detector.placements))]
    assert np.mean(np.array(detector.classes)[known] == pushed) > 0.99


def test_chunks_of_any_size_give_the_same_predictions_and_smoothing_is_what_was_scored(data, stored):
    run = gafade.select(data, smooth_s=4, outer="none", **SMALL | {"evaluations": 12})
    detector, (table,) = run.detector, run.problem.tables
    samples = data.recordings[0].samples(detector.placements)
    whole = detector.predictions(samples)
    chunks = np.split(samples, np.sort(np.random.default_rng(0).integers(0, len(samples), 90)))
    pushed = [each for chunk in chunks for each in detector.push(chunk)]
    assert [(each.start, each.label) for each in pushed] == [(each.start, each.label) for each in whole]
    scored = detector.model.probabilities(table.values[~table.trains][: len(whole), run.point.mask]).max(axis=1)
    assert [each.probability for each in pushed] == pytest.approx(scored, abs=1e-4)
    plain = detector.extractor.of_samples(detector.window.windows(samples, 38 * np.arange(9)), detector._slices)
    known = pd.DataFrame(plain).ewm(alpha=1.52 / (1.52 + 4), adjust=False).mean()
    assert table.values[~table.trains][:9, run.point.mask] == pytest.approx(known.to_numpy(), abs=1e-5)
    assert run.summary["chosen"]["delay_s"] == pytest.approx(1.5 + 0.76 + 4)


def test_a_timeline_gives_each_sample_to_the_nearest_window():
    timeline = Timeline(Window(10.0, 20, 10))
    windows = [Prediction(10 * at, 10 * at + 20, label, 0.5 + at / 10) for at, label in enumerate("aabaa")]
    runs = timeline.push(windows[:1]) + timeline.push(windows[1:]) + timeline.rest()
    found = [(each.start, each.stop, each.label, round(each.probability, 6)) for each in runs]
    assert found == [(0, 25, "a", 0.55), (25, 35, "b", 0.7), (35, 60, "a", 0.85)]


def test_detect_writes_the_timeline_of_each_recording(cli, stored):
    code, printed, _ = cli("detect", stored / "run", stored / "data.csv")
    header, *rows = csv.reader(io.StringIO(printed))
    detector = gafade.ActivityDetector.load(stored / "run")
    known = [
        [each.subject, each.name, own.start / 25, own.stop / 25, own.label]
        for each in gafade.load(stored / "data.csv", window_s=3, progress=False).recordings
        for own in detector.detect(each)
    ]
    assert (code, header) == (0, ["subject", "recording", "start_s", "end_s", "label", "probability"])
    assert sorted([*row[:2], float(row[2]), float(row[3]), row[4]] for row in rows) == known


def test_score_counts_the_windows_of_new_people(cli, stored):
    new = gafade.simulate_activities(2, ["thigh", "wrist"], repeats=1, seed=5, rate_hz=50)
    scores = gafade.score(stored / "run", new, integer=True, progress=False)
    assert scores["f_score"] > 0.6
    assert np.sum(scores["confusion_matrix"]) == scores["data"]["windows"]["counted"] == scores["integer"]["windows"]
    assert scores["integer"]["changed"] <= 2
    code, printed, _ = cli("score", stored / "run", stored / "data.csv")
    assert (code, "Macro F-score" in printed, "The run was given" in printed) == (0, True, True)
    with pytest.raises(InputError, match="no window of 3 s has one of the detector's classes"):
        gafade.score(stored / "run", gafade.simulate(1, ["thigh", "wrist"], repeats=1), progress=False)


def test_a_stored_run_is_chosen_from_resumed_and_repeated(cli, stored, tmp_path, monkeypatch):
    run = gafade.load_run(stored / "run")
    again = run.choose(run.summary["chosen"]["row"]).detector
    assert again.model.parameters["weights"] == pytest.approx(run.detector.model.parameters["weights"], abs=1e-6)
    assert len(run.choose(max_sensors=1).detector.placements) == 1
    monkeypatch.chdir(tmp_path)
    command = [*shlex.split(repeat_command(run, str(stored / "run")))[1:], "--jobs", 1]
    assert cli(*command, "--time-limit", 0.001)[0] == 0
    assert not json.loads((tmp_path / "again" / "summary.json").read_text())["complete"]
    assert cli(*command, "--resume")[0] == 0
    assert (tmp_path / "again" / "front.csv").read_text() == (stored / "run" / "front.csv").read_text()


def test_the_pictures_show_every_class_with_its_minutes(found):
    by_class = found.summary["held_out"]["by_class"]
    bars = gafade.plot_minutes(found).containers[0]
    assert [bar.get_width() for bar in bars] == pytest.approx(
        sorted((each["minutes"] for each in by_class), reverse=True)
    )
    ax = gafade.plot_timeline(found, "sim02")
    assert [each.get_text() for each in ax.get_yticklabels()] == [each["class"] for each in by_class]
    assert ax.get_xlim()[1] == pytest.approx(found.summary["held_out"]["by_subject"][1]["rows"] * 1.52 / 60)


@pytest.mark.slow
def test_compare_scores_every_selector_on_a_cluster_as_it_does_alone(data):
    options = SMALL | {"placements": "thigh", "mounting": "any", "drop_classes": "s*", "outer": 2, "evaluations": 40}
    distributed = pytest.importorskip("distributed")
    local = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        run = gafade.compare(data, scheduler=cluster.scheduler_address, **options)
    assert run.comparison.f_score[0] == gafade.select(data, **options).summary["held_out"]["f_score"]
    assert run.comparison.f_score.min() > 0.2
