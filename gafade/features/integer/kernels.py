"""The integer kernels. Each gives exactly the bits of its twin in `device/c/integer/kernels.c`.

Arrays are int64, which holds every value. How few bits the C code needs for each is worked out in `scales`.
"""

import math
from collections.abc import Callable

import numpy as np

from gafade.features.steps import BatchFunction, Kernel
from gafade.numerics.fixed_point import ONE, weigh

ROOT_BITS = 24
SINE_PEAK = 127
_SINES = np.rint(SINE_PEAK * np.sin(np.arange(256) * math.pi / 128)).astype(np.int64)
_VECTOR_BITS = 14
_ARCTANGENTS = [round(math.atan(2.0**-step) * ONE) for step in range(16)]


def _kernel(length: Callable[[int], int] | None) -> Callable[[BatchFunction], Kernel]:
    return lambda function: Kernel(function.__name__, function, length)


_signal, _number = _kernel(lambda n: n), _kernel(None)


def _floor_root(value: np.ndarray) -> np.ndarray:
    return np.sqrt(value).astype(np.int64)  # Exact in double precision below 2^52.


def _bit_length(value: np.ndarray) -> np.ndarray:
    return np.frexp(value)[1].astype(np.int64)


@_signal
def cut(windows: np.ndarray, axis: int, start: int, n: int) -> np.ndarray:
    """One axis over one segment, in counts."""
    return windows[:, axis, start : start + n].astype(np.int64)


@_signal
def part(signal: np.ndarray, start: int, n: int) -> np.ndarray:
    """A part of an earlier result."""
    return signal[:, start : start + n]


@_signal
def squares(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x² + y² + z² of each sample."""
    return x * x + y * y + z * z


@_signal
def roots(signal: np.ndarray) -> np.ndarray:
    """The square root of each sample, to the nearest count."""
    low = _floor_root(signal)
    return low + (signal - low * low > low)


@_number
def total(signal: np.ndarray) -> np.ndarray:
    """sum(s)."""
    return signal.sum(axis=1)


@_number
def absolute_total(signal: np.ndarray) -> np.ndarray:
    """sum(|s|)."""
    return np.abs(signal).sum(axis=1)


@_number
def variance(signal: np.ndarray, total: np.ndarray) -> np.ndarray:
    """n·sum(s²) - sum(s)², which is exactly n² times the variance."""
    return signal.shape[1] * (signal * signal).sum(axis=1) - total * total


@_number
def maximum(signal: np.ndarray) -> np.ndarray:
    """max(s)."""
    return signal.max(axis=1)


@_number
def minimum(signal: np.ndarray) -> np.ndarray:
    """min(s)."""
    return signal.min(axis=1)


@_number
def moving_average(signal: np.ndarray, weight: int) -> np.ndarray:
    """The last value of an exponential moving average, with 15 bits after the point."""
    state = signal[:, 0] * ONE
    for sample in signal.T[1:]:
        state = state - weight * state // ONE + weight * sample
    return state >> 1


@_number
def path_length(signal: np.ndarray) -> np.ndarray:
    """sum(|s[i] - s[i-1]|)."""
    return np.abs(np.diff(signal, axis=1)).sum(axis=1)


@_number
def sum3(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x + y + z."""
    return x + y + z


@_number
def difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second."""
    return first - second


@_number
def sum_of_squares(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x² + y² + z²."""
    return x * x + y * y + z * z


@_number
def narrow(value: np.ndarray, shift: int) -> np.ndarray:
    """value / 2^shift, rounded down."""
    return value >> shift


@_number
def root(value: np.ndarray, shift: int) -> np.ndarray:
    """The square root of value · 2^shift, rounded down."""
    return _floor_root(value << shift if shift > 0 else value >> -shift)


product = Kernel("product", weigh)


@_number
def quotient(first: np.ndarray, second: np.ndarray, floor: int, shift: int) -> np.ndarray:
    """first · 2^shift / (second + floor), rounded down."""
    return (first << shift) // (second + floor)


@_number
def logarithm(value: np.ndarray, floor: int, offset: int) -> np.ndarray:
    """log2(value + floor) + offset. Each squaring of the mantissa gives one more bit."""
    result = _bit_length(value + floor) - 1
    mantissa = (value + floor) << (31 - result) >> 16
    for _ in range(16):
        mantissa = mantissa * mantissa >> 15
        result, mantissa = 2 * result + (mantissa >> 16), mantissa >> (mantissa >> 16)
    return result + offset


def _direction(vector: np.ndarray) -> np.ndarray:
    """The vector times the power of 2 that gives its largest component 14 bits."""
    sizes = np.abs(vector)
    shift = _bit_length(sizes.max(axis=0)) - _VECTOR_BITS
    return np.sign(vector) * (sizes << np.maximum(-shift, 0) >> np.maximum(shift, 0))


@_number
def angle(*components: np.ndarray) -> np.ndarray:
    """The angle between two vectors, from their cross and dot products by CORDIC (Volder, IRE Trans. EC-8, 1959)."""
    first, second = _direction(np.array(components[:3])), _direction(np.array(components[3:]))
    rise = _floor_root((np.cross(first, second, axis=0) ** 2).sum(axis=0) >> 12) << 6
    dot = (first * second).sum(axis=0)
    run, turned, sign, is_flat = np.abs(dot), np.zeros_like(dot), np.ones_like(dot), rise == 0
    for step, arctangent in enumerate(_ARCTANGENTS):
        run, rise, turned = run + (rise >> step), rise - (run >> step), turned + sign * arctangent
        rise, sign = np.abs(rise), np.where(rise < 0, -sign, sign)
    turned = np.where(is_flat, 0, np.maximum(turned, 0))
    return np.where(dot < 0, round(math.pi * ONE) - turned, turned)


@_number
def excess(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second, or 0 if that is less."""
    return np.maximum(first - second, 0)


@_number
def signed_quotient(first: np.ndarray, second: np.ndarray, floor: int, shift: int) -> np.ndarray:
    """first · 2^shift / (second + floor), rounded towards zero."""
    return np.sign(first) * quotient.function(np.abs(first), second, floor, shift)


def _centred(signal: np.ndarray, total: np.ndarray) -> np.ndarray:
    """A signal less its mean, which is rounded to a count."""
    n = signal.shape[1]
    return signal - (np.sign(total) * ((np.abs(total) + n // 2) // n))[:, None]


@_number
def covariance(
    first: np.ndarray, second: np.ndarray, first_total: np.ndarray, second_total: np.ndarray, lag: int, shift: int
) -> np.ndarray:
    """n times the covariance, over 2^shift, rounded towards zero."""
    products = _centred(first, first_total)[:, : first.shape[1] - lag] * _centred(second, second_total)[:, lag:]
    return np.sign(exact := products.sum(axis=1)) * (np.abs(exact) >> shift)


@_number
def band_power(signal: np.ndarray, total: np.ndarray, span: int, turn: int, shift: int) -> np.ndarray:
    """The summed squares of each span's Fourier coefficient over 2^shift. `turn` is in 2^-32 turns per sample."""
    spans = _centred(signal, total)[:, : signal.shape[1] // span * span].reshape(len(signal), -1, span)
    phase = (np.arange(span) * turn + (1 << 23)) >> 24
    waves = _SINES[np.stack([phase + 64, phase], axis=1) % 256]
    return ((np.abs(spans @ waves) >> shift) ** 2).sum(axis=(1, 2))


def on(kernel: Kernel, source: str) -> Kernel:
    """The form of a kernel for another type of input. It is the same in Python, and another function in C."""
    return Kernel(f"{source}_{kernel.name}", kernel.function, kernel.length) if source else kernel
