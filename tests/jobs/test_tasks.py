"""A third task needs only its own module and a line in the registry. Its data is simulated."""

import sys

import numpy as np
import pandas as pd
import pytest
from support import QUICK

import gafade
from gafade.cost.named import shipped_profile
from gafade.cost.pricing import price_of
from gafade.device.body import Body
from gafade.features import standard
from gafade.features.extract import Extractor
from gafade.features.layout import Layout, on_each
from gafade.recordings.load import read_dataset
from gafade.recordings.raw import ReadOptions
from gafade.recordings.sensors import ACCELEROMETER
from gafade.selection.problem.rows import Problem, Rows
from gafade.task import registry
from gafade.task.base import Task
from gafade.task.prepared import Prepared, nested_search, stored_notes
from gafade.task.units import CountedUnits


class Halves(Layout):
    rate_hz = 25.0

    @property
    def spans(self):
        return {"first": (0, 25), "second": (25, 25)}

    def features(self, instrument):
        return on_each(standard.direction, self.segments(instrument))


class Postures(Task):
    def prepare(self, call, settings, earlier):
        dataset, profile = read_dataset(call.data, ReadOptions()), shipped_profile("cortex-m4")
        extractor = Extractor([f"sensor.{name}" for name in Halves().features(ACCELEROMETER)], Halves())
        parts = [(each, part) for each in dataset.recordings for part in each.activities]
        values = np.vstack([extractor(extractor.windows(each.signals, np.array([part.start]))) for each, part in parts])
        written = np.array([part.label for _, part in parts], object)
        classes, labels = np.unique(written, return_inverse=True)
        groups = np.array([dataset.subjects.index(each.subject) for each, _ in parts])
        once, hours = np.zeros(len(parts), bool), np.zeros(len(parts))
        units = CountedUnits(groups, labels, once, dataset.subjects, hours, written, class_names=tuple(classes))
        problem = Problem(extractor.features, ("sensor",), (0,) * values.shape[1], (Rows.plain(values, ()),), units)
        data = {"source": "postures", "format": "table", "recordings": len(parts), "subjects": 3, "rate_hz": 25}
        data |= {"placements": ["sensor"], "reading": {}, "classes": dict.fromkeys(classes, 12), **stored_notes((), ())}
        return Prepared(nested_search(problem, price_of(profile, extractor), settings), settings, profile, data)


TASK = Postures()
UP = {"Lying": (1, 0, 0), "Sitting": (0, 0.8, 0.6), "Standing": (0, 1, 0)}


@pytest.fixture
def postures():
    labels = np.repeat(np.tile(list(UP), 12), 50)
    xyz = np.array([UP[label] for label in labels]) + np.random.default_rng(0).normal(0, 0.03, (len(labels), 3))
    rows = np.arange(len(labels))
    return pd.DataFrame(xyz, columns=list("xyz")).assign(label=labels, subject=rows // 600, time=rows % 600 / 25)


def test_recordings_carry_their_labels_as_written(postures):
    first = read_dataset(postures, ReadOptions()).recordings[0]
    assert [(each.label, each.start, each.is_fall) for each in first.activities[:3]] == [
        ("Lying", 0, False),
        ("Sitting", 50, False),
        ("Standing", 100, False),
    ]
    marked = gafade.load(postures, fall_labels="lying").recordings[0].activities[0]
    assert (marked.label, marked.is_fall) == ("Lying", True)


def test_another_task_is_searched_stored_and_reported(postures, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "postures", sys.modules[__name__])
    monkeypatch.setattr(registry, "TASKS", {"postures": ("postures", None), **registry.TASKS})
    run = gafade.select(postures, out=tmp_path / "run", **QUICK)
    assert (run.summary["held_out"]["classes"], run.summary["held_out"]["f_score"]) == (list(UP), 1)
    assert repr(gafade.load_run(tmp_path / "run")) == repr(run)
    assert run.summary["chosen"]["features"][0] in (tmp_path / "run" / "report.html").read_text()


def test_features_of_any_segments_become_c():
    body = Body(Extractor(["a.second.y_mean"], Halves()), ["a"])
    assert body.lines == [
        "const float *const v0 = detector->ring[0] + gf_at(detector, 25);",
        "const float v1 = gf_total(v0, 25);",
        "const float v2 = gf_scale(v1, 0.04f);",
        "features[0] = v2; /* a.second.y_mean */",
    ]
    assert body.channels == [1]
