"""The features of a window, against NumPy and SciPy. All samples are simulated."""

import numpy as np
import pytest
from scipy import signal

from gafade.activities.features import BANDS, Window, meaning
from gafade.features.extract import Extractor
from gafade.features.invariance import invariant_columns
from gafade.recordings.sensors import ACCELEROMETER, GYROSCOPE


def features_of(xyz, rate_hz=25.0, sensor="a", instrument=ACCELEROMETER):
    window = Window(rate_hz, xyz.shape[1], 1)
    names = list(window.features(instrument))
    values = Extractor([f"{sensor}.{name}" for name in names], window)({sensor: xyz[None]})[0]
    return dict(zip(names, values, strict=True))


@pytest.mark.parametrize(("seed", "rate_hz", "samples"), [(0, 25, 75), (1, 50, 101), (2, 12.5, 20), (3, 100, 640)])
def test_every_feature_has_the_value_of_its_formula(seed, rate_hz, samples):
    xyz = np.random.default_rng(seed).normal([[0.2], [1], [-0.3]], 0.3, (3, samples))
    signals = dict(zip("xyzm", [*xyz, np.linalg.norm(xyz, axis=0)], strict=True))
    third = samples // 3
    thirds = {"first": slice(third), "middle": slice((samples - third) // 2, (samples + third) // 2)}
    thirds["last"] = slice(-third, None)
    first, middle, last = thirds.values()
    known = {}
    for name, s in signals.items():
        own = {"mean": s.mean(), "std": s.std(), "log_std": np.log(s.std() + 0.01), "min": s.min(), "max": s.max()}
        own |= {"log_jerk": np.log(np.abs(np.diff(s)).mean() + 0.003), "trend": s[last].mean() - s[first].mean()}
        known |= {
            f"window.{name}_{key}": value for key, value in (own | {"curve": s[middle].mean() - s.mean()}).items()
        }
        known |= {f"{key}.{name}_log_std": np.log(s[part].std() + 0.01) for key, part in thirds.items()}
        jerks = {key: np.abs(np.diff(s[part])).mean() for key, part in thirds.items()}
        known |= {f"{key}.{name}_log_jerk": np.log(jerk + 0.003) for key, jerk in jerks.items()}
    for number, (hz, span_s) in enumerate(BANDS, 1):
        span = samples // max(round(samples / rate_hz / span_s), 1)
        centred = np.array([(s - s.mean())[: samples // span * span].reshape(-1, span) for s in signals.values()])
        powers = 2 * (np.abs(signal.czt(centred, 1, a=np.exp(2j * np.pi * hz / rate_hz)) / span) ** 2).mean(axis=(1, 2))
        for name, power in zip(("x_", "y_", "z_", "m_", ""), [*powers, powers[:3].sum()], strict=True):
            known[f"window.{name}band{number}"] = np.log(np.sqrt(power) + 0.002)
    for pair in ("xy", "xz", "yz"):
        (a, b), lag = (signals[name] - signals[name].mean() for name in pair), round(0.08 * rate_hz)
        by_lag = signal.correlate(b, a) / samples / (a.std() * b.std() + 0.001)
        known[f"window.{pair}_correlation"] = by_lag[samples - 1]
        known[f"window.{pair}_lead"] = by_lag[samples - 1 + lag] - by_lag[samples - 1 - lag]
    for key, part in (thirds | {"window": slice(None)}).items():
        known[f"{key}.log_spread"] = np.log(np.sqrt(xyz[:, part].var(axis=1).sum()) + 0.01)
    before, after = (xyz[:, part].mean(axis=1) / np.linalg.norm(xyz[:, part].mean(axis=1)) for part in (first, last))
    known["window.log_turn"] = np.log(np.arccos(before @ after) + 0.02)
    known["window.log_sway"] = np.log(signals["m"].mean() - np.linalg.norm(xyz.mean(axis=1)) + 0.002)
    assert features_of(xyz, rate_hz) == pytest.approx(known, abs=1e-7)


@pytest.mark.parametrize("band", range(len(BANDS)))
def test_a_tone_is_strongest_in_its_own_band_and_has_its_rms_there(band):
    wave = 0.4 * np.sin(2 * np.pi * BANDS[band][0] * np.arange(300) / 50)
    found = features_of(np.array([wave, 1 + 0 * wave, 0 * wave]), 50)
    levels = np.exp([found[f"window.x_band{at + 1}"] for at in range(len(BANDS))])
    assert levels.argmax() == band
    assert levels[band] == pytest.approx(0.4 / np.sqrt(2), rel=0.05)


def test_a_gyroscope_turns_by_the_integral_of_its_rate():
    found = features_of(np.tile([[0.3], [0], [0.4]], 50), sensor="a_gyroscope", instrument=GYROSCOPE)
    assert found["window.log_turn"] == pytest.approx(np.log(0.5 * 2 + 0.02))


def test_a_slow_rate_has_no_band_above_half_of_it():
    assert {name[-1] for name in Window(6.0, 18, 9).features(ACCELEROMETER) if "band" in name} == set("1234")


def test_any_mounting_keeps_the_features_that_name_no_axis():
    window = Window(25.0, 75, 38)
    names = [f"a.{name}" for name in window.features(ACCELEROMETER)]
    kept = [names[at] for at in invariant_columns(Extractor(names, window))]
    assert kept == [name for name in names if name.split(".")[2][0] not in "xyz"]
    assert all(map(meaning, names))
