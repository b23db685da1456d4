"""Telling whether a table of features starts with its names, or at once with its values."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gafade.files.head import COMMENT_MARKS, Head, Rows, numbered, numbers_in
from gafade.spellings import is_nothing

_FEWEST_ROWS = 4


def bare_head(rows: Rows) -> Head | None:
    """The head of a table whose first full row is like those below it; None if that row may be a header."""
    filled = [
        at for at, row in enumerate(rows) if any(row) and not (row[0].startswith(COMMENT_MARKS) and len(row) == 1)
    ]
    if len(filled) < _FEWEST_ROWS:
        return None
    width = Counter(len(rows[at]) for at in filled).most_common(1)[0][0]
    wide = [at for at in filled if sum(map(bool, rows[at])) > width / 2]
    if len(wide) < _FEWEST_ROWS or len(first := rows[wide[0]]) != width:
        return None
    below = zip(*(rows[at] for at in wide[1:] if len(rows[at]) == width and rows[at] != first), strict=True)
    votes = [_is_like(cell.strip(), [each.strip() for each in own]) for cell, own in zip(first, below, strict=False)]
    if False in votes or True not in votes or _are_evenly_spaced(first):
        return None
    return Head(numbered(width), numbered(width), wide[0])


def _is_like(cell: str, below: Sequence[str]) -> bool | None:
    """Whether a cell is a value of its column. None where the column does not show that, as one of names does not."""
    known = [each for each in below if not is_nothing(each)]
    if is_nothing(cell) or not known:
        return None
    if 2 * numbers_in(known) > len(known):
        return bool(numbers_in([cell]))
    return True if cell in known else False if 4 * len(set(known)) <= max(len(known), 8) else None


def _are_evenly_spaced(cells: Sequence[str]) -> bool:
    """Numbers such as 0, 1, 2 or 400, 402, 404 are names."""
    if numbers_in(cells) < max(len(cells), 3):
        return False
    steps = np.diff([float(cell.replace(",", ".").replace("−", "-")) for cell in cells])
    return bool(steps[0] > 0 and np.allclose(steps, steps[0]))
