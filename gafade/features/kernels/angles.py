"""The kernel of the angle between two vectors."""

import math

import numpy as np

from gafade.features.fixed import Fixed, floor_root, integer_number, integer_rule
from gafade.features.kernels.arithmetic import bit_length
from gafade.features.steps import number_kernel
from gafade.numerics.fixed_point import ONE

_VECTOR_BITS = 14
_ARCTANGENTS = [round(math.atan(2.0**-step) * ONE) for step in range(16)]
_ANGLE_ERROR = 6e-4  # Cutting two vectors to 14 bits turns each by up to 2.2e-4, and CORDIC adds 1e-4.


@number_kernel
def angle(ax: np.ndarray, ay: np.ndarray, az: np.ndarray, bx: np.ndarray, by: np.ndarray, bz: np.ndarray) -> np.ndarray:
    """The angle between two vectors, in radians. Unlike an arc cosine, atan2 stays precise for small angles."""
    out = np.empty(len(ax))
    for i in range(len(ax)):
        cross = (ay[i] * bz[i] - az[i] * by[i]) ** 2
        cross += (az[i] * bx[i] - ax[i] * bz[i]) ** 2
        cross += (ax[i] * by[i] - ay[i] * bx[i]) ** 2
        out[i] = math.atan2(math.sqrt(cross), ax[i] * bx[i] + ay[i] * by[i] + az[i] * bz[i] + 0.0)
    return out


def _direction(vector: np.ndarray) -> np.ndarray:
    """The vector times the power of 2 that gives its largest component 14 bits."""
    sizes = np.abs(vector)
    shift = bit_length(sizes.max(axis=0)) - _VECTOR_BITS
    return np.sign(vector) * (sizes << np.maximum(-shift, 0) >> np.maximum(shift, 0))


@integer_number
def integer_angle(*components: np.ndarray) -> np.ndarray:
    """The angle between two vectors, from their cross and dot products by CORDIC (Volder, IRE Trans. EC-8, 1959)."""
    first, second = _direction(np.array(components[:3])), _direction(np.array(components[3:]))
    rise = floor_root((np.cross(first, second, axis=0) ** 2).sum(axis=0) >> 12) << 6
    dot = (first * second).sum(axis=0)
    run, turned, sign, is_flat = np.abs(dot), np.zeros_like(dot), np.ones_like(dot), rise == 0
    for step, arctangent in enumerate(_ARCTANGENTS):
        run, rise, turned = run + (rise >> step), rise - (run >> step), turned + sign * arctangent
        rise, sign = np.abs(rise), np.where(rise < 0, -sign, sign)
    turned = np.where(is_flat, 0, np.maximum(turned, 0))
    return np.where(dot < 0, round(math.pi * ONE) - turned, turned)


@integer_rule(angle)
def _angle_rule(*components: Fixed) -> Fixed:
    """The components are exact totals, and those of one vector have one scale."""
    return Fixed(integer_angle(*(each.step for each in components)), 1 / ONE, 4 * ONE, math.pi, _ANGLE_ERROR)
