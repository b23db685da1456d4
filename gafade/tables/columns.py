"""What one column of a ready table holds, and its values as numbers."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.table import Table
from gafade.tables import bookkeeping
from gafade.tables.quantities import days_of, numbers_of, require_one_mark
from gafade.text import cell_values
from gafade.text.names import name_key

NUMBERS, YES_NO, TICKS, RANGES, DURATIONS, CATEGORIES = (
    "numbers",
    "yes/no",
    "ticks",
    "ranges",
    "durations",
    "categories",
)
EMPTY, ONE_VALUE, MANY_VALUES = "no values", "only one value", "free text or identifiers"
NESTED = "lists or bytes"
_MOST_STRAYS = 0.1  # A larger share of other answers among yes and no, or among ranges, is a category of its own.
_FEW_VALUES = 10
TICK_MARKS = ("x", "yes", "y", "true", "\u2713", "\u2714")
_BELOW = ("<", "≤", "under", "below")
_CODE = re.compile(r"[^\W\d_]+[-_ #]?(\d+)")


@dataclass(frozen=True, eq=False)
class Column:
    """A column's `kind`, and its `values` with NaN for missing ones. Without values it is no feature.

    `strays` has the rows whose word is read as missing, and `bounded` those read at their limit, such as "<0.5".
    `levels` are its categories in order.
    """

    kind: str
    values: np.ndarray | None = None
    strays: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    bounded: np.ndarray = field(default_factory=lambda: np.empty(0, int))
    unit: str = ""
    levels: tuple[str, ...] = ()
    is_date: bool = False


def read_column(table: Table, column: int, is_kept: bool) -> Column:
    """Read a column. One that `is_kept` gets values even if it holds dates or identifiers."""
    kind = table.cells[column].type
    if pa.types.is_nested(kind) or pa.types.is_binary(kind):
        return Column(NESTED)
    if pa.types.is_duration(kind):
        return Column(DURATIONS, table.cells[column].to_pandas().dt.total_seconds().to_numpy())
    if not pa.types.is_temporal(kind) and column not in table.nominal:
        try:
            values = table.numbers(column).astype(np.float64)
        except (InputError, pa.ArrowException):  # Its distinct cells tell more.
            pass
        else:
            require_one_mark(table, column, values)
            return Column(EMPTY) if np.isnan(values).all() else Column(NUMBERS, values)
    return _Cells(table, column, is_kept).read()


class _Cells:
    """A column that is not plain numbers, by its distinct texts. `filled` counts those that are not missing."""

    def __init__(self, table: Table, column: int, is_kept: bool) -> None:
        self.table, self.column, self.name, self.is_kept = table, column, table.header[column], is_kept
        self.codes, self.texts = table.categories(column, blank=True)
        counts = zip(self.texts, np.bincount(self.codes).tolist(), strict=True)
        self.filled = {text: count for text, count in counts if not cell_values.is_nothing(text)}

    def read(self) -> Column:
        if not self.filled:
            return Column(EMPTY)
        if not self.is_kept and bookkeeping.kind_of_text(self.name) == bookkeeping.IDENTIFIER:
            return Column(bookkeeping.IDENTIFIER)  # Codes such as 45C9 and 185 are not mistyped numbers.
        if self.column in self.table.nominal:
            return self._yes_or_no() or self._categories()
        return self._yes_or_no() or self._quantities() or self._times() or self._ranges() or self._categories()

    def _share(self, test: Callable[[str], object]) -> float:
        return sum(count for text, count in self.filled.items() if test(text)) / sum(self.filled.values())

    def _rows(self, test: Callable[[str], object]) -> np.ndarray:
        return np.flatnonzero(np.array([text in self.filled and bool(test(text)) for text in self.texts])[self.codes])

    def _strays(self, test: Callable[[str], object]) -> np.ndarray:
        """Where "none" is no category, it marks a missing value, and needs no warning."""
        return self._rows(lambda text: text.casefold() != "none" and test(text))

    def _mapped(self, kind: str, known: Mapping[str, float | None]) -> Column:
        """The column with these values for its texts. Any other text is a stray."""
        values = np.array([known.get(text) for text in self.texts], np.float64)[self.codes]
        return Column(kind, values, self._strays(lambda text: known.get(text) is None))

    def _yes_or_no(self) -> Column | None:
        if "" in self.texts and len(ticks := set(map(str.casefold, self.filled))) == 1 and ticks <= set(TICK_MARKS):
            return self._mapped(TICKS, dict.fromkeys(self.filled, 1.0) | {"": 0.0})
        known = {text: cell_values.truth(text, short=True) for text in self.filled}
        has_words = any(cell_values.truth(text) is not None for text in self.filled)
        letters = {text.casefold() for text, value in known.items() if value is not None}
        if not (has_words or letters in ({"y", "n"}, {"t", "f"})) or not {0, 1} <= set(known.values()):
            return None
        others = [text for text, value in known.items() if value is None and text.casefold() != "none"]
        if self._share(others.__contains__) > _MOST_STRAYS or not all(map(cell_values.is_word, others)):
            return None
        return self._mapped(YES_NO, known)

    def _quantities(self) -> Column | None:
        parts = {text: found for text in self.filled if (found := cell_values.number_and_unit(text))}
        parts = {text: found for text, found in parts.items() if not cell_values.is_number(text)}
        if self._share(parts.__contains__) < 0.5 or len({number for number, _ in parts.values()}) <= 2:
            parts = {}  # A few cells such as "1O" or "5s" are mistakes, and "1st" and "2nd" are categories.
        units = Counter(unit for _, unit in parts.values())
        if len(units) > 1 and (len(self.filled) <= _FEW_VALUES or len(units) > len(parts) / 4):
            return None
        unit = max(units, key=units.__getitem__, default="")
        numbers = {text: text for text in self.filled if cell_values.is_number(text)}
        numbers |= {text: number for text, (number, own) in parts.items() if own == unit}
        others = [text for text in self.filled if text not in numbers]
        if self._share(numbers.__contains__) < 0.5 and len(numbers) < max(2 * len(others), 3):
            return None
        if len(self.filled) <= _FEW_VALUES and any(map(cell_values.limits, others)):  # Such as 0, 1, 2 and "3+".
            return None
        bounds = {text: limit for text in others if (limit := cell_values.bound(text)) is not None}
        words = {text for text in others if text not in bounds and cell_values.is_word(text)}
        # What is left is mistyped, and is refused with its place.
        respelled = [
            None if text not in self.filled or text in words or text in bounds else numbers.get(text, text)
            for text in self.texts
        ]
        values = numbers_of(self.table, self.column, respelled, self.codes)
        bounded = self._rows(bounds.__contains__)
        values[bounded] = [bounds[self.texts[code]] for code in self.codes[bounded]]
        return Column(NUMBERS, values, self._strays(words.__contains__), bounded, unit)

    def _times(self) -> Column | None:
        if self._share(cell_values.is_stamp) <= 0.5:
            return None
        lengths = {text: cell_values.seconds(text) for text in self.filled}
        if any(lengths.values()) and (self.is_kept or bookkeeping.is_duration(self.name)):
            return self._mapped(DURATIONS, lengths)
        if not self.is_kept:
            return Column(bookkeeping.CLOCK)
        days = days_of(list(self.filled))
        if np.isnan(days).any():  # Day and month cannot be told apart, so the dates can only be categories.
            return None
        return replace(self._mapped(NUMBERS, dict(zip(self.filled, days, strict=True))), is_date=True)

    def _ranges(self) -> Column | None:
        ranges = {text: found for text in self.filled if (found := cell_values.limits(text))}
        others = [text for text in self.filled if text not in ranges]
        if self._share(others.__contains__) > _MOST_STRAYS or not all(map(cell_values.is_word, others)):
            return None
        ordered = sorted(set(ranges.values()))
        # "<70" and "70+" have one limit, and ranges that overlap have no order.
        meanings = {(found, text.casefold().startswith(_BELOW)) for text, found in ranges.items()}
        if len(ordered) < max(len(meanings), 2) or any(one[1] > other[0] for one, other in pairwise(ordered)):
            return None
        return self._mapped(RANGES, {text: (low + high) / 2 for text, (low, high) in ranges.items()})

    def _categories(self) -> Column:
        keys = {text: name_key(text) for text in self.filled}
        number = {key: float(at) for at, key in enumerate(sorted(set(keys.values())))}
        if len(number) < 2:
            return Column(ONE_VALUE)
        if not self.is_kept and (kind := bookkeeping.kind_of_text(self.name)):
            return Column(kind)
        if not self.is_kept and (self.column not in self.table.nominal or len(number) > cell_values.MOST_CATEGORIES):
            if len(number) > cell_values.most_categories(sum(self.filled.values())):
                if (
                    self._share(cell_values.is_figures) > 0.5
                ):  # Such as "(1.5)" for -1.5. This refuses the first of them.
                    figures = [text if cell_values.is_figures(text) else None for text in self.texts]
                    numbers_of(self.table, self.column, figures, self.codes)
                return Column(MANY_VALUES)
            digits = [found[1] for text in self.filled if (found := _CODE.fullmatch(text))]
            if len(digits) == len(self.filled) and (
                len(number) > _FEW_VALUES or any(re.match(r"0\d", each) for each in digits)
            ):
                return Column(bookkeeping.IDENTIFIER)
        return replace(self._mapped(CATEGORIES, {text: number[key] for text, key in keys.items()}), levels=(*number,))
