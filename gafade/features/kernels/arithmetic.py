"""Kernels on single numbers."""

import math
from dataclasses import replace

import numpy as np

from gafade.features.fixed import Fixed, floor_root, integer_number, integer_rule, on
from gafade.features.steps import Kernel, formula, number_kernel
from gafade.numerics.fixed_point import BITS, ONE, multiplier, weigh

_ROOT_BITS = 24
_LOGARITHM_ERROR_UNITS = 8


def bit_length(value: np.ndarray) -> np.ndarray:
    """The bits that each whole number needs."""
    return np.frexp(value)[1].astype(np.int64)


@formula
def scale(value: np.ndarray, factor: float) -> np.ndarray:
    """value · factor."""
    return value * factor


@integer_rule(scale)
def _scale_rule(value: Fixed, by: float) -> Fixed:
    return replace(value, scale=value.scale * by, size=value.size * by, error=value.error * by)


@formula
def product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first · second."""
    return first * second


integer_product = Kernel("product", weigh)


@integer_rule(product)
def _product_rule(first: Fixed, second: Fixed) -> Fixed:
    shift = max((first.most * second.most).bit_length() - BITS, 0)
    scale = first.scale * second.scale * 2**shift
    error = first.size * second.error + second.size * first.error + first.error * second.error + scale
    step, most = integer_product(first.step, second.step, shift), (first.most * second.most >> shift) + 1
    return Fixed(step, scale, most, first.size * second.size, error)


def _aligned(*values: Fixed) -> list[Fixed]:
    """The values at one scale, at which their sum fits."""
    if all(math.isclose(each.scale, values[0].scale, rel_tol=1e-12) for each in values):
        return list(values)
    scale, aligned = sum(each.most * each.scale for each in values) / 2 ** (BITS - 1), []
    for each in values:
        factor, shift = multiplier(each.scale / scale)
        step, most = on(integer_product, "constant")(each.step, factor, shift), (each.most * factor >> shift) + 1
        aligned.append(Fixed(step, scale, most, each.size, each.error + 2 * scale))
    return aligned


def _added(kernel: Kernel, *values: Fixed) -> Fixed:
    first, *others = values = tuple(_aligned(*values))
    return replace(
        first,
        step=on(kernel, "wide" if first.is_wide else "")(first.step, *(each.step for each in others)),
        most=sum(each.most for each in values),
        size=sum(each.size for each in values),
        error=sum(each.error for each in values),
    )


@formula
def sum3(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x + y + z."""
    return x + y + z


@integer_number
def integer_sum3(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x + y + z."""
    return x + y + z


@integer_rule(sum3)
def _sum3_rule(*values: Fixed) -> Fixed:
    return _added(integer_sum3, *values)


@formula
def difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second."""
    return first - second


@integer_number
def integer_difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second."""
    return first - second


@integer_rule(difference)
def _difference_rule(*values: Fixed) -> Fixed:
    return _added(integer_difference, *values)


@number_kernel
def excess(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second, or 0 if that is less."""
    return np.maximum(first - second, 0.0)


@integer_number
def integer_excess(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """first - second, or 0 if that is less."""
    return np.maximum(first - second, 0)


@integer_rule(excess)
def _excess_rule(*values: Fixed) -> Fixed:
    return _added(integer_excess, *values)


@formula
def root(value: np.ndarray) -> np.ndarray:
    """The square root."""
    return np.sqrt(value)


@integer_number
def integer_root(value: np.ndarray, shift: int) -> np.ndarray:
    """The square root of value · 2^shift, rounded down."""
    return floor_root(value << shift if shift > 0 else value >> -shift)


@integer_rule(root)
def _root_rule(value: Fixed) -> Fixed:
    shift = 2 * _ROOT_BITS - value.most.bit_length()
    scale = math.sqrt(value.scale / 2.0**shift)
    error = math.sqrt(value.error) + 2 * scale
    return Fixed(integer_root(value.step, shift), scale, 2**_ROOT_BITS - 1, math.sqrt(value.size), error)


@formula
def norm3(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """sqrt(x² + y² + z²)."""
    return np.sqrt(x * x + y * y + z * z)


@integer_number
def integer_sum_of_squares(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    """x² + y² + z²."""
    return x * x + y * y + z * z


@integer_rule(norm3)
def _norm3_rule(*values: Fixed) -> Fixed:
    x, y, z = values = tuple(_aligned(*values))
    most, size = sum(each.most**2 for each in values), sum(each.size**2 for each in values)
    length = _root_rule(Fixed(integer_sum_of_squares(x.step, y.step, z.step), x.scale**2, most, size, is_wide=True))
    return replace(length, error=length.error + math.hypot(*(each.error for each in values)))


@number_kernel
def logarithm(value: np.ndarray, floor: float) -> np.ndarray:
    """ln(value + floor)."""
    return np.log(value + floor)


@integer_number
def integer_logarithm(value: np.ndarray, floor: int, offset: int) -> np.ndarray:
    """log2(value + floor) + offset. Each squaring of the mantissa gives one more bit."""
    result = bit_length(value + floor) - 1
    mantissa = (value + floor) << (31 - result) >> 16
    for _ in range(16):
        mantissa = mantissa * mantissa >> 15
        result, mantissa = 2 * result + (mantissa >> 16), mantissa >> (mantissa >> 16)
    return result + offset


@integer_rule(logarithm)
def _logarithm_rule(value: Fixed, floor: float) -> Fixed:
    least, scale = max(round(floor / value.scale), 1), math.log(2) / ONE
    step = integer_logarithm(value.step, least, round(math.log2(value.scale) * ONE))
    error = (value.error + value.scale) / min(floor, least * value.scale) + _LOGARITHM_ERROR_UNITS * scale
    return Fixed(step, scale, 64 * ONE, max(-math.log(floor), math.log(value.size + floor)), error)


@formula
def quotient(first: np.ndarray, second: np.ndarray, floor: float) -> np.ndarray:
    """first / (second + floor)."""
    return first / (second + floor)


@integer_number
def integer_quotient(first: np.ndarray, second: np.ndarray, floor: int, shift: int) -> np.ndarray:
    """first · 2^shift / (second + floor), rounded down."""
    return (first << shift) // (second + floor)


@integer_rule(quotient)
def _quotient_rule(first: Fixed, second: Fixed, floor: float) -> Fixed:
    least = max(round(floor / second.scale), 1)
    shift = max(BITS - (first.most // least + 1).bit_length(), 0)
    scale, off = first.scale / second.scale / 2**shift, second.error + second.scale
    error = (first.error + first.size * off / floor) / (least * second.scale) + scale
    step = integer_quotient(first.step, second.step, least, shift)
    return Fixed(step, scale, (first.most << shift) // least, first.size / floor, error)


@number_kernel
def ratio(value: np.ndarray, first: np.ndarray, second: np.ndarray, floor: float) -> np.ndarray:
    """value / (first·second + floor)."""
    return value / (first * second + floor)


@integer_number
def integer_signed_quotient(first: np.ndarray, second: np.ndarray, floor: int, shift: int) -> np.ndarray:
    """first · 2^shift / (second + floor), rounded towards zero."""
    return np.sign(first) * integer_quotient.function(np.abs(first), second, floor, shift)


@integer_rule(ratio)
def _ratio_rule(value: Fixed, first: Fixed, second: Fixed, floor: float) -> Fixed:
    unsigned = _quotient_rule(value, _product_rule(first, second), floor)
    return replace(unsigned, step=replace(unsigned.step, kernel=integer_signed_quotient))
