"""Warnings about a set as a whole: what was left out of it, and what gives its labels away."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gafade.recordings import clock
from gafade.recordings.copies import copy_warnings
from gafade.recordings.losses import loss_warning
from gafade.recordings.model import Dataset, Recording

_FEW_FILES = 3
_LARGE_SHARE = 0.1
_LONGER = 1.3
# The shares of the two classes on one side of a limit must differ by this much.
_APART = 0.5
_SIGNIFICANT = 0.01


def with_warnings(dataset: Dataset) -> Dataset:
    """The dataset with the warnings that its present recordings call for."""
    trials = [each for each in dataset.recordings if len({activity.is_fall for activity in each.activities}) == 1]
    found = [
        *_left_out(dataset),
        *copy_warnings(dataset.faults),
        *_rates(trials, dataset.placements),
        *_ranges(trials, dataset.placements),
        *_lengths(trials),
    ]
    return replace(dataset, warnings=tuple(found))


def _left_out(dataset: Dataset) -> Iterator[str]:
    lost, kept = list(dataset.left_out.values()), Counter(each.falls > 0 for each in dataset.recordings)
    by_class = Counter(loss.is_fall for loss in lost if loss.is_fall is not None)
    share = {kind: by_class[kind] / (by_class[kind] + kept[kind] or 1) for kind in (True, False)}
    worst = max(share, key=lambda kind: share[kind])
    is_one_sided = share[worst] >= 3 * share[not worst] and (
        share[worst] >= _LARGE_SHARE or by_class[worst] > _FEW_FILES
    )
    if is_one_sided:
        kind, total = "falls" if worst else "daily activities", by_class[worst] + kept[worst]
        yield loss_warning(
            dataset, f"Mostly {kind} are lost, {by_class[worst]:,} of {total:,}, so the score may not hold for them."
        )
    elif len(lost) > _FEW_FILES or len(lost) > _LARGE_SHARE * (len(lost) + kept.total()):
        yield loss_warning(dataset)


def _limit_between(values: np.ndarray, is_fall: np.ndarray) -> tuple[float, float] | None:
    """The usual value of falls and that of the others, if some limit mostly separates the classes."""
    falls, others = values[is_fall], values[~is_fall]
    if min(len(falls), len(others)) < 2:
        return None
    limits = np.unique(values)
    below = [np.searchsorted(np.sort(own), limits, side="right") / len(own) for own in (falls, others)]
    gaps = below[0] - below[1]
    at = int(np.abs(gaps).argmax())
    if abs(gaps[at]) < _APART - 1e-9:
        return None
    low, high = (falls, others) if gaps[at] > 0 else (others, falls)
    usual = float(np.median(low[low <= limits[at]])), float(np.median(high[high > limits[at]]))
    # Smirnov's limit for the largest gap between two samples' distributions.
    chance = 2 * np.exp(-2 * gaps[at] ** 2 * len(falls) * len(others) / len(values))
    if chance > _SIGNIFICANT and abs(gaps[at]) < 1:
        return None
    return usual if gaps[at] > 0 else (usual[1], usual[0])


def _of_placement(trials: Sequence[Recording], placement: str) -> tuple[list[Recording], np.ndarray]:
    own = [each for each in trials if placement in each.as_recorded]
    return own, np.array([each.falls > 0 for each in own], bool)


def _rates(trials: Sequence[Recording], placements: Sequence[str]) -> Iterator[str]:
    for placement in placements:
        own, is_fall = _of_placement(trials, placement)
        rates = np.array(clock.nominal_rates_hz([each.as_recorded[placement].rate_hz for each in own]))
        if usual := _limit_between(rates, is_fall):
            yield (
                f"The sampling rate goes with the label ({placement}): {usual[0]:g} Hz in falls, and {usual[1]:g} Hz "
                "in daily activities. Resampling changes their peaks differently, and a classifier can learn that. "
                "Record both in the same way."
            )


def _ranges(trials: Sequence[Recording], placements: Sequence[str]) -> Iterator[str]:
    """Of the streams that reach a limit, those of one class clip there and those of the other go beyond it."""
    for placement in placements:
        own, is_fall = _of_placement(trials, placement)
        peaks = np.array([each.as_recorded[placement].peak_g for each in own])
        clips = np.array([each.as_recorded[placement].clips for each in own], bool)
        for limit in np.unique(peaks[clips].round(1)):
            at_limit, beyond = clips & (np.abs(peaks - limit) <= 0.06), peaks > 1.15 * limit
            reach = at_limit | beyond
            if usual := _limit_between(1.0 + beyond[reach], is_fall[reach]):
                kinds = ("falls", "daily activities")[:: 1 if usual[0] < usual[1] else -1]
                yield (
                    f"The sensor's range goes with the label ({placement}): {kinds[0]} clip at {limit:g} g, and "
                    f"{kinds[1]} go beyond that. A classifier can learn the range. Record both in the same way."
                )
                break


def _lengths(trials: Sequence[Recording]) -> Iterator[str]:
    seconds = np.array([round(len(each) / each.rate_hz, 1) for each in trials])
    is_fall = np.array([each.falls > 0 for each in trials], bool)
    if _limit_between(seconds, is_fall):
        usual = np.median(seconds[is_fall]), np.median(seconds[~is_fall])
        if max(usual) >= _LONGER * min(usual):
            yield (
                f"The length of a recording goes with the label: falls last {usual[0]:.3g} s, and daily activities "
                f"{usual[1]:.3g} s. A longer recording has more events, and a short one may end before an event is "
                "complete, so the score can reflect how the recordings were cut."
            )
