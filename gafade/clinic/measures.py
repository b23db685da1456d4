"""The thesis's features of the magnitude of acceleration, in m/s², over one phase."""

import numpy as np
from scipy.signal import find_peaks

from gafade.clinic.motion import GRAVITY_M_S2, RATE_HZ, Motion
from gafade.clinic.phases import Phase
from gafade.features.published import distribution
from gafade.features.segment import Segment, extent
from gafade.features.standard import thesis
from gafade.features.steps import compute, in_order

_SHARED = ("mean", "median", "max", "min", "std", "mad", "rms", "iqr", "energy", "skewness", "kurtosis")


def magnitude_measures(motion: Motion, phase: Phase) -> dict[str, float]:
    """Those that the detectors' catalogue has, and those of crossings, extremes and the spectrum.

    A measure that a short phase lacks, such as a second peak of the spectrum, is NaN.
    """
    stage, values = Segment.whole(phase.stop - phase.start, RATE_HZ), motion.magnitude_m_s2[phase.start : phase.stop]
    known = thesis(stage) | distribution(stage)
    steps = {name: known[name] for name in _SHARED} | {"range": extent(stage.magnitude)}
    computed = compute(
        in_order(steps.values()), GRAVITY_M_S2 * motion.xyz[phase.start : phase.stop].T[None].astype(float)
    )
    centred, shares = values - values.mean(), values[values > 0] / values.sum()
    maxima, minima = (_mean(values[find_peaks(sign * values)[0]]) for sign in (1, -1))
    return {
        "duration_s": stage.n / RATE_HZ,
        **{name: float(computed[step][0]) for name, step in steps.items()},
        "mean_crossings": int(np.count_nonzero(np.diff(centred > 0))),
        "entropy": float(-(shares * np.log2(shares)).sum()),
        "mean_of_maxima": maxima,
        "mean_of_minima": minima,
        "peak_height": maxima - minima,
        **_spectrum(centred),
    }


def steps_in(motion: Motion, phase: Phase) -> int:
    """The number of steps in a phase."""
    return int(((motion.steps >= phase.start) & (motion.steps < phase.stop)).sum())


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan


def _spectrum(centred: np.ndarray) -> dict[str, float]:
    """The two highest peaks of the amplitude spectrum, 2|X|/n."""
    amplitudes = 2 * np.abs(np.fft.rfft(centred)) / len(centred)
    peaks = sorted(find_peaks(np.append(amplitudes, 0))[0], key=lambda at: -amplitudes[at])
    found = [(float(amplitudes[at]), at * RATE_HZ / len(centred)) for at in peaks[:2]]
    (first, first_hz), (second, second_hz) = [*found, *[(np.nan, np.nan)] * 2][:2]
    return {
        "fft1": first,
        "fft1_hz": first_hz,
        "fft2": second,
        "fft2_hz": second_hz,
        "fft_ratio": first / second,
        "fft_difference": first - second,
    }
