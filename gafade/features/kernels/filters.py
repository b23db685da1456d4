"""Kernels of filters and of periodicity. A filter starts as if its first sample had always been there."""

import numpy as np

from gafade.features.kernels.statistics import FLAT_VARIANCE
from gafade.features.steps import number_kernel, signal_kernel
from gafade.numerics.compiled import compiled


@signal_kernel()
def low_pass(signal: np.ndarray, b0: float, a1: float, a2: float) -> np.ndarray:
    """One second-order low-pass section, whose numerator is b0·(1, 2, 1)."""
    out = np.empty_like(signal)
    for event in range(len(signal)):
        first, s1, s2 = signal[event, 0], 0.0, 0.0
        for i in range(signal.shape[1]):
            fed = b0 * (signal[event, i] - first)
            result = fed + s1
            s1, s2 = 2 * fed - a1 * result + s2, fed - a2 * result
            out[event, i] = result + first
    return out


@signal_kernel()
def tracked(signal: np.ndarray, gain: float) -> np.ndarray:
    """A scalar Kalman filter at its steady gain, which is an exponential moving average."""
    out = np.empty_like(signal)
    for event in range(len(signal)):
        state = signal[event, 0]
        for i in range(signal.shape[1]):
            state += gain * (signal[event, i] - state)
            out[event, i] = state
    return out


@signal_kernel()
def changes(signal: np.ndarray) -> np.ndarray:
    """s[i] - s[i-1], with 0 first."""
    out = np.zeros_like(signal)
    out[:, 1:] = signal[:, 1:] - signal[:, :-1]
    return out


@signal_kernel()
def boxcar(signal: np.ndarray, width: int) -> np.ndarray:
    """The mean of the last `width` samples."""
    out = np.empty_like(signal)
    for event in range(len(signal)):
        first, running = signal[event, 0], 0.0
        for i in range(signal.shape[1]):
            running += signal[event, i] - signal[event, max(i - width, 0)]
            out[event, i] = first + running / width
    return out


@signal_kernel()
def autocorrelation(signal: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """r[lag] = sum((s[i] - mean)·(s[i + lag] - mean)) / r[0], for lags from 0; all 0 for a flat signal."""
    out = np.zeros_like(signal)
    n = signal.shape[1]
    for event in range(len(signal)):
        centred = signal[event] - mean[event]
        for lag in range(n):
            result = 0.0
            for i in range(n - lag):
                result += centred[i] * centred[i + lag]
            out[event, lag] = result
        out[event] *= 1 / out[event, 0] if out[event, 0] > n * FLAT_VARIANCE else 0.0
    return out


@number_kernel
def mirrored_kurtosis(half: np.ndarray) -> np.ndarray:
    """Pearson's kurtosis of a sequence mirrored about its first sample, as an autocorrelation is; 0 if flat."""
    out = np.zeros(len(half))
    count = 2 * half.shape[1] - 1
    for event in range(len(half)):
        mean, second, fourth = (2 * half[event].sum() - half[event, 0]) / count, 0.0, 0.0
        for i in range(half.shape[1]):
            square = (half[event, i] - mean) ** 2
            second += square * (2 if i else 1)
            fourth += square * square * (2 if i else 1)
        if second > count * FLAT_VARIANCE:
            out[event] = count * fourth / (second * second)
    return out


@compiled
def _gaps_up_to(correlation: np.ndarray, longest: int) -> int:
    count, last = 0, 0
    for i in range(1, len(correlation)):
        if (correlation[i] < 0) != (correlation[i - 1] < 0):
            count += last > 0 and i - last <= longest
            last = i
    return count


@number_kernel
def crossing_gap(correlation: np.ndarray) -> np.ndarray:
    """The lower median of the samples between zero crossings; 0 with fewer than two. Bisection needs no memory."""
    out = np.zeros(len(correlation))
    for event in range(len(correlation)):
        low, high = 0, correlation.shape[1]
        wanted = (_gaps_up_to(correlation[event], high) + 1) // 2
        while low < high:
            middle = (low + high) // 2
            if _gaps_up_to(correlation[event], middle) >= wanted:
                high = middle
            else:
                low = middle + 1
        out[event] = low
    return out
