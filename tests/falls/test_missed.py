import re
from dataclasses import replace

import numpy as np
import pytest
from support import DEFAULT_TRIGGER, QUICK, dataset_of, recording_of, resting

import gafade
from gafade.falls.missed import missed_fall_warnings
from gafade.falls.segmentation import Trigger, find_events
from gafade.recordings.model import Activity
from gafade.task.settings import Settings
from gafade.text.options import settings_in


def trials(*falls):
    """For each of three subjects a daily activity, and falls that are given as {sample: g} in 8 s at 10 Hz."""
    kinds = [({40: 2.0}, False), *((peaks, True) for peaks in falls)]
    return dataset_of(*(recording_of(resting(80, peaks), who, is_fall) for who in "abc" for peaks, is_fall in kinds))


def with_events(dataset, **settings):
    trigger = Trigger.of(Settings(**settings))
    return {
        at
        for at, each in enumerate(dataset.recordings)
        if each.falls and len(find_events(each.signals["waist"], trigger, 10))
    }


@pytest.mark.parametrize(
    ("peaks", "causes", "advice"),
    [
        ({40: 1.45}, ["soft"], {"threshold_g": 1.4}),
        ({40: 1.5}, ["soft"], {"threshold_g": 1.4}),
        ({8: 4}, ["early"], {"stages_s": (0.8, 1, 1)}),
        ({65: 4}, ["late"], {"stages_s": (1.5, 0.8, 0.7)}),
        ({8: 1.45}, ["soft", "early"], {"threshold_g": 1.4, "stages_s": (0.8, 1, 1)}),
        ({}, ["soft"], {}),
        (dict.fromkeys(range(80), 0.3), ["soft"], {"units": None}),
        ({0: 4}, ["early"], {}),
        ({79: 4}, ["late"], {}),
    ],
)
def test_the_cause_is_named_with_the_nearest_settings_that_help(peaks, causes, advice):
    (warning,) = missed_fall_warnings(trials({40: 4}, peaks), ["waist"], DEFAULT_TRIGGER)
    assert warning.startswith("3 of 6 falls complete no event")
    assert (re.findall(r"Too (\w+): 3 falls", warning), dict(settings_in(warning))) == (causes, advice)


def test_placements_share_a_warning_whose_advice_suits_them_all():
    signals = {"waist": resting(80, {8: 4}), "wrist": resting(80, {6: 4}), "ankle": resting(80, {40: 4})}
    early = replace(recording_of(resting(80), is_fall=True), signals=signals)
    sound = replace(early, signals=dict.fromkeys(signals, signals["ankle"]))
    (warning,) = missed_fall_warnings(dataset_of(early, *[sound] * 29), signals, DEFAULT_TRIGGER)
    assert warning.startswith("1 of 30 falls completes no event at the waist or wrist")
    assert (dict(settings_in(warning)), "may lower the score" in warning) == ({"stages_s": (0.6, 1, 1)}, True)


def test_a_peak_beside_the_label_is_not_blamed_on_the_settings():
    activities = (Activity(0, 42, True, "fall"), Activity(42, 80, False, "adl"))
    dataset = dataset_of(recording_of(resting(80, {40: 3, 44: 4}), activities=activities))
    (warning,) = missed_fall_warnings(dataset, ["waist"], DEFAULT_TRIGGER)
    assert ("higher peak outside" in warning, "Too" in warning, settings_in(warning)) == (True, False, ())


@pytest.mark.parametrize("seed", range(40))
def test_advice_does_what_it_promises(seed):
    rng = np.random.default_rng(seed)
    falls = [dict(zip(rng.integers(80, size=3).tolist(), rng.uniform(1, 2, 3), strict=True)) for _ in range(5)]
    dataset = trials({5: 4}, *falls)
    (warning,) = missed_fall_warnings(dataset, ["waist"], DEFAULT_TRIGGER)
    before, after = with_events(dataset), with_events(dataset, **dict(settings_in(warning)))
    assert warning.startswith(f"{18 - len(before)} of 18 falls")
    assert before < after
    assert ("every fall completes" if len(after) == 18 else f"{len(after - before)} more complete") in warning


def test_the_summary_and_the_report_warn_until_the_advice_is_taken(tmp_path):
    dataset = trials({40: 4}, {8: 4})
    run = gafade.select(dataset, out=tmp_path, **QUICK)
    (warning,) = run.summary["data"]["warnings"]
    assert "With --stages 0.8,1,1, every fall completes an event" in warning
    assert warning in (tmp_path / "report.html").read_text()
    assert "Too early: 3 falls peak under 1.5 s" in repr(gafade.load_run(tmp_path))
    assert gafade.select(dataset, stages_s=(0.8, 1, 1), **QUICK).summary["data"]["warnings"] == []


def test_without_any_fall_event_the_error_has_the_cause_and_the_fix():
    with pytest.raises(gafade.InputError, match=r"no fall completes an event.*Too late") as raised:
        gafade.select(trials({70: 4}), **QUICK)
    assert dict(raised.value.settings) == {"stages_s": (1.5, 0.5, 0.5)}


def test_evaluate_warns_for_the_detector_that_takes_these_settings():
    found = gafade.evaluate(trials({40: 4}, {40: 1.45}), "event-ml", jobs=1, progress=False)
    assert ["Too soft" in each and "--threshold 1.4" in each for each in found["data"]["warnings"]] == [True]
    assert found["fn"] == 3
