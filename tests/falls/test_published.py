from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import long_frame, resting

import gafade
from gafade.falls.problem import candidates
from gafade.falls.published import PUBLISHED_DETECTORS, signals
from gafade.falls.published.cascade import LONG_STAGES
from gafade.falls.published.kalman import periodic
from gafade.falls.segmentation import Trigger
from gafade.recordings.orientation import VERTICALS, find_vertical, upright
from gafade.selection.scorers.classifiers import Learner

QUIET = {"jobs": 1, "progress": False}


@pytest.fixture(scope="module")
def waist():
    return gafade.simulate(3, ["waist"], repeats=1)


def skip_if_lacking(name):
    if name == "cnn":
        pytest.importorskip("optax")


def method(name, variant="", rate_hz=10):
    return PUBLISHED_DETECTORS[name](rate_hz, variant, False, Learner(), Trigger(), "thesis")


@pytest.mark.parametrize(
    ("name", "variant"),
    [(name, variant) for name, kind in PUBLISHED_DETECTORS.items() for variant in kind.VARIANTS or [None]],
)
@pytest.mark.slow
def test_every_detector_tells_plain_falls_from_plain_walks(waist, name, variant):
    skip_if_lacking(name)
    plain = replace(
        waist,
        recordings=tuple(each for each in waist.recordings if each.activities[0].name in ("fall", "walk", "clap")),
    )
    found = gafade.evaluate(plain, name, variant=variant, **QUIET)
    assert found["tp"] + found["fn"] == 9
    assert found["tp"] >= 5
    assert found["fp"] <= 2
    assert found["cost_per_hour"] > 0


@pytest.mark.parametrize("name", PUBLISHED_DETECTORS)
@pytest.mark.slow
def test_the_thesis_preset_names_its_protocol(waist, name):
    skip_if_lacking(name)
    found = gafade.evaluate(waist, name, preset="thesis", **QUIET)
    assert ("subjects mixed" in found["protocol"]) == bool(PUBLISHED_DETECTORS[name].THESIS_FOLDS)
    assert sum(each["errors"] for each in found["by_activity"]) == found["fp"] + found["fn"]


def test_windows_are_laid_as_published():
    xyz = resting(150, {45: 1.7, 55: 3, 120: 1.5})
    assert [len(method(*name).segments(xyz).at) for name in (["fnsw"], ["fosw", "50"], ["fosw", "90"])] == [5, 9, 41]
    assert method("cascade").segments(xyz).at.tolist() == [55]


def test_the_staged_windows_running_sums_are_the_catalogues_features(waist):
    xyz, at = waist.recordings[1].signals["waist"], np.array([0, 3, 200, 499])
    extractor = candidates(["p"], "thesis", LONG_STAGES, 50)
    expected = extractor(extractor.windows({"p": xyz}, at))
    np.testing.assert_allclose(method("staged-window", rate_hz=50).every_position(xyz)[at], expected, atol=1e-6)


@pytest.mark.parametrize("n", [4, 5])
def test_moving_windows_are_those_of_pandas(n):
    values = np.random.default_rng(0).normal(size=40)
    rolling = pd.Series(values).rolling(n)
    for ours, theirs in (
        (signals.moving_mean, rolling.mean),
        (signals.moving_max, rolling.max),
        (signals.moving_std, rolling.std),
    ):
        np.testing.assert_allclose(ours(values, n)[n - 1 :], theirs()[n - 1 :])


@pytest.mark.parametrize("variant", ["c1", "c2", "c3"])
def test_default_filters_are_causal(waist, variant):
    xyz, threshold = waist.recordings[1].signals["waist"], method("threshold", variant, 50)
    np.testing.assert_allclose(threshold.segments(xyz[:250]).values, threshold.segments(xyz).values[:5])


def test_the_veto_holds_only_while_motion_stays_periodic():
    vetoed = periodic(np.append(20 * np.sin(2 * np.pi * np.arange(200) / 10), np.zeros(200)), 75, 15)
    assert vetoed[:130].all()
    assert not vetoed[150:].any()


@pytest.mark.parametrize("vertical", VERTICALS)
def test_any_vertical_is_found_and_turned_by_a_rotation(vertical):
    xyz = np.zeros((20, 3), np.float32)
    xyz[:, "xyz".index(vertical[-1])] = -1 if vertical[0] == "-" else 1
    assert find_vertical([xyz], 10) == vertical
    assert upright(xyz, vertical)[0].tolist() == [0, -1, 0]
    assert np.linalg.det(upright(np.eye(3, dtype=np.float32), vertical)) == 1


def test_other_data_is_tested_without_training_on_the_same_subject(waist):
    plain, tested = (gafade.evaluate(waist, "event-ml", **more, **QUIET) for more in ({}, {"test": waist}))
    assert plain["by_subject"] == tested["by_subject"]
    other = gafade.evaluate(
        waist, "event-ml", test=gafade.simulate(4, ["chest"], rate_hz=100), test_placement="chest", **QUIET
    )
    assert (other["tp"] + other["fn"], other["data"]["rate_hz"]) == (40, 50)


@pytest.mark.parametrize(
    ("name", "options", "key", "published", "within"),
    [
        ("event-ml", {"subjects": "SA*"}, "mean_f_score", 0.913, 0.02),
        ("event-ml", {"subjects": "SA*"}, "segments_per_subject", 325, 25),
        ("threshold", {"subjects": "SA*", "variant": "c1"}, "accuracy", 0.9260, 0.005),
        ("threshold", {"subjects": "SA*", "variant": "c2"}, "accuracy", 0.9636, 0.005),
        ("threshold", {"subjects": "SA*", "variant": "c3"}, "accuracy", 0.9190, 0.005),
        ("kalman", {}, "accuracy", 0.9933, 0.003),
    ],
)
def test_published_figures_on_real_sisfall(sisfall, name, options, key, published, within):
    assert gafade.evaluate(sisfall, name, preset="thesis", **options, **QUIET)[key] == pytest.approx(
        published, abs=within
    )


def test_a_methods_own_rate_is_not_taken_for_that_of_a_table_without_time(waist):
    with pytest.raises(gafade.InputError, match="no time column"):
        gafade.evaluate(long_frame(waist).drop(columns="time"), "wavelet-vote", **QUIET)
