"""A gyroscope as a sensor of its own, from the search to the device. All recordings are simulated."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from native import Native
from support import DEFAULT_TRIGGER, QUICK, bumps, untrained

import gafade
from gafade.falls.problem import candidates
from gafade.features.extract import Extractor

pytestmark = pytest.mark.xdist_group("gyroscope")


def spinning(signals, time_s, is_fall, rng):
    signals["waist_gyroscope"] = rng.normal(0, 0.05, (len(time_s), 3))
    signals["waist_gyroscope"][:, 1] += (3 if is_fall else 1) * np.exp(-(((time_s - 3) / 0.4) ** 2))


def wide(recordings, unit="", scale=1.0):
    names = [*(f"acc_{axis}" for axis in "xyz"), *(f"gyro_{axis}{unit}" for axis in "xyz")]
    return pd.concat(
        pd.DataFrame(each.samples(["waist", "waist_gyroscope"]) * np.repeat([1, scale], 3), columns=names).assign(
            subject=each.subject, recording=each.name, label=each.activities[0].name, time=np.arange(len(each)) / 25
        )
        for each in recordings
    )


@pytest.fixture(scope="module")
def data():
    return bumps(25, spinning)


@pytest.fixture(scope="module")
def folder(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gyroscope")
    gafade.select(data, out=folder, outer=3, **QUICK | {"evaluations": 400})
    return folder


def test_it_is_picked_where_only_rotation_separates_the_classes_and_its_accelerometer_is_counted(folder):
    run = gafade.load_run(folder)
    assert run.detector.placements == ("waist", "waist_gyroscope")
    assert (run.point.sensors, run.summary["held_out"]["f_score"]) == (2, 1)
    assert run.front[run.front.sensors == 1].search_f_score.max() < 0.85
    per_sample = run.profile.event_finding + 2 * run.profile.buffering
    assert run.summary["chosen"]["cost_per_hour"] > 3600 * 25 * per_sample


def test_it_is_left_out_at_the_ankle_where_it_only_fits_the_training_subjects_better(real):
    run = gafade.select(real("umafall.zip"), placements="ankle", gyroscope=True, outer="none", progress=False)
    fittest = max(run.points, key=lambda point: point.fitness)
    assert (fittest.sensors, run.point.sensors) == (2, 1)


def test_one_sensor_cannot_be_a_gyroscope(data):
    assert gafade.select(data, max_sensors=1, outer="none", **QUICK).detector.placements == ("waist",)


def test_it_is_left_out_where_it_adds_nothing():
    def lying(signals, time_s, is_fall, rng):
        spinning(signals, time_s, is_fall, rng)
        signals["waist"][time_s > 3.5] += is_fall * np.array([1, -1, 0])

    run = gafade.select(bumps(25, lying), rate_hz="auto", outer="none", **QUICK)
    assert run.detector.placements == ("waist",)


@pytest.mark.slow
def test_a_table_s_gyroscope_is_used_only_on_request(data, cli, tmp_path):
    wide(data.recordings, scale=180 / np.pi).to_csv(path := tmp_path / "simulated.csv", index=False)
    options = ["--evaluations", 200, "--outer", "none", "--jobs", 1]
    assert "gyroscope" not in cli("select", path, "--out", tmp_path / "plain", *options)[1].replace(str(tmp_path), "")
    assert "sensor_gyroscope in deg/s" in cli("select", path, "--out", tmp_path / "run", "--gyroscope", *options)[1]
    assert gafade.Detector.load(tmp_path / "run").placements == ("sensor", "sensor_gyroscope")
    assert "rad/s" in cli("inspect", path, "--gyroscope")[1]


def test_detect_score_and_c_take_the_extra_channels(data, folder, cli, tmp_path, monkeypatch):
    detector, some = gafade.Detector.load(folder), data.recordings[:6]
    native, expected = Native(detector, tmp_path / "c"), [[a.sample for a in detector.detect(each)] for each in some]
    assert [bool(own) for own in expected] == [True, False] * 3
    assert [native.alarms(each.samples(detector.placements)) for each in some] == expected
    wide(some, scale=180 / np.pi).to_csv(path := tmp_path / "simulated.csv", index=False)
    code, out, _ = cli("detect", folder, path)
    assert (code, list(pd.read_csv(io.StringIO(out))["sample"])) == (0, [at for own in expected for at in own])
    assert gafade.score(folder, path, progress=False)["f_score"] == 1
    for unit, options, code in (("", [], 2), ("", ["--gyroscope-units", "deg/s"], 0), (" (°/s)", [], 0)):
        text = wide(some, unit, 180 / np.pi).to_csv(index=False)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode()))))
        live = cli("detect", folder, "-", *options)
        assert live[0] == code
        assert "--gyroscope-units" in live[2] if code else live[1] == out
    wide(some).filter(regex="^(?!gyro)").to_csv(path, index=False)
    assert "needs waist_gyroscope" in cli("detect", folder, path)[2]


def test_daily_life_needs_a_gyroscope_too(data, tmp_path):
    life = [replace(each, subject="other") for each in data.recordings if not each.falls][:8]
    wide(life, scale=180 / np.pi).to_csv(path := tmp_path / "life.csv", index=False)
    run = gafade.select(data, daily=path, gyroscope=True, outer=3, **QUICK)
    assert (run.detector.placements[1], run.summary["held_out"]["fp"]) == ("waist_gyroscope", 0)
    wide(life).filter(regex="^(?!gyro)").to_csv(path, index=False)
    with pytest.raises(gafade.InputError, match=r"life\.csv: has no gyroscope"):
        gafade.select(data, daily=path, gyroscope=True, **QUICK)


def test_the_features_of_a_steady_turn_are_known():
    known = {"pre.mean": 5, "pre.max": 5, "impact.rms": 5, "post.variance": 0, "pre.turn": 7.5, "post.y_mean": -4}
    known |= {"post.y_abs_mean": 4, "event.turn": 12.5, "event.peak": 5, "event.tumble": 62.5}
    extractor = Extractor([f"waist_gyroscope.{name}" for name in known], DEFAULT_TRIGGER.stages(20))
    window = np.tile(np.float32([3, -4, 0])[None, :, None], (1, 1, extractor.layout.length))
    assert extractor({"waist_gyroscope": window})[0] == pytest.approx(list(known.values()), abs=1e-4)


def test_every_feature_has_its_twin_in_c(tmp_path):
    detector = untrained(list(candidates(["waist_gyroscope"], "all", DEFAULT_TRIGGER, 50).features), 50)
    window = np.random.default_rng(0).normal(0, 2, (6, detector.stages.length)).astype(np.float32)
    expected = detector.extractor({"waist_gyroscope": window[None, 3:]})[0]
    assert Native(detector, tmp_path).features(window) == pytest.approx(expected, rel=1e-4, abs=1e-5)
