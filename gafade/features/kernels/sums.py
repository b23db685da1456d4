"""Kernels that sum up a signal in one number."""

import math
from dataclasses import replace

import numpy as np

from gafade.features.fixed import Fixed, integer_number, integer_rule, on, source_of
from gafade.features.steps import Step, number_kernel
from gafade.numerics.fixed_point import ONE


def _summed(signal: Fixed, step: Step, errors_per_sample: int = 1) -> Fixed:
    n = signal.step.length
    return replace(
        signal, step=step, most=n * signal.most, size=n * signal.size, error=errors_per_sample * n * signal.error
    )


@number_kernel
def total(signal: np.ndarray) -> np.ndarray:
    """sum(s)."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = 0.0
        for i in range(signal.shape[1]):
            result += signal[event, i]
        out[event] = result
    return out


@integer_number
def integer_total(signal: np.ndarray) -> np.ndarray:
    """sum(s)."""
    return signal.sum(axis=1)


@integer_rule(total)
def _total_rule(signal: Fixed) -> Fixed:
    return _summed(signal, on(integer_total, source_of(signal))(signal.step))


@number_kernel
def absolute_total(signal: np.ndarray) -> np.ndarray:
    """sum(|s|)."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = 0.0
        for i in range(signal.shape[1]):
            result += abs(signal[event, i])
        out[event] = result
    return out


@integer_number
def integer_absolute_total(signal: np.ndarray) -> np.ndarray:
    """sum(|s|)."""
    return np.abs(signal).sum(axis=1)


@integer_rule(absolute_total)
def _absolute_total_rule(signal: Fixed) -> Fixed:
    return _summed(signal, integer_absolute_total(signal.step))


@number_kernel
def variance(signal: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """sum((s - mean)²) / n."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = 0.0
        for i in range(signal.shape[1]):
            result += (signal[event, i] - mean[event]) ** 2
        out[event] = result / signal.shape[1]
    return out


@integer_number
def integer_variance(signal: np.ndarray, total: np.ndarray) -> np.ndarray:
    """n·sum(s²) - sum(s)², which is exactly n² times the variance."""
    return signal.shape[1] * (signal * signal).sum(axis=1) - total * total


@integer_rule(variance, takes_totals=True)
def _variance_rule(signal: Fixed, total: Fixed) -> Fixed:
    share = 1 if signal.step.kernel.name == "cut" else 0.5  # A magnitude is never negative, so it spreads half as far.
    deviation, error = share * signal.size, signal.error
    return Fixed(
        on(integer_variance, source_of(signal))(signal.step, total.step),
        (signal.scale / signal.step.length) ** 2,
        math.ceil(share * total.most) ** 2,
        deviation**2,
        2 * deviation * error + error**2,
        is_wide=True,
    )


@number_kernel
def maximum(signal: np.ndarray) -> np.ndarray:
    """max(s)."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = signal[event, 0]
        for i in range(1, signal.shape[1]):
            result = max(result, signal[event, i])
        out[event] = result
    return out


@integer_number
def integer_maximum(signal: np.ndarray) -> np.ndarray:
    """max(s)."""
    return signal.max(axis=1)


@integer_rule(maximum)
def _maximum_rule(signal: Fixed) -> Fixed:
    return replace(signal, step=on(integer_maximum, source_of(signal))(signal.step))


@number_kernel
def minimum(signal: np.ndarray) -> np.ndarray:
    """min(s)."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = signal[event, 0]
        for i in range(1, signal.shape[1]):
            result = min(result, signal[event, i])
        out[event] = result
    return out


@integer_number
def integer_minimum(signal: np.ndarray) -> np.ndarray:
    """min(s)."""
    return signal.min(axis=1)


@integer_rule(minimum)
def _minimum_rule(signal: Fixed) -> Fixed:
    return replace(signal, step=on(integer_minimum, source_of(signal))(signal.step))


@number_kernel
def moving_average(signal: np.ndarray, smoothing: float) -> np.ndarray:
    """The last value of a = smoothing·s + (1 - smoothing)·a, started at the first sample."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = signal[event, 0]
        for i in range(1, signal.shape[1]):
            result += smoothing * (signal[event, i] - result)
        out[event] = result
    return out


@integer_number
def integer_moving_average(signal: np.ndarray, weight: int) -> np.ndarray:
    """The last value of an exponential moving average, with 15 bits after the point."""
    state = signal[:, 0] * ONE
    for sample in signal.T[1:]:
        state = state - weight * state // ONE + weight * sample
    return state >> 1


@integer_rule(moving_average)
def _moving_average_rule(signal: Fixed, smoothing: float) -> Fixed:
    weight, scale = min(max(round(smoothing * ONE), 1), ONE - 1), signal.scale * 2 / ONE
    least = min(smoothing, weight / ONE)
    error = signal.error + (abs(weight / ONE - smoothing) * signal.size + 2 * scale) / least
    return Fixed(integer_moving_average(signal.step, weight), scale, (signal.most + 1) * ONE // 2, signal.size, error)


@number_kernel
def path_length(signal: np.ndarray) -> np.ndarray:
    """sum(|s[i] - s[i-1]|)."""
    out = np.empty(len(signal))
    for event in range(len(signal)):
        result = 0.0
        for i in range(1, signal.shape[1]):
            result += abs(signal[event, i] - signal[event, i - 1])
        out[event] = result
    return out


@integer_number
def integer_path_length(signal: np.ndarray) -> np.ndarray:
    """sum(|s[i] - s[i-1]|)."""
    return np.abs(np.diff(signal, axis=1)).sum(axis=1)


@integer_rule(path_length)
def _path_length_rule(signal: Fixed) -> Fixed:
    if source_of(signal):
        return _summed(signal, integer_path_length(signal.step), 2)
    swings = replace(signal, most=2 * signal.most, size=2 * signal.size)
    return _summed(swings, on(integer_path_length, "axis")(signal.step))
