"""Kernels of repeated movement: the power in a band, and how two axes move together."""

import numpy as np

from gafade.features.steps import number_kernel


@number_kernel
def band_power(signal: np.ndarray, mean: np.ndarray, span: int, cosine: float, sine: float) -> np.ndarray:
    """The mean square of one frequency, averaged over whole spans of samples (Welch, IEEE Trans. AU-15, 1967).

    The frequency is given by the cosine and sine of its turn per sample, and found by Goertzel's recurrence.
    A shorter span makes the band wider, so any band takes one pass.
    """
    out, spans = np.zeros(len(signal)), signal.shape[1] // span
    for start in range(0, spans * span, span):
        last, before = np.zeros(len(signal)), np.zeros(len(signal))
        for block in range(0, len(signal), 8):  # Each step waits for the one before, so several windows go together.
            for i in range(start, start + span):
                for event in range(block, min(block + 8, len(signal))):
                    value = signal[event, i] - mean[event] + 2 * cosine * last[event] - before[event]
                    last[event], before[event] = value, last[event]
        out += (last - cosine * before) ** 2 + (sine * before) ** 2
    return out * (2 / (spans * span * span))


@number_kernel
def covariance(
    first: np.ndarray, second: np.ndarray, first_mean: np.ndarray, second_mean: np.ndarray, lag: int
) -> np.ndarray:
    """sum((first[i] - its mean)·(second[i + lag] - its mean)) / n."""
    out = np.empty(len(first))
    for event in range(len(first)):
        result = 0.0
        for i in range(first.shape[1] - lag):
            result += (first[event, i] - first_mean[event]) * (second[event, i + lag] - second_mean[event])
        out[event] = result / first.shape[1]
    return out


@number_kernel
def ratio(value: np.ndarray, first: np.ndarray, second: np.ndarray, floor: float) -> np.ndarray:
    """value / (first·second + floor)."""
    return value / (first * second + floor)


@number_kernel
def excess(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second, or 0 if that is less."""
    return np.maximum(first - second, 0.0)
