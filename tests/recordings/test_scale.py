import json

import numpy as np
import pandas as pd
import pytest
from support import resting

import gafade
from gafade.recordings.scale import Rescaler

RATES_HZ = [20, 50, 200]


def noisy(levels, seed=0):
    """A simulated upright sensor that reads these magnitudes, with the same noise throughout."""
    xyz = np.outer(levels, [0, 1, 0]) + np.random.default_rng(seed).normal(0, 0.01, (len(levels), 3))
    return xyz.astype(np.float32)


def levels_of(rate_hz, *parts):
    """Magnitudes from (seconds, level) or (seconds, first level, last level)."""
    return np.concatenate([np.linspace(part[1], part[-1], round(part[0] * rate_hz)) for part in parts])


def frame_of(xyz, rate_hz):
    return pd.DataFrame({"time_s": np.arange(len(xyz)) / rate_hz, **dict(zip("xyz", xyz.T, strict=True))})


def loaded(xyz, rate_hz, **options):
    data = gafade.load(frame_of(xyz, rate_hz), **options)
    return data.recordings[0].signals["sensor"], [fault.kind for fault in data.faults]


TRUE_MOVEMENTS = {
    "ride": [(10, 1), (3, 2), (10, 1)],
    "long ride": [(40, 1), (30, 2), (40, 1)],
    "gradual ride": [(10, 1), (1, 1, 2), (3, 2), (1, 2, 1), (10, 1)],
    "ride at the start": [(3, 2), (10, 1)],
    "ride at the end": [(10, 1), (3, 2)],
    "hard ride": [(10, 1), (3, 4), (10, 1)],
    "lift": [(10, 1), (4, 0.5), (10, 1)],
    "lift at the start": [(3, 0.5), (10, 1)],
    "descent": [(5, 1), (1, 0.25), (0.1, 5), (5, 1)],
    "long descent": [(5, 1), (3, 0.25), (0.1, 5), (5, 1)],
    "descent at the start": [(2, 0.25), (0.1, 5), (4, 1)],
    "descent that fills most of a recording": [(2, 0.25), (0.1, 5), (1, 1)],
    "descent at the start, with no impact": [(1.5, 0.25), (5, 1)],
    "descent at the end": [(4, 1), (2, 0.25)],
}


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("name", TRUE_MOVEMENTS)
def test_true_movement_is_kept_bit_for_bit_and_flagged(name, rate_hz):
    true = noisy(levels_of(rate_hz, *TRUE_MOVEMENTS[name]))
    xyz, kinds = loaded(true, rate_hz)
    np.testing.assert_array_equal(xyz, true)
    assert ("doubtful scale" in kinds, "wrong scale" in kinds) == (True, False)


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_clipped_running_is_kept(rate_hz):
    time_s = np.arange(20 * rate_hz) / rate_hz
    true = np.clip(noisy(np.where(time_s % 8 < 1.5, 3, 1.6 + 1.5 * np.sin(17 * time_s))), -2, 2)
    np.testing.assert_array_equal(loaded(true, rate_hz, units="g")[0], true)


WRONG = [
    (0.25, 0, 0.6), (0.25, 0, 4.5), (0.25, 0, 40), (0.25, 10, 22), (0.25, 30, 40), (0.5, 0, 40), (2, 0, 40),
    (4, 0, 40), (4, 38.5, 40), (4, 10, 25),
]  # fmt: skip


def with_wrong_scale(rate_hz, scale, start_s, stop_s):
    true = noisy(levels_of(rate_hz, (3, 1), (0.1, 3), (36.9, 1)))
    wrong = true.copy()
    wrong[round(start_s * rate_hz) : round(stop_s * rate_hz)] *= scale
    return true, wrong


@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("stretch", WRONG, ids=str)
def test_a_wrong_range_is_repaired_where_it_is_unless_that_is_turned_off(stretch, rate_hz):
    true, wrong = with_wrong_scale(rate_hz, *stretch)
    for options, expected in (({}, true), ({"rescale": False}, wrong)):
        xyz, kinds = loaded(wrong, rate_hz, **options)
        np.testing.assert_array_equal(xyz, expected)
        assert kinds.count("wrong scale") == 1


@pytest.mark.parametrize("stretch", WRONG, ids=str)
def test_blocks_of_any_size_are_repaired_alike(stretch):
    wrong = np.concatenate([with_wrong_scale(20, *stretch)[1], noisy(levels_of(20, *TRUE_MOVEMENTS["descent"]))])
    whole, in_blocks = Rescaler(20), Rescaler(20)
    parts = [in_blocks.push(part) for part in np.array_split(wrong, 400)]
    np.testing.assert_array_equal(np.concatenate([*parts, in_blocks.push(wrong[:0], True)]), whole.push(wrong, True))
    assert in_blocks.findings() == whole.findings()


def test_no_rescale_still_tells_the_unit_of_a_file_with_a_wrong_range(cli, tmp_path):
    frame_of(resting(500) * 9.80665 / 4, 50).to_csv(tmp_path / "t.csv", index=False)
    assert gafade.load(tmp_path / "t.csv", rescale=False).mean_magnitude_g("sensor") == pytest.approx(0.25)
    assert "kept as it is (--no-rescale)" in json.dumps(cli("inspect", tmp_path / "t.csv", "--json", "--no-rescale"))
    assert "multiplied by 4" in cli("inspect", tmp_path / "t.csv", "--json")[1]


def test_simulated_movement_is_never_rescaled(simulated_file):
    assert [fault for fault in gafade.load(simulated_file).faults if fault.kind == "wrong scale"] == []


def test_real_jogging_clipped_at_2_g_is_not_halved(umafall):
    details = [
        fault.detail
        for fault in umafall.faults
        if (fault.kind, fault.placement) == ("wrong scale", "chest") and "Subject_18_ADL_Jogging" in fault.recording
    ]
    assert [detail for detail in details if "multiplied by 4" not in detail] == []


def test_real_sisfall_is_never_rescaled(sisfall):
    assert [fault for fault in sisfall.faults if fault.kind == "wrong scale"] == []
