"""The exported C of an activity detector, against Python. All samples are simulated, but for one test."""

import subprocess
from dataclasses import replace

import numpy as np
import pytest
from firmware import c_sources, firmware_of, footprint
from native import SANITIZERS, STRICT, compile_in, hard_counts
from uno import built_for_uno, needs_uno, serial_lines

import gafade
from gafade.activities.costs import hourly_price
from gafade.activities.deciding.decider import Decider
from gafade.activities.deciding.events import EventRule
from gafade.activities.deciding.filter import ClassFilter
from gafade.activities.deciding.novelty import Novelty
from gafade.activities.detector import Memory
from gafade.activities.features import Window
from gafade.activities.firmware.export import ActivityFirmware
from gafade.activities.firmware.footprint import Board
from gafade.activities.firmware.integer import IntegerActivities
from gafade.cost.named import shipped_profile
from gafade.device import toolchain
from gafade.device.templates import write_sources
from gafade.features.extract import Extractor
from gafade.features.integer.features import USUAL_COUNTS
from gafade.models.linear import Linear
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE, channel_slices
from gafade.task.settings import Settings

WINDOW = Window(25.0, 50, 20)
NAMES = ['say "hi" */ \\n', "stairs (up, slowly)", "läuft??/ %s", "activity_detector example.c"]
FEW = ["a.window.m_band3", "a.window.y_band1", "a.window.xz_lead", "a.last.m_log_std", "a.window.z_log_jerk"]
needs_toolchain = pytest.mark.skipif(not toolchain.is_installed(), reason="needs the device extra")


def every_feature(window):
    sensors = {"a": ACCELEROMETER, "a_gyroscope": GYROSCOPE}
    return [f"{sensor}.{name}" for sensor, instrument in sensors.items() for name in window.features(instrument)]


def stream(sensors=1):
    recording = gafade.simulate_activities(1, ["thigh", "wrist"][:sensors], repeats=1).recordings[0]
    return recording.samples(list(recording.signals))


def detector_of(features, window=WINDOW, smooth_s=0.0):
    """Random weights leave many windows near a border between classes."""
    extractor, rng = Extractor(features, window), np.random.default_rng(0)
    windows = window.windows(stream(len(extractor.steps)), np.arange(0, 2500, 25))
    values = extractor.of_samples(windows, channel_slices(extractor.steps))
    weights = {
        "weights": rng.normal(0, 2 / np.sqrt(len(features)), (len(features), 4)),
        "intercept": rng.normal(size=4),
    }
    model = Linear(values.mean(axis=0), values.std(axis=0), weights)
    return gafade.ActivityDetector(window, features, NAMES, model, smooth_s)


def printed_by(detector, samples, folder, *flags):
    write_sources(c_sources(detector), folder, overwrite=False)
    compile_in(folder, *STRICT, *flags, "example.c", "activity_detector.c", "-lm")
    text = "\n".join(" ".join(map(str, row)) for row in samples.tolist())
    done = subprocess.run([folder / "a.out"], input=text, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    rows = [line.split(" ", 2) for line in done.stdout.splitlines()]
    return [(int(start), label) for start, _, label in rows], [float(row[1]) for row in rows]


def of_python(predictions):
    return [(each.start, each.label) for each in predictions], [each.probability for each in predictions]


@pytest.mark.parametrize(("window", "smooth_s"), [(WINDOW, 0), (Window(12.5, 7, 7), 2)])
def test_the_float_code_gives_pythons_predictions_with_every_feature(tmp_path, window, smooth_s):
    detector = detector_of(every_feature(window), window, smooth_s)
    labels, probabilities = printed_by(detector, stream(2), tmp_path, *SANITIZERS)
    known = of_python(detector.push(stream(2)))
    assert labels == known[0]
    assert smooth_s or {label for _, label in labels} == set(NAMES)
    assert probabilities == pytest.approx(known[1], abs=2e-3)


@pytest.mark.parametrize(("window", "smooth_s"), [(WINDOW, 0), (Window(100.0, 601, 150), 2)])
def test_the_integer_code_gives_its_twins_bits_and_no_input_overflows(tmp_path, window, smooth_s):
    integer = IntegerActivities(detector_of(every_feature(window), window, smooth_s), USUAL_COUNTS)
    counts = np.concatenate([integer.counts(stream(2)), hard_counts(np.random.default_rng(0), window.samples, 6)])
    found = printed_by(integer, counts, tmp_path, "-Wconversion", *SANITIZERS)
    assert found == of_python(integer.predictions(counts / np.repeat(list(USUAL_COUNTS.values()), 3)))


def with_decider(detector, parts):
    rng = np.random.default_rng(1)
    windows = WINDOW.windows(stream(), np.arange(0, 2500, 20))
    values = detector.extractor.of_samples(windows, detector._slices)
    successions = rng.integers(20, size=(4, 4)) + 60 * np.eye(4)
    learned = ClassFilter.learned(successions, rng.integers(50, 500, 4), with_order="order" in parts)
    novelty = Novelty.of(values, np.arange(len(values)) * 4 // len(values))
    detector.decider = Decider(
        learned.tuned(0.5, rng.normal(size=4)) if {"filter", "order"} & set(parts) else None,
        replace(novelty, limit=np.quantile(novelty.distances(values), 0.804)) if "unknown" in parts else None,
        EventRule(np.array([True, False, True, True]), 2) if "events" in parts else None,
    )
    return detector


PARTS = [["filter"], ["order", "unknown"], ["filter", "unknown", "events"]]


def with_silence():
    return np.concatenate([stream(), np.zeros((120, 3), np.float32), stream()[::-1]])


@pytest.mark.parametrize("parts", PARTS, ids="+".join)
def test_the_float_code_decides_as_python_does(tmp_path, parts):
    detector = with_decider(detector_of(FEW), parts)
    labels, probabilities = printed_by(detector, with_silence(), tmp_path, *SANITIZERS)
    known, known_probabilities = of_python(detector.push(with_silence()))
    assert labels == [(start, label or "") for start, label in known]
    assert probabilities == pytest.approx(known_probabilities, abs=2e-3)
    assert len(known) > 10
    assert known != of_python(detector_of(FEW).push(with_silence()))[0]


@pytest.mark.parametrize("parts", PARTS, ids="+".join)
def test_the_integer_code_decides_as_its_twin_does_and_no_input_overflows(tmp_path, parts):
    detector = with_decider(detector_of(FEW), parts)
    integer = IntegerActivities(detector, USUAL_COUNTS)
    counts = np.concatenate([integer.counts(with_silence()), hard_counts(np.random.default_rng(0), WINDOW.samples, 3)])
    labels, probabilities = printed_by(integer, counts, tmp_path, "-Wconversion", *SANITIZERS)
    known, known_probabilities = of_python(integer.predictions(counts / USUAL_COUNTS[ACCELEROMETER]))
    assert (labels, probabilities) == ([(start, label or "") for start, label in known], known_probabilities)
    in_floats, in_integers = (twin.judged(with_silence(), 0, Memory())[0] for twin in (detector, integer))
    assert np.mean([one.label == other.label for one, other in zip(in_floats, in_integers, strict=True)]) > 0.97


@needs_toolchain
@pytest.mark.parametrize("name", ["cortex-m4", "cortex-m0-integer"])
def test_the_price_of_a_decider_is_what_the_emulator_counts(name):
    profile, target = shipped_profile(name), name.removesuffix("-integer")
    detectors = detector_of(FEW), with_decider(detector_of(FEW), ["order", "unknown", "events"])
    plain, decided = (ActivityFirmware(each, USUAL_COUNTS if profile.is_integer else None) for each in detectors)
    counted = decided.footprint(target).instructions_per_event - plain.footprint(target).instructions_per_event
    assert decided.estimated_work(profile)[1] - plain.estimated_work(profile)[1] == pytest.approx(counted, rel=0.25)


def test_every_integer_feature_is_near_its_float_one():
    detector = detector_of(every_feature(WINDOW))
    integer, starts = IntegerActivities(detector, USUAL_COUNTS), np.arange(0, 2500, 20)
    exact = detector.extractor.of_samples(WINDOW.windows(stream(2), starts), detector._slices)
    rounded = integer.values(WINDOW.windows(integer.counts(stream(2)), starts)) * [
        each.scale for each in integer.features
    ]
    errors = np.abs(rounded - exact).mean(axis=0) / exact.std(axis=0)
    assert {name: error for name, error in zip(detector.features, errors, strict=True) if error > 0.05} == {}
    pairs = list(zip(integer.predictions(stream(2)), detector.predictions(stream(2)), strict=True))
    assert max(abs(one.probability - other.probability) for one, other in pairs) < 0.05


def test_an_invalid_value_is_replaced_by_the_last_valid_one(tmp_path):
    detector, samples = detector_of(FEW), stream()[:200].copy()
    write_sources(c_sources(detector), tmp_path, overwrite=False)
    compile_in(tmp_path, *STRICT, "example.c", "activity_detector.c", "-lm")
    lines = [" ".join(map(str, row)) for row in samples.tolist()]
    lines[60], samples[60] = "5000 -1e30 2000", samples[59]
    done = subprocess.run([tmp_path / "a.out"], input="\n".join(lines), capture_output=True, encoding="utf-8")
    found = [float(line.split()[1]) for line in done.stdout.splitlines()]
    assert found == pytest.approx(of_python(detector.push(samples))[1], abs=1e-3)
    assert done.stderr.startswith("1 sample(s)")


def test_export_renames_every_symbol_and_no_class(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    detector_of(FEW).save(tmp_path / "detector.json")
    assert cli("export", tmp_path / "detector.json", "--out", tmp_path, "--name", "gym")[0] == 0
    (tmp_path / "main.cpp").write_text('#include <stdio.h>\n#include "gym.h"\nint main() { puts(gym_class_name(3)); }')
    compile_in(tmp_path, *STRICT, "-c", "gym.c")
    compile_in(tmp_path, "main.cpp", "gym.o", compiler="g++")
    assert subprocess.run([tmp_path / "a.out"], capture_output=True, text=True).stdout == NAMES[3] + "\n"


@needs_toolchain
@pytest.mark.parametrize("name", ["cortex-m4", "cortex-m0-integer"])
def test_the_price_of_an_hour_is_what_the_emulator_counts(name):
    plain = detector = detector_of([*FEW, "a.window.x_mean", "a.window.log_turn"], smooth_s=1)
    profile, target = shipped_profile(name), name.removesuffix("-integer")
    detector = IntegerActivities(plain, USUAL_COUNTS) if profile.is_integer else plain
    measured = footprint(detector, target)
    counted = 90_000 * (measured.instructions_per_sample + measured.instructions_per_event / WINDOW.step)
    price = hourly_price(profile, plain.extractor, WINDOW, 4, Settings(window_s=2, smooth_s=1))
    assert price.of_all == pytest.approx(counted, rel=0.1)
    samples = firmware_of(detector).simulated_samples(1)
    assert (
        NAMES[Board(c_sources(detector), profile.is_integer, target).push(samples)[1]]
        == plain.push(firmware_of(plain).simulated_samples(1))[0].label
    )


@needs_uno
@pytest.mark.parametrize("options", [["--integer", "--counts-per-g", 2048], []], ids=["integer", "float"])
def test_the_arduino_example_gives_the_hosts_predictions_on_an_uno(cli, tmp_path, monkeypatch, options):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    plain = with_decider(detector_of(FEW, smooth_s=1), ["order", "unknown"])
    plain.decider = replace(plain.decider, novelty=replace(plain.decider.novelty, limit=100.0))
    plain.classes = ("sit", "walk", "run", "lie")
    plain.save(tmp_path / "detector.json")
    library = tmp_path / "libraries" / "activities"
    assert cli("export", tmp_path / "detector.json", "--out", library, "--arduino", *options)[0] == 0
    known = (IntegerActivities(plain, USUAL_COUNTS) if options else plain).predictions(
        firmware_of(plain).simulated_samples(2)
    )
    lines = serial_lines(built_for_uno(library, tmp_path))
    assert [line.split(",")[0] for line in lines] == [f"From sample {each.start}: {each.label}" for each in known]
    found = [float(line.split()[-1]) / (10_000 if options else 1) for line in lines]
    assert found == pytest.approx(of_python(known)[1], abs=0 if options else 1e-3)


@pytest.mark.slow
def test_on_hapt_the_c_code_gives_pythons_labels(real, tmp_path):
    data = gafade.load(real("activities/hapt.parquet"), window_s=3, rate_hz=25, progress=False)
    detector = gafade.select(data, window_s=3, outer="none", inner=3, evaluations=300, jobs=1, progress=False).detector
    samples = np.concatenate([each.signals["waist"] for each in data.recordings[::3]])
    known, integer = np.array(of_python(detector.push(samples))[0]), IntegerActivities(detector, USUAL_COUNTS)
    for code, values, least in ((detector, samples, 0.999), (integer, integer.counts(samples), 0.99)):
        found = printed_by(code, values, tmp_path / str(least), "-O1")[0]
        assert (np.array(found) == known).all(axis=1).mean() >= least
