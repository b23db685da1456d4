"""What counts as a hit and as a false alarm, through `select` and `evaluate`."""

import numpy as np
import pandas as pd
import pytest
from support import QUICK, dataset_of, recording_of, resting

import gafade
from gafade.recordings.model import Activity

FALL, BUMP = 6, 2  # Peaks in g. At 10 Hz, a sample is 0.1 s.


def trials(subject):
    """Enough clean trials that a high peak is learned as a fall."""
    return [recording_of(resting(200, {50: peak}), subject, peak == FALL) for peak in [FALL, BUMP] * 12]


def timed_fall(subject, peaks):
    activities = (Activity(0, 1100, True, "fall", fall_sample=550),)
    return recording_of(resting(1100, dict.fromkeys(peaks, FALL)), subject, activities=activities)


def scored(job, recordings):
    if job == "evaluate":
        return gafade.evaluate(dataset_of(*recordings), "event-ml", jobs=1, progress=False)
    return gafade.select(dataset_of(*recordings), **QUICK).summary["held_out"]


@pytest.mark.parametrize("job", ["select", "evaluate"])
@pytest.mark.parametrize(
    ("peaks", "hit", "false_alarms"),
    [([550], 1, 0), ([520], 1, 0), ([580], 1, 0), ([50], 0, 1), ([519], 0, 1), ([1050], 0, 0), ([50, 150, 560], 1, 2)],
)
def test_only_an_alarm_near_the_stated_time_is_a_hit(job, peaks, hit, false_alarms):
    found = scored(job, [each for subject in "abc" for each in (*trials(subject), timed_fall(subject, peaks))])
    assert (found["tp"], found["fp"], found["fn"]) == (36 + 3 * hit, 3 * min(false_alarms, 1), 3 - 3 * hit)
    assert found["false_alarms_per_hour"] == pytest.approx(false_alarms / ((12 * 20 + 52) / 3600))


def test_the_summary_of_a_manifest_agrees_with_itself(tmp_path):
    rows = ["file,subject,label,fall_time_s"]
    for subject in "abc":
        for name, at, peak in [("on", 550, FALL), ("off", 50, FALL), ("adl", 50, BUMP)] * 3:
            file = f"{subject}{name}{len(rows)}.csv"
            pd.DataFrame(resting(700, {at: peak}), columns=list("xyz")).to_csv(tmp_path / file, index=False)
            rows.append(f"{file},{subject},{'adl,' if peak == BUMP else 'fall,55'}")
    (tmp_path / "manifest.csv").write_text("\n".join(rows))
    text = repr(gafade.select(tmp_path, source_rate_hz=10, **QUICK))
    assert "9 of 18 falls found, 9 wrongly flagged" in text
    assert "9 falls completed no event" in text


@pytest.mark.parametrize("job", ["select", "evaluate"])
@pytest.mark.parametrize(("samples", "activities", "errors"), [(6000, 1, 5), (6000, 20, 5), (1000, 1, 1)])
def test_every_false_alarm_counts_in_a_long_recording_and_one_in_a_trial(job, samples, activities, errors):
    step = samples // activities
    parts = tuple(Activity(at, at + step, False, f"kind {at}") for at in range(0, samples, step))
    signal = resting(samples, dict.fromkeys(range(50, 300, 50), FALL))
    recordings = [each for name in "abc" for each in (*trials(name), recording_of(signal, name, activities=parts))]
    found = scored(job, recordings)
    assert (found["tp"], found["fp"], found["fn"]) == (36, 3 * errors, 0)
    assert found["f_score"] == pytest.approx(72 / (72 + 3 * errors))
    assert found["accuracy"] == pytest.approx(1 - 1 / (24 + activities))
    assert found["false_alarms_per_hour"] == pytest.approx(5 / ((240 + samples / 10) / 3600))


def test_the_search_counts_them_too_and_a_stored_run_remembers(tmp_path):
    signal = resting(6000, dict.fromkeys(range(50, 300, 50), FALL))
    data = dataset_of(*(each for name in "abc" for each in (*trials(name), recording_of(signal, name))))
    assert gafade.select(data, out=tmp_path, **QUICK).front.search_f_score.max() == 72 / (72 + 15)
    assert gafade.load_run(tmp_path).choose().summary["held_out"]["fp"] == 15


def test_a_long_fall_without_a_time_is_warned_of():
    data = dataset_of(*(each for name in "abc" for each in trials(name)), recording_of(resting(6000), "a", True))
    assert "fall_time_s" in gafade.select(data, **QUICK).summary["warnings"][0]


def test_four_subjects_without_an_error_are_no_certainty():
    run = gafade.select(dataset_of(*(each for name in "abcd" for each in trials(name))), **QUICK)
    least_recall = 0.025 ** (1 / 48)  # At which 48 hits in a row still happen one time in forty.
    assert run.summary["held_out"]["recall_interval"] == pytest.approx([least_recall, 1])
    assert "F-score 1.000 (95% interval 0.961 to 1.000)" in repr(run)
    assert np.isclose(2 * least_recall / (1 + least_recall), 0.9616, atol=1e-4)
