"""What a kernel needs for its integer form: a twin on integers, and a rule that gives the twin's scale and range.

A twin gives exactly the bits of its C in `device/c/integer/kernels.c`. Its arrays are int64, which holds every value.

A count can be any 16-bit number. From that, each step has a largest possible integer, and its rule drops just enough
low bits to fit its type. Sums and squares drop none. A constant factor, such as the 1/n of a mean, only changes the
scale.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from gafade.features.steps import BatchFunction, Kernel, Step

MOST_COUNTS = 32_768
_SOURCES = {"cut": "", "squares": "squares", "roots": "roots"}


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


class IntegerRule(NamedTuple):
    """`apply` takes a step's inputs as `Fixed` values, and then its constants.

    A rule that `takes_totals` gets each signal's exact total in place of its mean.
    """

    apply: Callable[..., Fixed]
    takes_totals: bool


INTEGER_RULES: dict[str, IntegerRule] = {}
Rule = TypeVar("Rule", bound=Callable[..., Fixed])


def integer_rule(kernel: Kernel, takes_totals: bool = False) -> Callable[[Rule], Rule]:
    """Register the rule that turns a kernel's steps into integer steps."""

    def register(rule: Rule) -> Rule:
        INTEGER_RULES[kernel.name] = IntegerRule(rule, takes_totals)
        return rule

    return register


def integer_signal(function: BatchFunction) -> Kernel:
    """The twin `integer_NAME` of the C function `gf_NAME`, which makes a signal."""
    return Kernel(function.__name__.removeprefix("integer_"), function, lambda n: n)


def integer_number(function: BatchFunction) -> Kernel:
    """The same for one that gives a number."""
    return Kernel(function.__name__.removeprefix("integer_"), function)


def on(kernel: Kernel, source: str) -> Kernel:
    """The form of a twin for another type of input. It is the same in Python, and another function in C."""
    if not source:
        return kernel
    return Kernel(f"{source}_{kernel.name}", kernel.function, kernel.length)


def source_of(signal: Fixed) -> str:
    """The type of a signal, for `on`: nothing for an axis in the ring, or the kernel that made it."""
    step = signal.step.inputs[0] if signal.step.kernel.name == "part" else signal.step
    return _SOURCES[step.kernel.name]


def floor_root(value: np.ndarray) -> np.ndarray:
    """The square root, rounded down. It is exact below 2^52."""
    return np.sqrt(value).astype(np.int64)
