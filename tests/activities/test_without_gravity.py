"""Activities from acceleration without gravity. All values are simulated."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from recordings.exports import G, frame, total, write
from support import QUICK

import gafade
from gafade.activities.features import needs_gravity

MOVEMENTS = {"lunge": (0.7, 0.2), "stroll": (1.9, 0.4), "rest": (1, 0)}


def linear(label, seed):
    """In g. A sensor at rest keeps a small offset."""
    rng, (hz, size) = np.random.default_rng([seed, len(label)]), MOVEMENTS[label]
    phase = 2 * np.pi * hz * np.arange(500)[:, None] / 25 + rng.uniform(0, 6, 3)
    return size * np.sin(phase) * [0.5, 1, 0.4] + rng.normal(0, 0.002, (500, 3)) + [0, 0.025, 0]


def files(per_g=G, names="xyz"):
    return {
        f"user{seed}/{label}/Accelerometer.csv": frame(per_g * linear(label, seed), names, 25)
        for seed in range(3)
        for label in MOVEMENTS
    }


@pytest.mark.parametrize(
    ("per_g", "names", "options"),
    [
        (G, "xyz", {}),
        (1, "xyz", {"units": "g"}),
        (1000, [f"Linear acceleration {axis} (mg)" for axis in "xyz"], {}),
        (1, [f"userAcceleration.{axis}" for axis in "xyz"], {}),
    ],
)
def test_it_is_read_in_its_unit_and_is_never_rescaled(tmp_path, per_g, names, options):
    data = gafade.load(write(tmp_path, files(per_g, names)), window_s=2, **options)
    assert (len(data.recordings), data.faults) == (9, ())
    for recording in data.recordings:
        expected = linear(recording.activities[0].label, int(recording.subject[-1]))
        np.testing.assert_allclose(recording.signals["sensor"], expected, atol=1e-6)
    assert "postures such as sitting and lying cannot be told apart" in data.warnings[0]


def test_counts_need_their_scale_and_falls_need_gravity(tmp_path):
    with pytest.raises(gafade.InputError, match=r"no gravity to show its unit.*counts_per_g"):
        gafade.load(write(tmp_path, files(4096)), window_s=2)
    with pytest.raises(gafade.InputError, match="gravity seems to have been removed"):
        gafade.load(
            write(tmp_path, {name.replace("rest", "fall"): table for name, table in files().items()}) / "user0/lunge"
        )


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linear")
    run = gafade.select(write(folder / "data", files(1)), window_s=2, units="g", unknown=0.05, **QUICK)
    run.save(folder / "run")
    return run, folder


def test_no_feature_needs_gravity_and_the_detector_says_what_it_takes(trained, cli):
    run, folder = trained
    candidates = run.problem.features
    assert "sensor.window.m_mean" in candidates
    assert not any(map(needs_gravity, candidates))
    assert needs_gravity("sensor.window.y_mean") and not needs_gravity("sensor_gyroscope.window.log_turn")
    assert run.summary["held_out"]["f_score"] > 0.85
    assert json.loads((folder / "run/detector.json").read_text())["gravity_free_scale"] == 1
    assert cli("export", folder / "run", "--out", folder / "c")[0] == 0
    assert "in g without gravity" in (folder / "c/activity_detector.h").read_text()
    assert "!sample[0]" not in (folder / "c/activity_detector.c").read_text()


@pytest.mark.parametrize("label", MOVEMENTS)
def test_new_files_are_read_in_the_unit_of_the_training_files(trained, tmp_path, cli, monkeypatch, label):
    text = frame(linear(label, 7), "xyz", 25).to_csv(index=False)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    for data in (write(tmp_path, {"a.csv": text}), "-"):
        runs = pd.read_csv(io.StringIO(cli("detect", trained[1] / "run", data)[1]))
        assert runs.label[(runs.end_s - runs.start_s).idxmax()] == label


def test_the_two_kinds_of_signal_are_never_mixed(trained, tmp_path, cli):
    run, folder = trained
    whole = write(
        tmp_path,
        {f"user{n}/{label}.csv": frame(total(seed=10 * n + len(label))) for n in (4, 5) for label in MOVEMENTS},
    )
    assert "includes gravity, which the detector was trained without" in cli("detect", folder / "run", whole)[2]
    with pytest.raises(gafade.InputError, match="includes gravity"):
        gafade.score(run, gafade.load(whole, window_s=2), progress=False)
    with pytest.raises(gafade.InputError, match="One detector cannot take both"):
        gafade.select([folder / "data", whole], window_s=2, **QUICK)
    with pytest.raises(gafade.InputError, match="delivers gravity too"):
        gafade.select(folder / "data", window_s=2, hardware="lis2dw12,nrf52840,cr2032", **QUICK)
    other = gafade.select(whole, window_s=2, outer="none", **QUICK)
    with pytest.raises(gafade.InputError, match="the detector needs gravity"):
        gafade.score(other, folder / "data", progress=False)
