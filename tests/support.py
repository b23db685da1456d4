"""Helpers that several test files share."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import gafade
from gafade.falls.detector import Detector
from gafade.falls.problem import build_problems
from gafade.falls.segmentation import Trigger
from gafade.falls.task import TASK
from gafade.features.extract import Extractor
from gafade.models.linear import Linear
from gafade.options.calls import SelectCall
from gafade.recordings.model import Activity, Dataset, Recording
from gafade.selection.scorers.classifiers import Learner
from gafade.task.settings import Settings

DEFAULT_TRIGGER = Trigger.of(Settings())
QUICK = {"evaluations": 150, "jobs": 1, "progress": False}
FIXTURES = Path(__file__).parent / "fixtures"
COMMAND = [sys.executable, "-m", "gafade"]


def gafade_process(*arguments, **more):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **more)


def prepared_of(dataset, **options):
    call = SelectCall(dataset, progress=False, **options)
    return TASK.prepare(call, Settings.of(call), None)


def nested_of(dataset, **settings):
    return prepared_of(dataset, **settings).nested


def long_frame(dataset):
    """A dataset as a table in long form."""
    return pd.concat(
        [
            pd.DataFrame(
                {
                    "subject": recording.subject,
                    "recording": recording.name,
                    "label": "fall" if recording.falls else "adl",
                    "placement": placement,
                    "time": np.arange(len(xyz)) / dataset.rate_hz,
                    **dict(zip("xyz", xyz.T.astype(float), strict=True)),
                }
            )
            for recording in dataset.recordings
            for placement, xyz in recording.signals.items()
        ],
        ignore_index=True,
    )


def activity_frame(subjects, seed=0):
    """Simulated activities on the thigh, at 25 Hz, as a table."""
    parts = []
    for recording in gafade.simulate_activities(subjects, ["thigh"], repeats=1, seed=seed).recordings:
        label = np.empty(len(recording), object)
        for activity in recording.activities:
            label[activity.start : activity.stop] = activity.label
        samples = pd.DataFrame(recording.signals["thigh"], columns=["thigh_x", "thigh_y", "thigh_z"])
        times_s = samples.index / recording.rate_hz
        parts.append(samples.assign(subject=recording.subject, recording=recording.name, label=label, time_s=times_s))
    return pd.concat(parts, ignore_index=True)


def bouts_of(frame):
    """A number for each run of one label in such a table."""
    return (frame.label.ne(frame.label.shift()) | frame.recording.ne(frame.recording.shift())).cumsum()


def resting(samples, peaks=None):
    """A still sensor with y up, and single-sample peaks of given heights."""
    xyz = np.tile(np.float32([0, 1, 0]), (samples, 1))
    for at, height in (peaks or {}).items():
        xyz[at, 1] = height
    return xyz


def recording_of(xyz, subject="a", is_fall=False, rate_hz=10.0, activities=None):
    activities = activities or (Activity(0, len(xyz), is_fall, "fall" if is_fall else "adl"),)
    return Recording(f"{subject}-{id(xyz)}", subject, rate_hz, {"waist": xyz}, activities)


def dataset_of(*recordings):
    return Dataset(recordings, recordings[0].rate_hz)


def bumps(rate_hz, mark, subjects=5, trials=12):
    """Simulated trials with the same bump in both classes. `mark(signals, time_s, is_fall, rng)` adds the rest."""
    rng, time_s, recordings = np.random.default_rng(0), np.arange(round(7 * rate_hz)) / rate_hz, []
    for subject in range(subjects):
        for trial in range(trials):
            xyz = rng.normal(0, 0.02, (len(time_s), 3))
            xyz[:, 1] += 1 + rng.uniform(2, 3) * np.exp(-(((time_s - 3) / 0.15) ** 2))
            signals, is_fall = {"waist": xyz}, trial % 2 == 0
            mark(signals, time_s, is_fall, rng)
            signals = {name: values.astype(np.float32) for name, values in signals.items()}
            activity = Activity(0, len(time_s), is_fall, "fall" if is_fall else "adl")
            recordings.append(Recording(f"s{subject}-{trial:02}", f"s{subject}", rate_hz, signals, (activity,)))
    return dataset_of(*recordings)


def assert_same_recordings(first, second, tolerance=0):
    assert first.rate_hz == second.rate_hz
    assert [(r.subject, r.name, r.falls) for r in first.recordings] == [
        (r.subject, r.name, r.falls) for r in second.recordings
    ]
    for one, other in zip(first.recordings, second.recordings, strict=True):
        assert sorted(one.signals) == sorted(other.signals)
        for placement, xyz in one.signals.items():
            np.testing.assert_allclose(xyz, other.signals[placement], rtol=0, atol=tolerance)


def detector_of(dataset, features, classifier="lr", trigger=DEFAULT_TRIGGER):
    """A detector with given features, trained on a whole dataset."""
    extractor = Extractor(features, trigger.stages(dataset.rate_hz))
    [(problem, _)] = build_problems(dataset.with_all(list(extractor.features_by_sensor)), extractor, [trigger])
    model = Learner(classifier).model(*problem.training_rows(range(len(features))))
    return Detector(problem.sensors, dataset.rate_hz, trigger, features, model)


def untrained(features, rate_hz, trigger=DEFAULT_TRIGGER, intercept=-1.0):
    """A linear detector with made-up weights."""
    weights = np.random.default_rng(0).uniform(0.5, 1.5, len(features))
    model = Linear(np.zeros(len(features)), np.ones(len(features)), {"weights": weights, "intercept": intercept})
    return Detector(
        list(Extractor(features, trigger.stages(rate_hz)).features_by_sensor), rate_hz, trigger, features, model
    )
