"""Turning a feature's steps into integer steps, by the rule that stands beside each kernel."""

from dataclasses import replace

import numpy as np

from gafade.features.fixed import INTEGER_RULES, MOST_COUNTS, Fixed, integer_number
from gafade.features.kernels.signals import cut, integer_cut
from gafade.features.kernels.sums import total
from gafade.features.steps import Step
from gafade.numerics.fixed_point import BITS


class NoIntegerForm(Exception):
    """A step uses a kernel that has no integer twin."""


@integer_number
def integer_narrow(value: np.ndarray, shift: int) -> np.ndarray:
    """value / 2^shift, rounded down."""
    return value >> shift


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
        return Fixed(integer_narrow(value.step, shift), scale, value.most >> shift, value.size, value.error + scale)

    def _of(self, step: Step) -> Fixed:
        if step not in self._known:
            fixed = self._by_rule(step)
            assert fixed.most < 2 ** (63 if fixed.is_wide else 31), step.kernel.name
            self._known[step] = fixed
        return self._known[step]

    def _by_rule(self, step: Step) -> Fixed:
        if step.kernel == cut:
            return Fixed(replace(step, kernel=integer_cut), self._scale, MOST_COUNTS, self._limit)
        if step.kernel.name not in INTEGER_RULES:
            raise NoIntegerForm(step.kernel.name)
        rule, inputs = INTEGER_RULES[step.kernel.name], step.inputs
        if rule.takes_totals:
            signals = [signal for signal in inputs if signal.length]
            inputs = (*signals, *map(total, signals))
        return rule.apply(*map(self._of, inputs), *step.constants)
