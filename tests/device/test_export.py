import subprocess
from dataclasses import replace

import numpy as np
import pytest
from firmware import c_sources
from native import STRICT, Native, compile_in
from support import DEFAULT_TRIGGER, detector_of, untrained

import gafade
from gafade.activities.features import Window
from gafade.device.calls import definitions
from gafade.device.templates import write_sources
from gafade.falls.costs import typical_events
from gafade.falls.detector import Detector
from gafade.falls.problem import candidates
from gafade.falls.segmentation import Trigger, find_events
from gafade.features.kernels.signals import VIEWS
from gafade.features.steps import KERNELS, in_order
from gafade.recordings.sensors import ACCELEROMETER

FEATURES = ["waist.impact.max", "waist.event.severity", "waist.post.j3", "waist.pre.mad", "wrist.pre.x_std"]
ROUNDING_MARGIN = 1e-3  # Of probability, either side of one half.


def test_every_kernel_has_a_twin():
    used = {step.kernel for step in candidates(["p"], "all", Trigger(), 50).steps["p"]}
    used |= {step.kernel for step in in_order(Window(25.0, 75, 38).features(ACCELEROMETER).values())}
    assert used == set(KERNELS.values())
    assert {kernel.name for kernel in used - set(VIEWS)} <= set(definitions())


@pytest.mark.parametrize("rate", [1, 20, 50, 238])
@pytest.mark.slow
def test_every_feature_matches_its_twin(tmp_path, rate):
    extractor = candidates(["p"], "all", DEFAULT_TRIGGER, rate)
    native, windows = Native(untrained(extractor.features, rate), tmp_path), typical_events(extractor.layout)
    windows = np.concatenate([windows, np.zeros_like(windows[:1]), np.ones_like(windows[:1])])
    expected, found = extractor({"p": windows}), np.array([native.features(window) for window in windows])
    close = np.abs(found - expected) <= 1e-4 + 1e-3 * np.abs(expected)
    # A sample on the edge of a bin may fall on either side.
    binned = np.array([".bin" in name for name in extractor.features])
    close[:, binned] |= np.abs(found - expected)[:, binned] <= 1.01 / rate
    assert [name for name, matches in zip(extractor.features, close.T, strict=True) if not matches.all()] == []


@pytest.mark.parametrize("classifier", ["lr", "svm", "cart"])
@pytest.mark.slow
def test_the_example_prints_pythons_alarms_under_sanitizers(simulated, tmp_path, classifier):
    detector = detector_of(simulated, FEATURES, classifier)
    write_sources(c_sources(detector), tmp_path, overwrite=False)
    compile_in(
        tmp_path,
        *STRICT,
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
        "example.c",
        "fall_detector.c",
        "-lm",
    )
    samples = np.concatenate([recording.samples(detector.placements) for recording in simulated.recordings])
    text = "".join(" ".join(map(str, row)) + "\n" for row in samples.tolist())
    done = subprocess.run(tmp_path / "a.out", input=text, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    printed, alarms = np.loadtxt(done.stdout.splitlines()), detector.push(samples)
    assert printed[:, 0].tolist() == [alarm.sample for alarm in alarms]
    assert printed[:, 1] == pytest.approx([alarm.probability for alarm in alarms], abs=1e-3)
    for bad in ("1 2 3\n", "1 2 3 4 5 nan\n", "1 2 3 4 5 6 7\n", "1" * 9000):
        done = subprocess.run(tmp_path / "a.out", input="0,1,0,0,1,0\n" + bad, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (2, "standard input, line 2: is not 6 finite numbers\n")


@pytest.mark.parametrize("seed", range(8))
def test_the_state_machines_agree_for_any_stage_lengths(tmp_path, seed):
    rng = np.random.default_rng(seed)
    trigger = Trigger(1.8, *rng.choice([0.1, 0.5, 1, 3], 3))
    samples = rng.normal(0, 0.7, (3000, 3)).round(1).astype(np.float32)  # Coarse, so that peaks tie.
    always = untrained(["p.pre.x_mean"], 10, trigger, intercept=50)
    assert Native(always, tmp_path).alarms(samples) == find_events(samples, trigger, 10).tolist()


def test_odd_names_cannot_break_the_code_which_cpp_can_include(tmp_path):
    odd = '*/ #error "x" \\\n??/ é{{ 7*7 }}.a'
    write_sources(c_sources(untrained([f"{odd}.pre.mean"], 20)), tmp_path, overwrite=False)
    assert "#error" not in (tmp_path / "fall_detector.h").read_text() + (tmp_path / "fall_detector.c").read_text()
    compile_in(tmp_path, *STRICT, "-c", "fall_detector.c")
    (tmp_path / "use.cpp").write_text(
        '#include "fall_detector.h"\nint main() { fall_detector d; fall_detector_init(&d); }\n'
    )
    compile_in(tmp_path, "-Wall", "-Werror", "use.cpp", "fall_detector.o", compiler="g++")


def test_only_the_chosen_kernels_are_written_and_edits_are_not_lost(tmp_path):
    detector = untrained(["p.pre.x_mean"], 20)
    source = c_sources(detector)["fall_detector.c"]
    assert [name for name in definitions() if f"gf_{name}(" in source] == ["total", "scale"]
    (tmp_path / "example.c").write_text("mine")
    with pytest.raises(gafade.InputError, match="`overwrite=True`"):
        write_sources(c_sources(detector), tmp_path, overwrite=False)


@pytest.mark.parametrize("classifier", ["knn", "forest"])
def test_other_classifiers_are_refused(simulated, classifier):
    with pytest.raises(gafade.InputError, match="svm, cart or trees"):
        c_sources(detector_of(simulated, FEATURES[:1], classifier))


def assert_same_alarms(detector, dataset, folder):
    native, raised, marginal = Native(detector, folder), 0, 0
    for recording in dataset.with_all(detector.placements).recordings:
        peaks = find_events(recording.signals[detector.placements[0]], detector.trigger, dataset.rate_hz)
        probabilities = detector.model.probabilities(
            detector.extractor(detector.extractor.windows(recording.signals, peaks))
        )
        near = set(peaks[np.abs(probabilities - 0.5) < ROUNDING_MARGIN].tolist())
        alarms = {alarm.sample for alarm in detector.detect(recording)}
        assert set(native.alarms(recording.samples(detector.placements))) ^ alarms <= near
        raised, marginal = raised + len(alarms), marginal + len(near)
    assert raised > 0.9 * dataset.with_all(detector.placements).falls
    assert marginal <= 0.002 * raised + 1


def test_every_real_umafall_recording(umafall, umafall_run, tmp_path):
    assert_same_alarms(umafall_run.detector, umafall, tmp_path)


def test_every_real_sisfall_recording(sisfall, tmp_path):
    training = replace(sisfall, recordings=sisfall.recordings[::5])
    assert_same_alarms(detector_of(training, [*FEATURES[:4], "waist.impact.y_mean"]), sisfall, tmp_path)


@pytest.mark.parametrize("threshold", [0.02, 0.97])
def test_the_decision_threshold_reaches_the_file_and_the_c(simulated, tmp_path, threshold):
    usual = detector_of(simulated, ["waist.event.crash_still", "waist.impact.max"])
    Detector(usual.placements, usual.rate_hz, usual.trigger, usual.features, usual.model, threshold).save(
        tmp_path / "d.json"
    )
    detector = Detector.load(tmp_path / "d.json")
    samples = np.concatenate([recording.samples(detector.placements) for recording in simulated.recordings])
    alarms = [alarm.sample for alarm in detector.push(samples)]
    assert Native(detector, tmp_path).alarms(samples) == alarms != [alarm.sample for alarm in usual.push(samples)]
