"""The integer code against its Python twin, and that against floating point. Data is simulated unless it is named."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from firmware import c_sources, footprint, in_counts
from native import SANITIZERS, STRICT, compile_in, hard_counts, integer_program
from scipy.special import expit
from support import DEFAULT_TRIGGER, QUICK, detector_of, long_frame, untrained

import gafade
from gafade.cost.named import shipped_profile
from gafade.cost.pricing import price_of, step_cost
from gafade.device import toolchain
from gafade.device.deciders import integer_probabilities
from gafade.device.integer_profile import integer_counts
from gafade.device.templates import write_sources
from gafade.falls.costs import typical_events
from gafade.falls.detector import Detector
from gafade.falls.firmware.footprint import IntegerBoard
from gafade.falls.firmware.measure import integer_cases
from gafade.falls.problem import candidates
from gafade.falls.segmentation import Trigger, find_events
from gafade.features.steps import compute, in_order
from gafade.numerics.fixed_point import ONE

FEATURES = ["waist.impact.max", "waist.event.severity", "waist.post.ema", "wrist.pre.x_std"]
SIZE = "0.07 deg/s"
needs_emulator = pytest.mark.skipif(not toolchain.is_installed(), reason="needs the device extra")


def standard(sensors, rate, trigger=DEFAULT_TRIGGER):
    return list(candidates(sensors, "standard", trigger, rate, for_transfer=True).features)


def always_alarming(features, rate, counts_per_g, trigger=DEFAULT_TRIGGER):
    return in_counts(untrained(features, rate, trigger, intercept=1e11), counts_per_g, SIZE)


def assert_same_bits(integer, folder, rng):
    stages, program = integer.detector.stages, integer_program(integer, folder)
    counts = hard_counts(rng, stages.length, 3 * len(integer.detector.placements))
    rows, alarms = np.array(program(counts)), integer.alarms(counts)
    assert len(alarms) > 10
    assert rows[:, 0].tolist() == [alarm.sample for alarm in alarms]
    values = integer.values(stages.windows(counts, rows[:, 0]))
    np.testing.assert_array_equal(rows[:, 2:], values)
    assert (np.abs(values) <= [each.most for each in integer.features]).all()
    assert program(counts, 64) == rows[:, :2].tolist()


@pytest.mark.parametrize(("rate", "counts_per_g"), [(1, 8), (20, 256), (238, 16384)])
def test_every_feature_has_the_bits_of_its_twin_on_extreme_input(tmp_path, rate, counts_per_g):
    integer = always_alarming(standard(["p", "p_gyroscope"], rate), rate, counts_per_g)
    assert_same_bits(integer, tmp_path, np.random.default_rng(rate))


@pytest.mark.parametrize("seed", range(20))
def test_a_random_mask_runs_clean_under_the_sanitizers(tmp_path, seed):
    rng = np.random.default_rng(seed)
    rate, trigger = rng.choice([10, 25, 50]).item(), Trigger(1.6, *rng.choice([0.1, 0.5, 1, 2], 3))
    features = sorted(rng.choice(standard(["a", "b"], rate, trigger), rng.integers(1, 9), replace=False).tolist())
    assert_same_bits(always_alarming(features, rate, rng.choice([64, 1000, 4098.4]), trigger), tmp_path, rng)


def test_the_longest_event_cannot_overflow():
    integer = always_alarming(standard(["p"], 272, trigger := Trigger(1.6, 60, 0.1, 0.1)), 272, 256, trigger)
    windows = np.full((2, 3, integer.detector.stages.length), -32768)
    windows[1, :, ::2] = 32767
    found = compute(in_order(each.step for each in integer.features), windows)
    assert all(np.abs(found[each.step]).max() <= each.most < 2**31 for each in integer.features)
    with pytest.raises(gafade.InputError, match="lower `rate_hz`"):
        always_alarming(["p.pre.mean"], 300, 256, trigger)


@pytest.mark.parametrize(("rate", "counts_per_g"), [(2, 64), (12.5, 256), (50, 1000), (200, 2048), (20, 16384)])
def test_no_feature_and_no_score_is_further_from_floating_point_than_is_guaranteed(rate, counts_per_g):
    detector, rng = untrained(standard(["p", "p_gyroscope"], rate), rate), np.random.default_rng(0)
    integer, stages = in_counts(detector, counts_per_g, SIZE), detector.stages
    noise = [rng.normal(0, 3, (9, 6, 1)) + rng.normal(0, size, (9, 6, stages.length)) for size in (0, 0.01, 1, 30)]
    windows = np.concatenate([np.tile(typical_events(stages), (1, 2, 1)), *noise]).clip(-15.9, 15.9)
    counts = integer.counts(windows.transpose(0, 2, 1)).transpose(0, 2, 1)
    per_unit = list(integer.counts_per_unit.values())
    exact = detector.extractor({"p": counts[:, :3] / per_unit[0], "p_gyroscope": counts[:, 3:] / per_unit[1]})
    values = integer.values(counts)
    errors = np.abs(values * [each.scale for each in integer.features] - exact).max(axis=0)
    pairs = zip(detector.features, errors, integer.features, strict=True)
    assert [name for name, error, each in pairs if error > each.error + 1e-9] == []
    [weights], [intercept] = detector.model.unscaled()
    assert np.abs(integer.model.scores(values)[:, 0] / ONE - exact @ weights - intercept).max() <= integer.model.error


@pytest.mark.parametrize("seed", range(8))
def test_the_state_machine_finds_the_events_of_floating_point(tmp_path, seed):
    rng = np.random.default_rng(seed)
    trigger = Trigger(1.8, *rng.choice([0.1, 0.5, 1, 3], 3))
    counts = (rng.normal(0, 5.6, (3000, 3)).round() * 32).astype(np.int16)  # Coarse, so that peaks tie.
    program = integer_program(always_alarming(["p.pre.x_mean"], 10, 256, trigger), tmp_path)
    assert [row[0] for row in program(counts, 40)] == find_events(counts / 256, trigger, 10).tolist()


@pytest.mark.parametrize(("classifier", "threshold"), [("lr", 0.5), ("lr", 0.02), ("svm", 0.5), ("cart", 0.5)])
def test_the_example_reads_counts_and_prints_pythons_alarms(simulated, tmp_path, classifier, threshold):
    usual = detector_of(simulated, FEATURES, classifier)
    detector = Detector(usual.placements, usual.rate_hz, usual.trigger, usual.features, usual.model, threshold)
    integer = in_counts(detector, 2048, None)
    write_sources(sources := c_sources(integer), tmp_path, overwrite=False)
    code = re.sub(r"/\*.*?\*/", "", "".join(sources.values()), flags=re.DOTALL)
    assert re.findall(r"\b(?:float|double|math\.h|\d+\.\d+)\b", code) == []
    compile_in(tmp_path, *STRICT, *SANITIZERS, "example.c", "fall_detector.c")
    counts = integer.counts(np.concatenate([each.samples(detector.placements) for each in simulated.recordings]))
    text = "".join(" ".join(map(str, row)) + "\n" for row in counts.tolist())
    done = subprocess.run(tmp_path / "a.out", input=text, capture_output=True, text=True)
    assert done.stdout.splitlines() == [f"{each.sample} {each.probability:.4f}" for each in integer.alarms(counts)]
    printed, alarms = np.loadtxt(done.stdout.splitlines()), detector.push(counts / 2048)
    assert printed[:, 0].tolist() == [alarm.sample for alarm in alarms]
    assert printed[:, 1] == pytest.approx([alarm.probability for alarm in alarms], abs=3e-3)
    for bad in ("1 2 3\n", "1 2 3 4 5 0.5\n", "1 2 3 4 5 32768\n", "1 2 3 4 5 " + "9" * 30):
        done = subprocess.run(tmp_path / "a.out", input="0,1,0,0,1,0\n" + bad, capture_output=True, text=True)
        assert (done.returncode, done.stderr[:47]) == (2, "standard input, line 2: is not 6 whole numbers ")


def test_the_probability_is_the_logistic_function():
    usual = untrained(["p.pre.x_mean"], 10)
    logits = np.linspace(-20, 20, 999)
    found = integer_probabilities(usual.model, np.rint(logits * ONE).astype(np.int64)) / 10_000
    assert found == pytest.approx(expit(logits), abs=1e-3)


@pytest.mark.parametrize(
    ("features", "classifier", "counts_per_g", "cause"),
    [
        (["waist.pre.mad"], "lr", 256, "waist.pre.mad has no integer form"),
        (["waist.pre.std"], "lr", 256, "only the standard features"),
        (FEATURES, "knn", 256, "nearest neighbours cannot be exported"),
        (FEATURES, "forest", 256, "a forest cannot be exported"),
        (FEATURES, "lr", 0, "at least 8"),
        (FEATURES, "lr", float("nan"), "at least 8"),
        (FEATURES, "lr", 30_000, "reach the threshold of 1.6 g"),
    ],
)
def test_anything_else_is_refused(simulated, features, classifier, counts_per_g, cause):
    with pytest.raises(gafade.InputError, match=cause):
        in_counts(detector_of(simulated, features, classifier), counts_per_g, None)


def test_export_measures_the_changes_where_it_has_samples_and_always_gives_the_guarantee(
    simulated, cli, tmp_path, monkeypatch
):
    monkeypatch.setattr(toolchain, "is_installed", lambda: False)
    long_frame(simulated).to_parquet(data := tmp_path / "simulated.parquet")
    run = gafade.select(data, out=tmp_path / "run", max_features=4, outer="none", **QUICK)
    command = ["export", tmp_path / "run", "--out", tmp_path / "c", "--integer"]
    assert "needs --counts-per-g" in cli(*command)[2]
    assert "are for --integer" in cli(*command[:-1], "--counts-per-g", 256)[2]
    alarms = sum(len(run.detector.detect(each)) for each in simulated.recordings)
    out = cli(*command, "--counts-per-g", 2048)[1]
    assert re.search(rf"0 of \d+ decisions change at 2048 counts per g: of {alarms} alarms", out)
    data.unlink()
    out = cli(*command, "--counts-per-g", 2048)[1]
    assert ("not at hand" in out, "Rounding moves the score by at most" in out) == (True, True)


def test_score_counts_the_changes_in_files_of_any_unit(simulated, tmp_path):
    detector, frame = detector_of(simulated, FEATURES), long_frame(simulated)
    frame.to_parquet(in_g := tmp_path / "g.parquet")
    frame.assign(**{axis: (frame[axis] * 512).round() for axis in "xyz"}).to_parquet(raw := tmp_path / "raw.parquet")
    found = [gafade.score(detector, path, integer=True, counts_per_g=512, progress=False) for path in (in_g, raw)]
    assert found[0]["f_score"] == found[1]["f_score"] == gafade.score(detector, simulated, progress=False)["f_score"]
    coarse = gafade.score(detector, simulated, integer=True, counts_per_g=20_000, progress=False)["integer"]
    after = sum(len(in_counts(detector, 20_000, None).detect(each)) for each in simulated.recordings)
    assert coarse["alarms"] - coarse["lost"] + coarse["gained"] == after != coarse["alarms"]
    assert coarse["clipped"] > 0


@pytest.mark.slow
def test_the_search_can_price_the_integer_code(simulated):
    run = gafade.select(simulated, cost="cortex-m0-integer", max_features=4, outer="none", **QUICK)
    assert run.point.cost == price_of(shipped_profile("cortex-m0-integer"), run.detector.extractor).of_all
    with pytest.raises(gafade.InputError, match="has no integer form"):
        gafade.select(simulated, cost="cortex-m0-integer", features="all", **QUICK)


@needs_emulator
@pytest.mark.parametrize("seed", range(8))
def test_the_price_of_a_random_mask_is_near_its_emulated_count(seed):
    rng, target = np.random.default_rng(seed), list(toolchain.TARGETS)[seed % 2]
    rate = rng.choice([12.5, 20, 100]).item()
    names = standard(["a", "b", "b_gyroscope"], rate)
    detector = untrained(sorted(rng.choice(names, rng.integers(1, 12), replace=False).tolist()), rate)
    profile, measured = shipped_profile(f"{target}-integer"), footprint(in_counts(detector, 2048, SIZE), target)
    assert price_of(profile, detector.extractor).of_all == pytest.approx(measured.instructions_per_event, rel=0.1)


@needs_emulator
@pytest.mark.parametrize("target", toolchain.TARGETS)
def test_the_shipped_profile_is_that_of_todays_kernels_and_the_emulated_code_is_right(simulated, target):
    integer = in_counts(detector_of(simulated, FEATURES), 2048, None)
    counts = integer.counts(np.concatenate([each.samples(["waist", "wrist"]) for each in simulated.recordings[:14]]))
    assert IntegerBoard(c_sources(integer), target).push(counts)[1] == len(integer.alarms(counts)) > 0
    profile = shipped_profile(f"{target}-integer")
    if profile.how_measured["compiler"] != toolchain.compiler():
        pytest.skip(f"the profile was measured with {profile.how_measured['compiler']}")
    steps, measured = zip(*next(integer_counts(integer_cases(), target)), strict=True)
    assert measured == pytest.approx([step_cost(profile, step) for step in steps], rel=0.01, abs=1)


@needs_emulator
def test_the_default_umafall_detector_fits_the_smallest_part(umafall_run):
    integer = in_counts(umafall_run.detector, 2048, None)
    small = footprint(integer, "cortex-m0")
    assert np.less_equal(list(vars(small).values()), [2500, 700, 40, 6000]).all(), small
    assert footprint(integer, "cortex-m4").instructions_per_sample <= 25


def assert_few_alarms_differ(detector, dataset, counts_per_g):
    found = gafade.score(detector, dataset, integer=True, counts_per_g=counts_per_g, progress=False)
    compared = found["integer"]
    assert compared["lost"] + compared["gained"] + compared["moved"] <= 0.005 * compared["alarms"]
    assert found["f_score"] == pytest.approx(compared["floating_point_f_score"], abs=0.002)


def test_every_real_umafall_recording(umafall, umafall_run):
    assert_few_alarms_differ(umafall_run.detector, umafall, 4096)


def test_every_real_sisfall_recording(sisfall):
    training = replace(sisfall, recordings=sisfall.recordings[::5])
    assert_few_alarms_differ(detector_of(training, [*FEATURES[:3], "waist.impact.y_mean"]), sisfall, 256)
