"""Real factors as integers, for code that has no floating point."""

import math

import numpy as np

ONE = 65_536  # A number with 16 bits after the point.
BITS = 30  # Of a 32-bit result, which leaves room for the sign and for rounding.
MOST_IN_16_BITS = 32_767


def multiplier(factor: float) -> tuple[int, int]:
    """A 31-bit integer and a shift whose quotient is a factor. The shift is negative if the factor is too large."""
    shift = min(BITS - math.frexp(factor)[1], 62)
    return round(factor * 2.0**shift), shift


def weigh(first: np.ndarray, second: np.ndarray | int, shift: int) -> np.ndarray:
    """first · second / 2^shift, with halves rounded away from zero."""
    exact = first * second
    return np.sign(exact) * ((np.abs(exact) + (1 << shift >> 1)) >> shift)
