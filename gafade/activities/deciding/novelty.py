"""Telling a window that is unlike every class of the training data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gafade.models.base import Input
from gafade.numerics.fixed_point import MOST_IN_16_BITS
from gafade.recordings.sensors import instrument_of

# A class's deviation is at least this share of that of all classes. With 0.05, HAPT's AUC falls by 0.02.
_LEAST_DEVIATION = 0.2
PER_DEVIATION, WEIGHT_BITS = 128, 13  # Of the integer distance. Its square for one feature fits 32 bits.


@dataclass(frozen=True, eq=False)
class Novelty:
    """Each class's `means` and `deviations`, of shape (classes, features), and the `limit` on the distance.

    The distance from a class is the mean square of the features, each measured in that class's deviation.
    """

    means: np.ndarray
    deviations: np.ndarray
    limit: float = 0.0

    @classmethod
    def of(cls, values: np.ndarray, labels: np.ndarray) -> Self:
        """The classes that occur in some training rows, with no limit yet."""
        members = (np.unique(labels)[:, None] == labels).astype(float)
        members /= members.sum(axis=1, keepdims=True)
        centre, spread = values.mean(axis=0, dtype=float), values.std(axis=0, dtype=float)
        centred = values - centre
        means = members @ centred
        variances = (members @ centred**2 - means**2).clip(min=0)
        least = _LEAST_DEVIATION * np.where(spread > 0, spread, 1)
        return cls(centre + means, np.sqrt(variances + least**2))

    def distances(self, values: np.ndarray) -> np.ndarray:
        """Each row's distance from its nearest class."""
        centre = self.means.mean(axis=0)
        rows, means, weights = values - centre, self.means - centre, self.deviations**-2
        sums = rows**2 @ weights.T - 2 * rows @ (means * weights).T + (means**2 * weights).sum(axis=1)
        return sums.min(axis=1) / values.shape[1]

    def is_far(self, values: np.ndarray) -> np.ndarray:
        """Which rows are beyond the limit."""
        return self.distances(values) > self.limit


class IntegerNovelty:
    """The same for features that are standardised into 16 bits. It gives exactly the decisions of the integer code."""

    def __init__(self, novelty: Novelty, inputs: Sequence[Input]) -> None:
        scales, _, _, _, offsets = np.array(inputs).T
        self.means = np.rint((novelty.means - offsets) / scales).clip(-MOST_IN_16_BITS, MOST_IN_16_BITS).astype(int)
        weights = 2**WEIGHT_BITS * PER_DEVIATION * scales / novelty.deviations
        self.weights = np.rint(weights).clip(max=2**WEIGHT_BITS).astype(int)
        self.limit = round(novelty.limit * len(inputs) * PER_DEVIATION**2)

    def is_far(self, inputs: np.ndarray) -> np.ndarray:
        """Which rows are beyond the limit."""
        sums = [
            ((np.abs(inputs - means) * weights >> WEIGHT_BITS) ** 2).sum(axis=1)
            for means, weights in zip(self.means, self.weights, strict=True)
        ]
        return np.asarray(np.min(sums, axis=0) > self.limit)


def is_silent(sensor: str, samples: np.ndarray, has_gravity: bool) -> np.ndarray:
    """Which of a sensor's samples show that it has failed. A working accelerometer always feels some gravity."""
    return (np.count_nonzero(samples, axis=1) == 0) & (has_gravity and instrument_of(sensor).is_accelerometer)
