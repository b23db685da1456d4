"""Dividing a table's rows by the names in some columns."""

from collections.abc import Sequence

import numpy as np

Column = tuple[np.ndarray, list[str]]  # Each row's index into some names.


def constant(name: str, rows: int) -> Column:
    """A column that has one name in every row."""
    return np.broadcast_to(np.int32(0), rows), [name]


def with_windows(recordings: Column, windows: Column) -> Column:
    """A recording for each numbered window. The names sort in the order of the numbers."""
    (codes, names), (of_rows, numbers) = recordings, windows
    firsts, digits = np.unique(of_rows, return_index=True)[1], max(map(len, numbers))
    return of_rows, [
        f"{names[codes[first]]}/window {number:0>{digits}}".lstrip("/")
        for first, number in zip(firsts, numbers, strict=True)
    ]


def merged(codes: np.ndarray, names: list[str]) -> Column:
    """The same column, in which equal names have one index."""
    distinct = list(dict.fromkeys(names))
    if len(distinct) == 1:
        return constant(distinct[0], len(codes))
    return np.array([distinct.index(name) for name in names], np.int32)[codes], distinct


def groups_of(columns: Sequence[Column]) -> list[np.ndarray]:
    """The rows of each combination of values, each in the table's order."""
    key = np.zeros(len(columns[0][0]), np.int64)
    for codes, names in (column for column in columns if len(column[1]) > 1):
        key *= len(names)
        key += codes
    order = np.argsort(key, kind="stable").astype(np.int32)
    key = key[order]
    return np.split(order, np.flatnonzero(key[1:] != key[:-1]) + 1)
