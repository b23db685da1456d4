"""Telling whether a table of features starts with its names, or at once with its values."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gafade.files.head import COMMENT_MARKS, Head, Rows, numbered, numbers_in
from gafade.text.cell_values import is_nothing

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
    # A row like the first is the header again. In a list of labels, it is just the same label.
    others = (rows[at] for at in wide[1:] if len(rows[at]) == width and (rows[at] != first or width == 1))
    below = zip(*others, strict=True)
    votes = [_is_like(cell.strip(), [each.strip() for each in own]) for cell, own in zip(first, below, strict=False)]
    numbers = [float(cell.replace(",", ".").replace("−", "-")) for cell in first if numbers_in([cell])]
    steps = np.diff(numbers)
    # Numbers that are names rise, as 0, 1, 2 or 400, 402, 404 do. Beside others, one odd cell makes no header.
    are_values = len(numbers) > 2 and (steps < 0).any() and (steps > 0).any() and any(each % 1 for each in numbers)
    are_names = len(numbers) == width > 2 and steps[0] > 0 and np.allclose(steps, steps[0])
    if votes.count(False) > are_values or True not in votes or are_names:
        return None
    while not any(cell.strip() for at in wide for cell in rows[at][width - 1 :]):  # Each row ends in a delimiter.
        width -= 1
    return Head(numbered(width), numbered(width), wide[0])


def _is_like(cell: str, below: Sequence[str]) -> bool | None:
    """Whether a cell is a value of its column. None where the column does not show that, as one of names does not."""
    known = [each for each in below if not is_nothing(each)]
    if is_nothing(cell) or not known:
        return None
    if 2 * numbers_in(known) > len(known):
        return bool(numbers_in([cell]))
    return True if cell in known else False if 4 * len(set(known)) <= max(len(known), 8) else None
