"""Kernels that make signals: a segment of an axis, and the magnitude."""

import math
from dataclasses import replace

import numpy as np

from gafade.features.fixed import Fixed, floor_root, integer_rule, integer_signal
from gafade.features.steps import Step, signal_kernel


@signal_kernel(has_loop=False)
def cut(windows: np.ndarray, axis: int, start: int, n: int) -> np.ndarray:
    """One axis over one segment. On a device this is only a pointer into the buffer, so it costs nothing."""
    return windows[:, axis, start : start + n].astype(np.float64)


@integer_signal
def integer_cut(windows: np.ndarray, axis: int, start: int, n: int) -> np.ndarray:
    """One axis over one segment, in counts."""
    return windows[:, axis, start : start + n].astype(np.int64)


@signal_kernel(has_loop=False)
def part(signal: np.ndarray, start: int, n: int) -> np.ndarray:
    """A part of an earlier result. On a device this is also only a pointer."""
    return signal[:, start : start + n].copy()


@integer_signal
def integer_part(signal: np.ndarray, start: int, n: int) -> np.ndarray:
    """A part of an earlier result."""
    return signal[:, start : start + n]


@integer_rule(part)
def _part_rule(signal: Fixed, start: int, n: int) -> Fixed:
    return replace(signal, step=Step(integer_part, (signal.step,), (start, n), n))


VIEWS = (cut, part)


@signal_kernel()
def squares(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x² + y² + z² of each sample."""
    out = np.empty(x.shape)
    for event in range(len(x)):
        for i in range(x.shape[1]):
            out[event, i] = x[event, i] * x[event, i] + y[event, i] * y[event, i] + z[event, i] * z[event, i]
    return out


@integer_signal
def integer_squares(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x² + y² + z² of each sample."""
    return x * x + y * y + z * z


@integer_rule(squares)
def _squares_rule(x: Fixed, y: Fixed, z: Fixed) -> Fixed:
    return Fixed(integer_squares(x.step, y.step, z.step), x.scale**2, 3 * x.most**2, 3 * x.size**2, is_wide=True)


@signal_kernel(has_loop=False)
def roots(signal: np.ndarray) -> np.ndarray:
    """The square root of each sample."""
    return np.sqrt(signal)


@integer_signal
def integer_roots(signal: np.ndarray) -> np.ndarray:
    """The square root of each sample, to the nearest count."""
    low = floor_root(signal)
    return low + (signal - low * low > low)


@integer_rule(roots)
def _roots_rule(squares: Fixed) -> Fixed:
    scale = math.sqrt(squares.scale)
    return Fixed(integer_roots(squares.step), scale, math.isqrt(squares.most) + 1, math.sqrt(squares.size), scale / 2)
