"""Kernels of repeated movement: the power in a band, and how two axes move together."""

import math

import numpy as np

from gafade.features.fixed import Fixed, integer_number, integer_rule, on, source_of
from gafade.features.steps import number_kernel
from gafade.numerics.fixed_point import BITS

_SINE_PEAK = 127
_SINES = np.rint(_SINE_PEAK * np.sin(np.arange(256) * math.pi / 128)).astype(np.int64)
_SINE_ERROR = 0.025  # Of a Fourier coefficient from the table of sines, as a share of the largest.


def _centred(signal: np.ndarray, total: np.ndarray) -> np.ndarray:
    """A signal less its mean, which is rounded to a count."""
    n = signal.shape[1]
    return signal - (np.sign(total) * ((np.abs(total) + n // 2) // n))[:, None]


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


@integer_number
def integer_band_power(signal: np.ndarray, total: np.ndarray, span: int, turn: int, shift: int) -> np.ndarray:
    """The summed squares of each span's Fourier coefficient over 2^shift. `turn` is in 2^-32 turns per sample."""
    spans = _centred(signal, total)[:, : signal.shape[1] // span * span].reshape(len(signal), -1, span)
    phase = (np.arange(span) * turn + (1 << 23)) >> 24
    waves = _SINES[np.stack([phase + 64, phase], axis=1) % 256]
    return ((np.abs(spans @ waves) >> shift) ** 2).sum(axis=(1, 2))


@integer_rule(band_power, takes_totals=True)
def _band_power_rule(signal: Fixed, total: Fixed, span: int, cosine: float, sine: float) -> Fixed:
    spans, coefficient = signal.step.length // span, 2 * signal.most * _SINE_PEAK * span
    shift = max((coefficient * (math.isqrt(spans) + 1)).bit_length() - (BITS - 1), 0)
    turn, size = round(math.atan2(sine, cosine) / math.tau * 2**32), 8 * signal.size**2
    step = on(integer_band_power, source_of(signal))(signal.step, total.step, span, turn, shift)
    scale = 2 / spans * (signal.scale * 2**shift / (_SINE_PEAK * span)) ** 2
    return Fixed(step, scale, 2 * spans * (coefficient >> shift) ** 2, size, 2 * _SINE_ERROR * size, is_wide=True)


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


@integer_number
def integer_covariance(
    first: np.ndarray, second: np.ndarray, first_total: np.ndarray, second_total: np.ndarray, lag: int, shift: int
) -> np.ndarray:
    """n times the covariance, over 2^shift, rounded towards zero."""
    products = _centred(first, first_total)[:, : first.shape[1] - lag] * _centred(second, second_total)[:, lag:]
    exact = products.sum(axis=1)
    return np.sign(exact) * (np.abs(exact) >> shift)


@integer_rule(covariance, takes_totals=True)
def _covariance_rule(first: Fixed, second: Fixed, first_total: Fixed, second_total: Fixed, lag: int) -> Fixed:
    """By the inequality of Cauchy and Schwarz it is no larger than a variance."""
    most = first.step.length * (first.most + 1) ** 2
    shift = max(most.bit_length() - BITS, 0)
    step = integer_covariance(first.step, second.step, first_total.step, second_total.step, lag, shift)
    scale = first.scale**2 / first.step.length * 2**shift
    return Fixed(step, scale, most >> shift, first.size**2, 2 * first.size * first.scale + scale)
