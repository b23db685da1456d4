"""From features to the columns that a classifier takes: categories are one-hot encoded, and missing values imputed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Encoded:
    """`values` of shape (rows, columns), where NaN is a missing value.

    `owners` gives each column's feature, in rising order. It is None where every feature is one column.
    """

    values: np.ndarray
    owners: np.ndarray | None = None

    @classmethod
    def of(cls, values: np.ndarray, categorical: Collection[int], trains: np.ndarray) -> "Encoded":
        """Give each categorical feature a column for each category that a training row has; two share one column."""
        if not categorical:
            return cls(values)
        blocks = [
            _one_hot(column, trains) if feature in categorical else column[:, None]
            for feature, column in enumerate(values.T)
        ]
        return cls(np.hstack(blocks), np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks]))

    @cached_property
    def incomplete(self) -> frozenset[int]:
        """The columns that have missing values."""
        return frozenset(np.flatnonzero(np.isnan(self.values).any(axis=0)).tolist())

    @cached_property
    def _spans(self) -> list[list[int]]:
        assert self.owners is not None
        return spans_of(self.owners)

    def columns(self, mask: Sequence[int]) -> Sequence[int]:
        """All columns of some features."""
        if self.owners is None:
            return mask
        return [column for feature in mask for column in self._spans[feature]]

    def owners_within(self, mask: Sequence[int]) -> np.ndarray | None:
        """For each of those columns, the position of its feature in the mask."""
        if self.owners is None:
            return None
        return np.repeat(np.arange(len(mask)), [len(self._spans[feature]) for feature in mask])

    def complete(self, trains: np.ndarray) -> np.ndarray:
        """The values, imputed from the rows that train."""
        return imputed(self.values, trains) if self.incomplete else self.values


def spans_of(owners: np.ndarray) -> list[list[int]]:
    """Each feature's columns, given each column's feature.

    >>> spans_of(np.array([0, 1, 1, 2]))
    [[0], [1, 2], [3]]
    """
    return [part.tolist() for part in np.split(np.arange(len(owners)), np.flatnonzero(np.diff(owners)) + 1)]


def imputed(values: np.ndarray, trains: np.ndarray) -> np.ndarray:
    """The values with each NaN replaced by the mean of its column's training rows, or by 0 if they have no value."""
    is_missing = np.isnan(values)
    columns = np.flatnonzero(is_missing.any(axis=0))
    if not len(columns):
        return values
    part = values[:, columns]
    is_known = ~is_missing[:, columns] & trains[:, None]
    means = np.zeros(values.shape[1])
    # Summing from the lowest value gives a constant column exactly that value, so that it stays constant.
    lowest = np.nan_to_num(part.min(axis=0, where=is_known, initial=np.inf), posinf=0)
    means[columns] = lowest + (part - lowest).sum(axis=0, where=is_known) / np.maximum(is_known.sum(axis=0), 1)
    return np.where(is_missing, means, values)


def shown_codes(codes: np.ndarray, trains: np.ndarray) -> np.ndarray:
    """The categories that get a column."""
    known = np.unique(codes[trains & ~np.isnan(codes)])
    if len(known) > 2:
        return known
    return known[-1:] if len(known) else np.array([-1.0])


def _one_hot(codes: np.ndarray, trains: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(codes)[:, None], np.nan, codes[:, None] == shown_codes(codes, trains))
