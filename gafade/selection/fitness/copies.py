"""Finding columns that are multiples of each other."""

from dataclasses import replace

import numpy as np

from gafade.selection.fitness.likelihood import Likelihood
from gafade.selection.fitness.view import View

_SAME = 1e-5  # In standard deviations. Single precision rounds by less.
_CELLS_AT_ONCE = 5_000_000


def copies_in(view: View) -> dict[int, int]:
    """For each column that equals another but for a factor and an offset, the first such column.

    Standardised copies differ in sign at most. So they lie side by side when sorted by one random projection.
    """
    rows = len(view.target)
    if view.target.dtype.kind == "f":  # Only the columns matter here, and each value would be a class of its own.
        view = replace(view, target=np.arange(rows) % 3)
    model = Likelihood(view, 1.0)
    single = np.flatnonzero(np.bincount(view.column_of)[view.column_of] == 1)  # A category has several places.
    if rows < 3 or len(single) < 2:
        return {}
    directions = np.random.default_rng(0).normal(size=(rows, 4)) / np.sqrt(rows)
    parts = np.array_split(single, min(1 + rows * len(single) // _CELLS_AT_ONCE, len(single)))
    marks = np.vstack([model.table(part) @ directions for part in parts])
    marks *= np.where(marks[:, :1] < 0, -1, 1)
    first: dict[int, int] = {}
    order = np.argsort(marks[:, 0], kind="stable")
    for near in np.split(order, np.flatnonzero(np.diff(marks[order, 0]) > _SAME) + 1):
        while len(near) > 1:
            is_same = np.abs(marks[near] - marks[near[0]]).max(axis=1) <= 10 * _SAME
            same = view.column_of[single[near[is_same]]].tolist()
            if len(same) > 1:
                first |= dict.fromkeys(same, min(same))
            near = near[~is_same]
    return first
