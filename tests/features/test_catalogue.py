"""Every feature against a plain NumPy, SciPy or PyWavelets answer."""

import numpy as np
import pytest
import pywt
from scipy import signal, stats
from support import QUICK

import gafade
from gafade.falls.features.glossary import meaning
from gafade.falls.problem import candidates
from gafade.falls.segmentation import Trigger
from gafade.features import custom
from gafade.features.extract import Extractor
from gafade.features.kernels import wavelets
from gafade.features.published import gait_of
from gafade.features.segment import Segment
from gafade.features.steps import compute, in_order

norm = np.linalg.norm


def angle(first, second):
    return np.arccos(first @ second / norm(first) / norm(second))


def lift(values, wavelet):
    values = np.append(values, values[-1:] if len(values) % 2 else [])
    even, odd = values[::2], values[1::2]
    if wavelet == "haar":
        return (even + odd) / 2, odd - even
    detail = odd - (even + np.append(even[1:], even[-1])) / 2
    return even + (np.append(detail[0], detail[:-1]) + detail) / 4, detail


def of_magnitude(m, rate):
    ema = m[0]
    for value in m:
        ema += (1 - np.exp(-2 / rate)) * (value - ema)
    width = round(0.1 * rate)
    smooth = np.convolve(np.append([m[0]] * (width - 1), m), np.ones(width) / width, "valid")
    correlation = np.correlate(smooth - smooth.mean(), smooth - smooth.mean(), "full")
    gaps = np.sort(np.diff(np.flatnonzero(np.diff(correlation[len(m) - 1 :] < 0))))
    found = {
        "mean": m.mean(), "variance": m.var(), "max": m.max(), "min": m.min(), "rms": np.sqrt((m**2).mean()),
        "velocity": m.sum() / rate, "energy": m @ m, "ema": ema, "jerk": np.abs(np.diff(m)).mean(), "std": m.std(),
        "median": np.median(m), "mad": stats.median_abs_deviation(m), "iqr": stats.iqr(m), "skewness": stats.skew(m),
        "kurtosis": stats.kurtosis(m), "period": 2 * gaps[(len(gaps) - 1) // 2] / rate if len(gaps) else 0,
        "autocorrelation_kurtosis": stats.kurtosis(correlation, fisher=False),
        "wavelet_kurtosis": stats.kurtosis(pywt.downcoef("d", m, "bior6.8", level=3 if rate < 100 else 5)) + 3,
    }  # fmt: skip
    found |= {f"bin{at}": count / len(m) for at, count in enumerate(np.histogram(m, 10)[0])}
    for wavelet in ("haar", "bior"):
        rest = m
        for level in (1, 2):
            rest, detail = lift(rest, wavelet)
            found |= {f"{wavelet}{level}_abs_mean": np.abs(detail).mean(), f"{wavelet}{level}_range": np.ptp(detail)}
    return found


def of_axes(xyz, rate):
    found = {
        "sma": np.abs(xyz).sum() / len(xyz),
        "spread": norm(xyz.std(0)),
        "c3": np.sqrt((np.ptp(xyz, axis=0) ** 2).mean()),
    }
    for at, letter in enumerate("xyz"):
        v, others = xyz[:, at], np.delete(xyz, at, axis=1)
        h = norm(others, axis=1)
        found |= {
            f"{letter}_mean": v.mean(),
            f"{letter}_abs_mean": np.abs(v).mean(),
            f"{letter}_std": v.std(),
            f"{letter}_range": np.ptp(v),
        }
        sisfall = {
            "c2": h.max(), "c4": np.arctan2(h, -v).max(), "c5": np.arctan(h / 2**0.5 / v).std(),
            "c7": (v[-1] - v[0]) * rate / (len(v) - 1), "c8": norm(others.std(0)), "c11": np.abs(others).sum() / len(v),
            "c13": h.sum() / rate, "c14": norm(others.mean(0)),
        }  # fmt: skip
        found |= {f"{name}_{letter}": value for name, value in sisfall.items()}
    return found


def of_event(xyz, spans, rate):
    pre, impact, post = (xyz[span].mean(0) for span in spans.values())
    quarter, peak, end = round(rate / 4), spans["impact"].start, spans["impact"].stop
    start, shaking = xyz[: 2 * quarter].mean(0), norm(xyz[peak - quarter : peak + quarter].std(0))
    return {
        "angle_pre_impact": angle(pre, impact), "angle_impact_post": angle(impact, post),
        "angle_pre_post": angle(pre, post),
        "distance_pre_post": norm(post - pre), "turn_impact": angle(start, impact), "turn_post": angle(start, post),
        "turn_settled": angle(start, xyz[end - 2 * quarter : end].mean(0)), "jolt": np.log(shaking + 0.03),
        "crash_impact": angle(start, impact) * shaking, "crash_post": angle(start, post) * shaking,
        "severity": np.log(angle(start, post) * shaking / (norm(xyz[end:].std(0)) + 0.2) + 0.05),
        **{f"{letter}_start": start[at] for at, letter in enumerate("xyz")},
        **{f"c6_{letter}": pre[at] * impact[at] for at, letter in enumerate("xyz")},
    }  # fmt: skip


@pytest.mark.parametrize("rate", [20, 25, 200])
def test_every_feature_has_its_known_answer(rate):
    extractor = candidates(["p"], "all", Trigger(pre_s=2, post_s=1.4), rate)
    stages = extractor.layout
    xyz = np.random.default_rng(rate).normal([0.2, 0.9, -0.3], 0.5, (stages.length, 3)).astype(np.float32).astype(float)
    ends = np.cumsum([0, stages.pre, stages.impact, stages.post])
    spans = {name: slice(*ends[at : at + 2]) for at, name in enumerate(("pre", "impact", "post"))}
    smooth = xyz[0] + signal.sosfilt(signal.butter(4, 5, fs=rate, output="sos"), xyz - xyz[0], axis=0)
    keep = (1 - 0.019801) ** (25 / rate)
    estimate = signal.lfilter([1 - keep], [1, -keep], smooth - smooth[0], axis=0)
    expected = {f"p.event.{name}": value for name, value in of_event(xyz, spans, rate).items()}
    for stage, span in spans.items():
        j1 = np.sqrt((np.diff(smooth, axis=0, prepend=smooth[:1])[span] ** 2).mean(1)).max() * rate / 25
        j2 = np.sqrt(estimate[span].var(0).mean())
        own = (
            of_magnitude(norm(xyz[span], axis=1), rate)
            | of_axes(xyz[span], rate)
            | {"j1": j1, "j2": j2, "j3": j1 * j2**2}
        )
        expected |= {f"p.{stage}.{name}": value for name, value in own.items()}
    found = dict(zip(extractor.features, extractor({"p": xyz.T[None].astype(np.float32)})[0], strict=True))
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-10)
    assert all(map(meaning, extractor.features))


@pytest.mark.parametrize("rate", [1, 3, 50])
@pytest.mark.parametrize("level", [0, 1])
def test_a_still_or_dead_sensor_gives_finite_features_at_any_rate(rate, level):
    extractor = candidates(["p"], "all", Trigger(), rate)
    assert np.isfinite(extractor({"p": np.full((1, 3, extractor.layout.length), level, np.float32)})).all()


def test_lifting_removes_a_constant_and_a_ramp_and_can_be_undone():
    ramp, noise = np.arange(20.0)[None], np.random.default_rng(0).normal(size=(1, 20))
    assert not wavelets.haar_detail.function(np.ones((1, 9))).any()
    assert not wavelets.bior_detail.function(ramp)[0, :-1].any()
    detail = wavelets.bior_detail.function(noise)
    even = (
        wavelets.bior_approximation.function(noise, detail) - (np.append(detail[0, 0], detail[0, :-1]) + detail) / 4
    )[0]
    odd = detail[0] + (even + np.append(even[1:], even[-1])) / 2
    np.testing.assert_allclose(np.column_stack([even, odd]).ravel(), noise[0])


def test_the_period_of_a_steady_gait():
    period = gait_of(Segment.whole(400, 200).axes[0], 200)["period"]
    windows = np.tile(np.sin(2 * np.pi * np.arange(400) / 100), (1, 3, 1)).astype(np.float32)
    assert compute(in_order([period]), windows)[period][0] == pytest.approx(0.5, abs=0.02)


@pytest.fixture
def unregistering():
    yield
    custom.REGISTERED.clear()


@pytest.mark.usefixtures("unregistering")
def test_a_feature_of_ones_own_is_computed_priced_and_needed_to_load(simulated, tmp_path):
    gafade.register_feature(lambda xyz, rate_hz: xyz[:, 1].sum() / rate_hz, "lift")
    gafade.register_feature(lambda xyz, rate_hz: stats.trim_mean(xyz[:, 0], 0), "uncompiled")
    extractor = candidates(["p"], "standard", Trigger(), 10)
    found = dict(zip(extractor.features, extractor({"p": np.full((1, 3, 30), 2, np.float32)})[0], strict=True))
    assert (found["p.post.lift"], found["p.pre.uncompiled"]) == (2, 2)
    del custom.REGISTERED["uncompiled"]
    with pytest.raises(gafade.InputError, match=r"lift, a feature of your own.*`cost='host'`"):
        gafade.select(simulated, **QUICK)
    with pytest.raises(gafade.InputError, match="already"):
        gafade.register_feature(lambda xyz, rate_hz: 0, "mean")
    assert gafade.select(simulated, cost="host", outer="none", **QUICK).summary["all_features"]["features"] == 2 * 86


def test_crash_still_is_crash_impact_over_the_movement_afterwards():
    extractor = Extractor(["p.event.crash_still", "p.event.crash_impact", "p.post.spread"], Trigger().stages(20))
    still, crash, spread = extractor({"p": np.random.default_rng(0).normal(1, 1, (5, 3, 60)).astype(np.float32)}).T
    np.testing.assert_allclose(still, crash / (spread + 0.5), rtol=1e-5)
