"""Turning a feature's steps into integer steps, each with a scale that follows from its range.

A count can be any 16-bit number. From that, each step has a largest possible integer, and drops just enough low bits
to fit its type. Sums and squares drop none. A constant factor, such as the 1/n of a mean, only changes the scale.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from gafade.features.integer import kernels
from gafade.features.integer.kernels import ROOT_BITS, on
from gafade.features.kernels import basic
from gafade.features.steps import Step
from gafade.numerics.fixed_point import BITS, ONE, multiplier

MOST_COUNTS = 32_768
_ANGLE_ERROR = 6e-4  # Cutting two vectors to 14 bits turns each by up to 2.2e-4, and CORDIC adds 1e-4.
_LOGARITHM_ERROR_UNITS = 8
_SINE_ERROR = 0.025  # Of a Fourier coefficient from the table of sines, as a share of the largest.
_SOURCES = {"cut": "", "squares": "squares", "roots": "roots"}
_CENTRED = ("variance", "covariance", "band_power")  # These take a signal's exact total in place of its mean.


class NoIntegerForm(Exception):
    """A step uses a kernel that has no integer twin."""


@dataclass(frozen=True)
class Fixed:
    """An integer step whose real value is the integer times `scale`.

    No input can make the integer larger in size than `most`. While the input stays within its stated limit, the real
    value is at most `size`, and is off by at most `error`. A wide value has 64 bits and is never negative.
    """

    step: Step
    scale: float
    most: int
    size: float
    error: float = 0.0
    is_wide: bool = False


class Scales:
    """The integer form of one sensor's steps. Errors are bounded for inputs up to `limit`, in the sensor's unit."""

    def __init__(self, counts_per_unit: float, limit: float) -> None:
        self._scale, self._limit = 1 / counts_per_unit, min(limit, MOST_COUNTS / counts_per_unit)
        self._known: dict[Step, Fixed] = {}

    def feature(self, step: Step) -> Fixed:
        """A feature's last step, in 32 bits."""
        value = self._of(step)
        if not value.is_wide:
            return value
        shift = max(value.most.bit_length() - BITS, 0)
        scale = value.scale * 2**shift
        return Fixed(kernels.narrow(value.step, shift), scale, value.most >> shift, value.size, value.error + scale)

    def _of(self, step: Step) -> Fixed:
        if step not in self._known:
            name, inputs = step.kernel.name, step.inputs
            if name == "cut":
                fixed = Fixed(replace(step, kernel=kernels.cut), self._scale, MOST_COUNTS, self._limit)
            elif name not in _RULES:
                raise NoIntegerForm(name)
            elif name in _CENTRED:
                signals = [each for each in inputs if each.length]
                fixed = _RULES[name](*map(self._of, [*signals, *map(basic.total, signals)]), *step.constants)
            else:
                fixed = _RULES[name](*map(self._of, inputs), *step.constants)
            assert fixed.most < 2 ** (63 if fixed.is_wide else 31), name
            self._known[step] = fixed
        return self._known[step]


def _source(signal: Fixed) -> str:
    return _SOURCES[(signal.step.inputs[0] if signal.step.kernel == kernels.part else signal.step).kernel.name]


def _squares(x: Fixed, y: Fixed, z: Fixed) -> Fixed:
    return Fixed(kernels.squares(x.step, y.step, z.step), x.scale**2, 3 * x.most**2, 3 * x.size**2, is_wide=True)


def _roots(squares: Fixed) -> Fixed:
    scale = math.sqrt(squares.scale)
    return Fixed(kernels.roots(squares.step), scale, math.isqrt(squares.most) + 1, math.sqrt(squares.size), scale / 2)


def _summed(signal: Fixed, step: Step, errors_per_sample: int = 1) -> Fixed:
    n = signal.step.length
    return replace(
        signal, step=step, most=n * signal.most, size=n * signal.size, error=errors_per_sample * n * signal.error
    )


def _variance(signal: Fixed, total: Fixed) -> Fixed:
    share = 1 if signal.step.kernel == kernels.cut else 0.5  # A magnitude is never negative, so it spreads half as far.
    deviation, error = share * signal.size, signal.error
    return Fixed(
        on(kernels.variance, _source(signal))(signal.step, total.step),
        (signal.scale / signal.step.length) ** 2,
        math.ceil(share * total.most) ** 2,
        deviation**2,
        2 * deviation * error + error**2,
        is_wide=True,
    )


def _moving_average(signal: Fixed, smoothing: float) -> Fixed:
    weight, scale = min(max(round(smoothing * ONE), 1), ONE - 1), signal.scale * 2 / ONE
    least = min(smoothing, weight / ONE)
    error = signal.error + (abs(weight / ONE - smoothing) * signal.size + 2 * scale) / least
    return Fixed(kernels.moving_average(signal.step, weight), scale, (signal.most + 1) * ONE // 2, signal.size, error)


def _aligned(*values: Fixed) -> list[Fixed]:
    """The values at one scale, at which their sum fits."""
    if all(math.isclose(each.scale, values[0].scale, rel_tol=1e-12) for each in values):
        return list(values)
    scale, aligned = sum(each.most * each.scale for each in values) / 2 ** (BITS - 1), []
    for each in values:
        factor, shift = multiplier(each.scale / scale)
        step, most = on(kernels.product, "constant")(each.step, factor, shift), (each.most * factor >> shift) + 1
        aligned.append(Fixed(step, scale, most, each.size, each.error + 2 * scale))
    return aligned


def _added(kernel: kernels.Kernel, *values: Fixed) -> Fixed:
    first, *others = values = tuple(_aligned(*values))
    return replace(
        first,
        step=on(kernel, "wide" * first.is_wide)(first.step, *(each.step for each in others)),
        most=sum(each.most for each in values),
        size=sum(each.size for each in values),
        error=sum(each.error for each in values),
    )


def _root(value: Fixed) -> Fixed:
    shift = 2 * ROOT_BITS - value.most.bit_length()
    scale = math.sqrt(value.scale / 2.0**shift)
    error = math.sqrt(value.error) + 2 * scale
    return Fixed(kernels.root(value.step, shift), scale, 2**ROOT_BITS - 1, math.sqrt(value.size), error)


def _norm3(*values: Fixed) -> Fixed:
    x, y, z = values = tuple(_aligned(*values))
    most, size = sum(each.most**2 for each in values), sum(each.size**2 for each in values)
    length = _root(Fixed(kernels.sum_of_squares(x.step, y.step, z.step), x.scale**2, most, size, is_wide=True))
    return replace(length, error=length.error + math.hypot(*(each.error for each in values)))


def _product(first: Fixed, second: Fixed) -> Fixed:
    shift = max((first.most * second.most).bit_length() - BITS, 0)
    scale = first.scale * second.scale * 2**shift
    error = first.size * second.error + second.size * first.error + first.error * second.error + scale
    step, most = kernels.product(first.step, second.step, shift), (first.most * second.most >> shift) + 1
    return Fixed(step, scale, most, first.size * second.size, error)


def _quotient(first: Fixed, second: Fixed, floor: float) -> Fixed:
    least = max(round(floor / second.scale), 1)
    shift = max(BITS - (first.most // least + 1).bit_length(), 0)
    scale, off = first.scale / second.scale / 2**shift, second.error + second.scale
    error = (first.error + first.size * off / floor) / (least * second.scale) + scale
    step = kernels.quotient(first.step, second.step, least, shift)
    return Fixed(step, scale, (first.most << shift) // least, first.size / floor, error)


def _logarithm(value: Fixed, floor: float) -> Fixed:
    least, scale = max(round(floor / value.scale), 1), math.log(2) / ONE
    step = kernels.logarithm(value.step, least, round(math.log2(value.scale) * ONE))
    error = (value.error + value.scale) / min(floor, least * value.scale) + _LOGARITHM_ERROR_UNITS * scale
    return Fixed(step, scale, 64 * ONE, max(-math.log(floor), math.log(value.size + floor)), error)


def _angle(*components: Fixed) -> Fixed:
    """The components are exact totals, and those of one vector have one scale."""
    return Fixed(kernels.angle(*(each.step for each in components)), 1 / ONE, 4 * ONE, math.pi, _ANGLE_ERROR)


def _path_length(signal: Fixed) -> Fixed:
    if _source(signal):
        return _summed(signal, kernels.path_length(signal.step), 2)
    swings = replace(signal, most=2 * signal.most, size=2 * signal.size)
    return _summed(swings, on(kernels.path_length, "axis")(signal.step))


def _covariance(first: Fixed, second: Fixed, first_total: Fixed, second_total: Fixed, lag: int) -> Fixed:
    """By the inequality of Cauchy and Schwarz it is no larger than a variance."""
    most = first.step.length * (first.most + 1) ** 2
    shift = max(most.bit_length() - BITS, 0)
    step = kernels.covariance(first.step, second.step, first_total.step, second_total.step, lag, shift)
    scale = first.scale**2 / first.step.length * 2**shift
    return Fixed(step, scale, most >> shift, first.size**2, 2 * first.size * first.scale + scale)


def _band_power(signal: Fixed, total: Fixed, span: int, cosine: float, sine: float) -> Fixed:
    spans, coefficient = signal.step.length // span, 2 * signal.most * kernels.SINE_PEAK * span
    shift = max((coefficient * (math.isqrt(spans) + 1)).bit_length() - (BITS - 1), 0)
    turn, size = round(math.atan2(sine, cosine) / math.tau * 2**32), 8 * signal.size**2
    step = on(kernels.band_power, _source(signal))(signal.step, total.step, span, turn, shift)
    scale = 2 / spans * (signal.scale * 2**shift / (kernels.SINE_PEAK * span)) ** 2
    return Fixed(step, scale, 2 * spans * (coefficient >> shift) ** 2, size, 2 * _SINE_ERROR * size, is_wide=True)


def _ratio(value: Fixed, first: Fixed, second: Fixed, floor: float) -> Fixed:
    found = _quotient(value, _product(first, second), floor)
    return replace(found, step=replace(found.step, kernel=kernels.signed_quotient))


_RULES: dict[str, Callable[..., Fixed]] = {
    "squares": _squares,
    "roots": _roots,
    "total": lambda signal: _summed(signal, on(kernels.total, _source(signal))(signal.step)),
    "absolute_total": lambda signal: _summed(signal, kernels.absolute_total(signal.step)),
    "part": lambda signal, start, n: replace(signal, step=Step(kernels.part, (signal.step,), (start, n), n)),
    "path_length": _path_length,
    "covariance": _covariance,
    "band_power": _band_power,
    "ratio": _ratio,
    "excess": lambda *values: _added(kernels.excess, *values),
    "variance": _variance,
    "maximum": lambda signal: replace(signal, step=on(kernels.maximum, _source(signal))(signal.step)),
    "minimum": lambda signal: replace(signal, step=on(kernels.minimum, _source(signal))(signal.step)),
    "moving_average": _moving_average,
    "scale": lambda value, by: replace(value, scale=value.scale * by, size=value.size * by, error=value.error * by),
    "sum3": lambda *values: _added(kernels.sum3, *values),
    "difference": lambda *values: _added(kernels.difference, *values),
    "root": _root,
    "norm3": _norm3,
    "product": _product,
    "quotient": _quotient,
    "logarithm": _logarithm,
    "angle": _angle,
}
