"""Lines among the samples that are no rows, such as a board's start-up text."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gafade.errors import InputError
from gafade.files import head
from gafade.files.reading import FileReading, Strays
from gafade.text.cell_values import MISSING

# A short file may have so many, up to a share of its lines. An ESP32 prints about 15 when it starts.
_FEW_LINES, _SHARE_OF_SHORT = 30, 0.15
_SHARE_OF_LONG = 0.01
_USUAL_SHARE = 0.8
_FIGURES = r"^[\s'+\-−.,]*\d[\d\s'.,]*([eE][+-]?\d+)?\s*$"
_STAMP = r"^\W*\d.*\d:\d\d"
_WORDS = r"\pL|\x1b"
_NO_WORDS = pa.array([*MISSING, "inf", "-inf", "+inf", "infinity", "-infinity"])


class StrayLines:
    """Finds them a block at a time. `top` has the cells of the first rows, which show the columns that hold numbers.

    A stray line has words, and lacks two of those numbers or more, or it has too many cells.
    A row with one wrong cell is none: that is a mistyped value, and is refused as such.
    """

    def __init__(self, top: head.Rows, width: int, name: str, reading: FileReading) -> None:
        samples = [row for row in top if head.numbers_in(row) >= 3 and len(row) >= width - 1]
        self._numeric = [
            column
            for column in range(width)
            if samples
            and sum(head.numbers_in(row[column : column + 1]) for row in samples) > _USUAL_SHARE * len(samples)
        ]
        self._name, self._reading = name, reading
        self._lines = self._strays = 0
        self._first: tuple[int, str] | None = None

    def takes(self, row: Sequence[str]) -> bool:
        """Whether a row with too many cells is such a line. It is not if decimal commas may have split it."""
        if len(self._numeric) < 3:
            return False
        starts_otherwise = 0 in self._numeric and row[0].strip()[:1].isalpha()
        return starts_otherwise or head.numbers_in(row) < len(self._numeric)

    def without(
        self, columns: Sequence[pa.ChunkedArray], lines: np.ndarray, too_wide: Sequence[int], block: str, start: int
    ) -> tuple[tuple[pa.ChunkedArray, ...], np.ndarray]:
        """The other rows of a `block` whose first line has the number `start`. The `too_wide` are gone already."""
        rows = self._rows_among(columns)
        numbers = sorted([*too_wide, *lines[rows].tolist()])
        self._lines += len(lines) + len(too_wide)
        if not numbers:
            return tuple(columns), lines
        self._first = self._first or (numbers[0], block.split("\n")[numbers[0] - start].strip()[:60])
        self._strays += len(numbers)
        self._require_few(*self._first)
        self._reading.strays[self._name] = Strays(self._strays, *self._first)
        is_kept = np.ones(len(lines), bool)
        is_kept[rows] = False
        return tuple(column.filter(pa.array(is_kept)) for column in columns), lines[is_kept]

    def _require_few(self, line: int, text: str) -> None:
        allowed = max(min(_FEW_LINES, _SHARE_OF_SHORT * self._lines), _SHARE_OF_LONG * self._lines)
        if self._strays > allowed:
            raise InputError(
                f"{self._name}, line {line}: {text!r} is not a row of numbers. {self._strays:,} of {self._lines:,} "
                "lines are like that, which is too many to skip. Remove them."
            )

    def _rows_among(self, columns: Sequence[pa.ChunkedArray]) -> np.ndarray:
        if len(self._numeric) < 3:
            return np.empty(0, int)
        # Text stands at the start of a line, or else it has cut the line short.
        first, last = (_matches(columns[self._numeric[end]], _FIGURES) for end in (0, -1))
        rows = np.flatnonzero(~(first & last))
        if not len(rows):
            return rows
        cells = [column.take(rows) for column in columns]
        lacking = sum(~_matches(cells[column], _FIGURES) for column in self._numeric)
        has_words = np.any([_has_words(cells[column]) for column in self._numeric], axis=0)
        if 0 not in self._numeric:
            has_words |= self._has_only_new_words(columns[0], cells, rows)
        return rows[has_words & (lacking >= 2)]

    def _has_only_new_words(
        self, first_column: pa.ChunkedArray, cells: Sequence[pa.ChunkedArray], rows: np.ndarray
    ) -> np.ndarray:
        """A row that has nothing but its label or its time is a missing sample, and no stray line."""
        is_alone = np.all([_matches(column, r"^\s*$") for column in cells[1:]], axis=0)
        others = first_column.take(np.setdiff1d(np.arange(len(first_column)), rows[is_alone]))
        is_known = pc.is_in(cells[0], others.unique()).to_numpy() | _matches(cells[0], _STAMP)
        return is_alone & ~is_known & _has_words(cells[0])


def _matches(cells: pa.ChunkedArray, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(cells, pattern).to_numpy()


def _has_words(cells: pa.ChunkedArray) -> np.ndarray:
    is_missing = pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(cells)), _NO_WORDS).to_numpy()
    return _matches(cells, _WORDS) & ~is_missing & ~_matches(cells, _FIGURES)
