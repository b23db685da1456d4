import numpy as np
import pandas as pd
import pytest
from support import resting

import gafade
from gafade.recordings import clock
from gafade.recordings.raw import Stream


@pytest.mark.parametrize("values", [[3.0], [0.3, 0.1], [0.7, 0.1, 0.2], [0.1, np.nan, 0.2, 0.3]])
def test_the_fast_median_equals_numpys(values):
    np.testing.assert_equal(clock.median(np.array(values)), np.median(values))


def tone(hz, rate_hz, seconds=4):
    time_s = np.arange(seconds * rate_hz) / rate_hz
    return Stream(time_s, np.tile(np.sin(2 * np.pi * hz * time_s)[:, None], 3).astype(np.float32))


def load(time_s, xyz, **options):
    return gafade.load(pd.DataFrame({"time_s": time_s, **dict(zip("xyz", xyz.T, strict=True))}), **options)


@pytest.mark.parametrize("source_hz", [200, 238, 50])
def test_lowering_a_rate_keeps_slow_motion_in_phase_and_removes_fast(source_hz):
    slow, fast = (clock.resample(tone(hz, source_hz), source_hz, 0, 80, 20)[10:-10, 0] for hz in (2, 18))
    np.testing.assert_allclose(slow, np.sin(2 * np.pi * 2 * np.arange(10, 70) / 20), atol=0.02)
    assert np.abs(fast).max() < 0.03


def test_a_long_gap_is_held_and_flagged_not_interpolated():
    xyz = resting(200)
    xyz[100:] = (1, 0, 0)
    data = load(np.r_[np.arange(100), 200 + np.arange(100)] / 50, xyz)
    assert (data.recordings[0].signals["sensor"][:200] == (0, 1, 0)).all()
    assert [fault.kind for fault in data.faults] == ["gap"]


def test_a_day_of_silence_is_cut_out_and_times_stay_right():
    recording = load(np.r_[np.arange(100) / 50, 86_400 + np.arange(100) / 50], resting(200)).recordings[0]
    assert len(recording) < 1000
    assert recording.time_s(len(recording) - 1) == pytest.approx(86_400 + 99 / 50)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("kind", ["bursts", "jitter", "shuffled", "reversed"])
def test_uneven_stamps_give_back_the_samples(kind, seed):
    rng, time_s = np.random.default_rng(seed), np.arange(500) / 50
    xyz = resting(500) + 0.2 * np.sin(2 * np.pi * time_s)[:, None].astype(np.float32)
    rows = {"shuffled": rng.permutation(500), "reversed": np.arange(500)[::-1]}.get(kind, np.arange(500))
    stamps = {"bursts": time_s[np.arange(500) // 5 * 5 + 4], "jitter": time_s + rng.uniform(-0.015, 0.015, 500)}
    data = load(stamps.get(kind, time_s)[rows], xyz[rows])
    assert data.rate_hz == 50
    np.testing.assert_allclose(data.recordings[0].signals["sensor"][:498], xyz[:498], atol=0.03)


def test_a_clock_that_starts_again_is_refused():
    with pytest.raises(gafade.InputError, match=r"position 200.*jumps back"):
        load(np.tile(np.arange(200) / 50, 2), resting(400))


def test_clipping_is_flagged():
    assert [fault.kind for fault in load(np.arange(100) / 50, resting(100, {5: 2, 6: 2, 7: 2})).faults] == ["clipping"]


def test_a_backlog_at_the_start_does_not_flatten_peaks():
    time_s = np.maximum(np.arange(300) / 20, 0.9 + np.arange(300) / 1000)
    assert load(time_s, resting(300, {150: 4}), rate_hz=20).recordings[0].signals["sensor"].max() == 4
