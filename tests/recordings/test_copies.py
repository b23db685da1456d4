"""Samples that a set holds twice are named, and never lie on both sides of a fold. All data is simulated."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import QUICK, activity_frame, bouts_of, dataset_of, long_frame, recording_of

import gafade
from gafade import InputError
from gafade.errors import Notice
from gafade.recordings.copies import overlaps, without_copies


def noise(samples, seed=0):
    return np.random.default_rng(seed).normal([0, 1, 0], 0.1, (samples, 3)).astype(np.float32)


def named(name, xyz, subject="a"):
    return replace(recording_of(xyz, subject, rate_hz=25.0), name=name)


@pytest.mark.parametrize("seed", range(20))
def test_any_excerpt_of_two_seconds_is_found(seed):
    rng, whole = np.random.default_rng(seed), noise(2000, seed)
    first = rng.integers(1500)
    excerpt = whole[first : first + rng.integers(65, 500)]
    dataset = dataset_of(named("part", excerpt), named("other", noise(2000, 99)), named("whole", whole))
    assert [(fault.recording, fault.detail) for fault in without_copies(dataset).faults] == [
        ("part", "is an excerpt of whole")
    ]
    [overlap] = overlaps(dataset.recordings)
    assert overlap.original_times_s - overlap.times_s == pytest.approx(first / 25)


def test_flat_clipped_flickering_and_periodic_stretches_are_no_copies():
    def recording(seed):
        flicker = np.random.default_rng(seed).integers(0, 2, (20_000, 3)) / 64
        wave = np.tile(noise(25), (40, 1))
        parts = [noise(99, seed), np.zeros((500, 3)), noise(99, seed + 50), np.full((500, 3), 2), flicker]
        return [named(f"r{seed}", np.concatenate(parts).astype(np.float32)), named(f"wave{seed}", wave)]

    assert overlaps([each for seed in range(1, 6) for each in recording(seed)]) == []


@pytest.mark.parametrize("rate_hz", [None, 10])
def test_inspect_names_excerpts_at_any_rate_and_counts_distinct_recordings(cli, tmp_path, rate_hz):
    for number, (folder, rows) in enumerate([("sit", slice(200)), ("sweep", slice(200)), ("cut", slice(13, 188))]):
        (tmp_path / folder).mkdir()
        for take in range(3):
            samples = noise(200, seed=10 * min(number, 1) + take)[rows]
            pd.DataFrame(samples, columns=list("xyz")).to_csv(tmp_path / folder / f"take{take}.csv", index=False)
    rate = ["--rate", rate_hz] if rate_hz else []
    found = json.loads(cli("inspect", tmp_path, "--window", 2, "--source-rate", 25, *rate, "--json")[1])
    assert (found["recordings"], list(found["classes"])) == (6, ["sit", "sweep"])
    assert [f"{fault['recording']} {fault['detail']}" for fault in found["faults"]] == [
        f"cut/take{take} is an excerpt of sweep/take{take}" for take in range(3)
    ]
    assert "cut/take2 is an excerpt" in found["warnings"][-1]


def test_random_labels_score_the_same_with_copies_under_other_names():
    once = activity_frame(3)
    bouts = bouts_of(once)
    once["label"] = np.random.default_rng(0).choice(list("ABC"), bouts.max() + 1)[bouts]
    twice = pd.concat([once, once.assign(subject=once.subject + "b", recording=once.recording + "b")])
    with pytest.warns(Notice, match="b is a copy of"):
        copied = gafade.select(twice, window_s=3, **QUICK)
    assert copied.summary["held_out"] == gafade.select(once, window_s=3, **QUICK).summary["held_out"]


def test_copies_of_falls_are_left_out_too(simulated, run):
    frame = long_frame(simulated)
    again = frame[frame.subject == "sim01"].assign(subject="sim09", recording=lambda rows: rows.recording + " again")
    copied = gafade.select(pd.concat([frame, again]), **QUICK)
    assert (copied.data["subjects"], copied.data["falls"]) == (5, run.data["falls"])
    assert any("again is a copy of" in text for text in copied.summary["warnings"])


def test_two_recordings_of_dsads_are_those_of_another_subject_shifted_by_ten_samples(real):
    dataset = without_copies(gafade.load(real("activities/dsads.parquet"), window_s=3, progress=False))
    assert (list(dataset.left_out), len(dataset.subjects)) == (["p8_a17", "p8_a18"], 8)


def test_subjects_whose_recordings_overlap_become_one():
    shared = noise(1000)
    dataset = dataset_of(named("1", shared[:600]), named("2", shared[400:], "b"), named("3", noise(600, 1), "c"))
    distinct = without_copies(dataset)
    assert [each.subject for each in distinct.recordings] == ["a+b", "a+b", "c"]
    assert [fault.detail for fault in distinct.faults] == ["has some of the same samples as 1"]


def test_one_persons_repeated_stretches_are_in_one_fold():
    blocks = [noise(500, seed) for seed in (0, 1, 2, 3, 4, 5, 0, 3)]
    frame = pd.DataFrame(np.concatenate(blocks), columns=list("xyz"))
    frame = frame.assign(time_s=frame.index / 25, label=np.repeat(list("abababab"), 500))
    with pytest.warns(Notice, match="another part of itself"):
        units = gafade.select(frame, window_s=2, **QUICK).problem.units
    groups = [units.group[np.abs(units.time_s - 20 * block - 10).argmin()] for block in range(8)]
    assert (len(set(groups[:6])), groups[6:]) == (6, [groups[0], groups[3]])


def test_a_loaded_recording_with_new_samples_is_no_copy_of_its_old_self(simulated_file):
    first = gafade.load(simulated_file, placements="waist", progress=False).recordings[0]
    halves = [replace(first, signals={"waist": half}) for half in np.array_split(first.signals["waist"], 2)]
    assert overlaps(halves) == []


def test_an_excerpt_in_another_set_is_refused():
    frame = activity_frame(3)
    other = pd.concat([activity_frame(3, seed=1), frame[100:900].assign(subject="guest", recording="visit")])
    with pytest.raises(InputError, match="visit has the same samples as"):
        gafade.select([frame, other], window_s=3, **QUICK)
