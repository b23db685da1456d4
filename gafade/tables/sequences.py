"""Patterns that clocks and counters have, and measurements do not. NaN is a missing value."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_FIRST_ROWS = 40


@dataclass(frozen=True, eq=False)
class Subjects:
    """The number of each row's subject. A clock may run for each subject apart, even where their rows are mixed."""

    codes: np.ndarray

    @cached_property
    def order(self) -> np.ndarray:
        """The rows, subject by subject."""
        return np.argsort(self.codes, kind="stable")

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many rows each has."""
        return np.bincount(self.codes)


def _orders(values: np.ndarray, subjects: Subjects | None, rows: int | None = None) -> Iterator[np.ndarray]:
    """The known values of the first rows, in the table's order and then subject by subject."""
    for own in [values[:rows]] if subjects is None else [values[:rows], values[subjects.order[:rows]]]:
        yield own[~np.isnan(own)]


def are_packed_dates(values: np.ndarray, low: float, high: float) -> bool:
    """Whether all are dates such as 20210830, which a time such as 142501 may follow."""
    for scale in (1, 10**4, 10**6):
        if low >= 1990_00_00 * scale and high < 2100_00_00 * scale:
            month, day = np.divmod(values // scale % 10_000, 100)
            return not ((month < 1) | (month > 12) | (day < 1) | (day > 31)).any()
    return False


def steps_evenly(values: np.ndarray, subjects: Subjects | None) -> bool:
    """Whether values go on by one step, apart from a few jumps, or from returns to where they began."""
    return any(map(_has_usual_step, _orders(values, subjects, _FIRST_ROWS))) and any(
        map(_steps_evenly, _orders(values, subjects))
    )


def _has_usual_step(values: np.ndarray) -> bool:
    """A quick look that rules out most measurements: whether a third of the steps are alike."""
    steps = sorted((values[1:] - values[:-1]).tolist())
    third = len(steps) // 3
    return not steps or any(high - low <= 0.25 * abs(low) for low, high in zip(steps, steps[third:], strict=False))


def _steps_evenly(values: np.ndarray) -> bool:
    steps = np.diff(values)
    if len(steps) < 3 or not (step := np.partition(steps, len(steps) // 2)[len(steps) // 2]):
        return False
    is_even = np.abs(steps - step) <= 0.1 * abs(step)
    if is_even.mean() < 0.55 or len(np.unique(values)) < 3:  # Two values in turn make half of the steps even.
        return False
    has_gaps_only = len(values) >= 30 and abs(step) == 1 and (steps * step >= 1).all()
    restarts = values[1:][~is_even]
    is_restarting = len(np.unique(restarts)) <= 2 and (steps[~is_even] * step < 0).all()
    return bool(is_even.mean() >= 0.9 or has_gaps_only or is_restarting)


def rises(values: np.ndarray, subjects: Subjects | None) -> bool:
    """Whether values go one way, apart from far fewer restarts than chance would give."""
    for steps in map(np.diff, _orders(values, subjects)):
        down, up = sorted([int((steps < 0).sum()), int((steps > 0).sum())])
        # In a random order, half of the steps go down, with a variance of a twelfth for each step.
        if not down or (up >= 2 * down and (up - down) / 2 > 4 * np.sqrt((up + down) / 12)):
            return True
    return False


def is_sorted_sample(values: np.ndarray) -> bool:
    """Whether values look like sorted durations. Unlike a clock, they start well above 0 and thin out at an end."""
    ordered = np.sort(values)
    if len(values) < 20 or not any(np.array_equal(ordered, each) for each in (values, values[::-1])):
        return False
    steps, tenth = np.diff(ordered), len(values) // 10
    # The widest step is left out, since one pause in a clock would explain it.
    outer, inner = np.sort([*steps[:tenth], *steps[-tenth:]])[:-1], steps[tenth:-tenth]
    thins_out = outer.mean() > (1 + 4 / np.sqrt(len(outer))) * inner.mean()
    return bool(thins_out and ordered[0] > 10 * np.median(steps))


def counts_rows(values: np.ndarray, subjects: Subjects | None, spread: float) -> bool:
    """Whether whole numbers with this spread count all rows, or each subject's rows, in any order."""
    if spread + 1 == len(values) == len(np.unique(values)):
        return True
    if subjects is None or spread < 2 or spread + 1 != (sizes := subjects.sizes).max():
        return False
    counted = np.arange(len(values)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.array_equal(values[np.lexsort((values, subjects.codes))] - values.min(), counted)


def is_shuffled_grid(values: np.ndarray) -> bool:
    """Whether values are evenly spaced from the start, and none is more frequent than the one before it."""
    distinct, counts = np.unique(values, return_counts=True)
    steps = np.diff(distinct)
    if len(distinct) < 5 or not np.allclose(steps, steps[0], rtol=0.01):
        return False
    return bool(counts[0] == counts[2] and (np.diff(counts) <= 0).all() and (counts[0] == 1 or distinct[0] <= steps[0]))
