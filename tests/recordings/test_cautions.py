import json

import numpy as np
import pytest
from recordings.exports import frame, total, write
from support import QUICK

import gafade


def folder_of(path, content, subjects=4):
    """`content(is_fall, seed)` gives each file."""
    labels = (("fall", True), ("adl", False))
    return write(
        path,
        {f"S{n}/{label}/{t}.csv": content(is_fall, 2 * n + t) for n in range(subjects) for label, is_fall in labels
         for t in (0, 1)},
    )  # fmt: skip


def at_rate(rate_hz, is_fall, seed):
    return frame(total(is_fall, seed, rate_hz), rate_hz=rate_hz)


def clipped(limit_g, seed):
    xyz = total(seed=seed)
    xyz[100:104, 1] = [4.5, 5, 5.5, 6]
    return frame(xyz.clip(-limit_g, limit_g))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (lambda is_fall, seed: at_rate(40 if is_fall else 50, is_fall, seed), "40 Hz in falls, and 50 Hz in daily"),
        (lambda is_fall, seed: at_rate(104 if is_fall else 100, is_fall, seed), "104 Hz in falls, and 100 Hz in"),
        (lambda is_fall, seed: clipped(8 if is_fall else 2, seed), "daily activities clip at 2 g, and falls go"),
        (lambda is_fall, seed: frame(total(is_fall, seed, seconds=6 if is_fall else 20)), "falls last 6 s"),
        (lambda is_fall, seed: at_rate(40 + 10 * (seed % 2), is_fall, seed), None),
        (lambda is_fall, seed: clipped(2 + 6 * (seed % 2), seed), None),
        (lambda is_fall, seed: clipped(4, seed) if is_fall else frame(total(False, seed)), None),
        (lambda is_fall, seed: frame(total(is_fall, seed, seconds=6 + 2 * seed)), None),
    ],
)
def test_a_warning_comes_only_when_the_way_of_recording_goes_with_the_label(tmp_path, content, warning):
    found = gafade.load(folder_of(tmp_path, content)).warnings
    assert [warning in each for each in found] == [True] * bool(warning)


def test_mixed_rates_are_reported_and_work_is_at_one_of_them(cli, tmp_path):
    folder_of(tmp_path, lambda is_fall, seed: at_rate(40 if is_fall else 50, is_fall, seed), subjects=1)
    found = json.loads(cli("inspect", tmp_path, "--json")[1])
    assert (found["rate_hz"], found["placements"]["sensor"]["source_rates_hz"]) == (40, [40, 50])
    assert "rate goes with the label" in cli("inspect", tmp_path)[1]


@pytest.mark.parametrize(
    ("lost", "warning"),
    [
        (["S0/adl/0"], None),
        (
            ["S0/adl/0", "S1/adl/0", "S0/fall/0", "S1/fall/0"],
            "4 of 48 files or recordings were left out (damaged: 4). g",
        ),
        (["S0/fall/0", "S1/fall/0", "S2/fall/1"], "Mostly falls are lost, 3 of 24"),
    ],
)
def test_many_lost_files_or_those_of_one_class_are_a_warning(tmp_path, lost, warning):
    folder_of(tmp_path, lambda is_fall, seed: frame(total(is_fall, seed)), subjects=12)
    write(tmp_path, {f"{name}.csv": "time,ax,ay,az\n0,0,1,0\n0.02,0,one,0\n" for name in lost})
    assert [warning in each for each in gafade.load(tmp_path).warnings] == [True] * bool(warning)


def test_recordings_with_unknown_column_names_are_not_lost_in_silence(tmp_path):
    folder_of(tmp_path, lambda is_fall, seed: frame(total(is_fall, seed), "uvw" if is_fall and seed > 3 else "xyz"))
    data = gafade.load(tmp_path)
    assert data.faults == ()
    assert "no accelerometer columns (`columns`): 4). Mostly falls" in data.warnings[0]


def test_a_run_s_summary_and_an_evaluation_have_the_warnings(tmp_path):
    folder_of(tmp_path, lambda is_fall, seed: at_rate(40 if is_fall else 50, is_fall, seed))
    run = gafade.select(tmp_path, outer="none", **QUICK)
    assert "rate goes with the label" in str(run)
    assert np.any(["rate goes with the label" in each for each in run.summary["warnings"]])
    assert "rate goes with the label" in json.dumps(gafade.evaluate(tmp_path, "threshold", jobs=1, progress=False))
