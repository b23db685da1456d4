"""Kernels of order statistics, moments, histograms and tilt."""

import math

import numpy as np

from gafade.features.steps import number_kernel, signal_kernel

BINS = 10
FLAT_VARIANCE = 1e-9  # Below this a signal's shape is only rounding.


@signal_kernel()
def ordered(signal: np.ndarray) -> np.ndarray:
    """The samples from lowest to highest."""
    out = signal.copy()
    for event in range(len(out)):
        out[event].sort()
    return out


@number_kernel
def quantile(ordered: np.ndarray, share: float) -> np.ndarray:
    """A quantile of sorted samples, interpolated linearly."""
    position = share * (ordered.shape[1] - 1)
    below = int(position)
    above = min(below + 1, ordered.shape[1] - 1)
    return ordered[:, below] + (position - below) * (ordered[:, above] - ordered[:, below])


@signal_kernel()
def deviations(signal: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """|s - centre| of each sample."""
    return np.abs(signal - centre.reshape(-1, 1))


@number_kernel
def moment(signal: np.ndarray, mean: np.ndarray, variance: np.ndarray, power: int) -> np.ndarray:
    """The third or fourth standardised moment; 0 for a flat signal."""
    out = np.zeros(len(signal))
    for event in range(len(signal)):
        if variance[event] > FLAT_VARIANCE:
            result = 0.0
            for i in range(signal.shape[1]):
                offset = signal[event, i] - mean[event]
                result += offset * offset * (offset if power == 3 else offset * offset)
            unit = variance[event] * (math.sqrt(variance[event]) if power == 3 else variance[event])
            out[event] = result / (signal.shape[1] * unit)
    return out


@signal_kernel(lambda _: BINS)
def histogram(signal: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The share of samples in each of ten equal bins from `low` to `high`; all in the first for a flat signal."""
    out = np.zeros((len(signal), BINS))
    for event in range(len(signal)):
        width = high[event] - low[event]
        per_unit = BINS / width if width * width > FLAT_VARIANCE else 0.0
        for i in range(signal.shape[1]):
            out[event, min(max(int((signal[event, i] - low[event]) * per_unit), 0), BINS - 1)] += 1 / signal.shape[1]
    return out


@number_kernel
def element(signal: np.ndarray, index: int) -> np.ndarray:
    """One sample."""
    return signal[:, index].copy()


@signal_kernel()
def plane_norms(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """sqrt(first² + second²) of each sample."""
    return np.sqrt(first * first + second * second)


@signal_kernel()
def tilts(horizontal: np.ndarray, vertical: np.ndarray) -> np.ndarray:
    """atan2(horizontal, -vertical) of each sample."""
    return np.arctan2(horizontal, 0.0 - vertical)


@signal_kernel()
def slopes(horizontal: np.ndarray, vertical: np.ndarray) -> np.ndarray:
    """atan(horizontal / (√2·vertical)) of each sample, where a vertical of 0 counts as positive."""
    return np.arctan2(horizontal * math.sqrt(0.5), np.abs(vertical)) * np.where(vertical < 0, -1.0, 1.0)


@number_kernel
def norm2(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """sqrt(first² + second²)."""
    return np.sqrt(first * first + second * second)


@number_kernel
def sum2(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first + second."""
    return first + second


@number_kernel
def offset(value: np.ndarray, amount: float) -> np.ndarray:
    """value + amount."""
    return value + amount
