"""Opening a table of new rows for a run's model, a block at a time."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files import numbers
from gafade.files.head import is_numbered
from gafade.files.read import frame_table, joined, table_blocks
from gafade.files.source import Source
from gafade.files.table import Table, simplify
from gafade.progress import warn
from gafade.tables.header import only_file, row_of_words
from gafade.tables.names import quoted, respelled
from gafade.tables.opening import NUMBERED
from gafade.tables.reading import TableOptions, TableReading
from gafade.tables.two_files import TOTALS, turned
from gafade.text import cell_values

_KEPT_OPTIONS = ("encoding", "delimiter", "sheet", "fall_labels")
_ROWS_COMPARED = 200


@dataclass
class NewRows(TableReading):
    """A reading that needs the chosen `features`. `trained` is the run's description of its data."""

    knows_header = True
    features: Sequence[str] = ()
    trained: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, features: Sequence[str], trained: Mapping[str, Any], options: Mapping[str, Any]) -> "NewRows":
        """The options that the run was read with hold, unless others are given."""
        kept = {name: value for name, value in trained.get("reading", {}).items() if name in _KEPT_OPTIONS}
        return cls(options=TableOptions(**kept | dict(options)), features=features, trained=trained)

    def keeps_empty_rows(self, header: Sequence[str]) -> bool:
        return set(respelled(header, self.features)) == set(self.features)

    def blocks(self, data: Any) -> Iterator[Table]:
        """The rows in order. Each block has every feature once."""
        blocks = self._opened(data)
        first = next((block for block in blocks if len(block)), None)
        if first is None:
            raise InputError(f"{data if isinstance(data, str | os.PathLike) else 'The DataFrame'}: has no rows.")
        if self._has_features_as_rows(first):
            first = turned(joined([first, *blocks]), self, range(1, len(first.header)))
        header = self._names_of(first) if is_numbered(first.header) else respelled(first.header, self.features)
        first = self._without_descriptions(self._with_unlisted(replace(first, header=header)))
        self._require_features(first)
        yield from _without_ending(chain([first], (replace(block, header=header) for block in blocks)))

    def decimal_of(self, table: Table, column: int, trained: str | None) -> str | None:
        """A column's decimal mark: as the user gave it, as the file shows it, or else as in training."""
        if table.decimal or not table.is_text(column):
            return table.decimal
        for at in (column, *(table.header.index(name) for name in self.features)):
            if at not in table.marks and table.is_text(at):
                mark = numbers.decimal_mark(table.cells[at].cast(pa.string()))
                table.marks.update({at: mark} if mark else {})
            if column in table.marks:
                return table.marks[column]
        if len(set(table.marks.values())) == 1:
            return next(iter(table.marks.values()))
        # Between semicolons, 1,234 may well be a decimal, whatever the training table had.
        return trained if table.point_is_usual or trained == "," else None

    def _opened(self, data: Any) -> Iterator[Table]:
        if hasattr(data, "reset_index"):
            yield frame_table(data, self)
        elif not isinstance(data, str | os.PathLike):
            raise InputError(f"A table comes from a path or a DataFrame, not from a {type(data).__name__}.")
        else:
            with Source(data) as source:
                yield from table_blocks(source, only_file(source), self, self._fit_as_header)

    def _fit_as_header(self, cells: Sequence[str]) -> int:
        fit = len(set(self.features) & set(respelled(cells, self.features)))
        return fit if 2 * fit >= len(self.features) else 0

    def _has_features_as_rows(self, table: Table) -> bool:
        if set(self.features) & set(table.header) or not table.is_text(0) or len(table.header) < 2:
            return False
        return set(self.features) <= set(table.texts(0, blank=True))

    def _names_of(self, table: Table) -> tuple[str, ...]:
        """Without a header, the columns must stand as in training. The label's may be left out."""
        trained = self.trained or {}
        names = [f"column_{at + 1}" for at in range(trained.get("numbered_columns", 0))]
        for known in (names, [name for name in names if name != trained.get("label_column")]):
            if len(known) == len(table.header):
                return tuple(known)
        if names:
            cause = f"{len(table.header)} columns, where the training table had {len(names)}"
        elif all(map(NUMBERED.fullmatch, self.features)):
            cause = "the run does not say where the training table had its label"
        else:
            cause = "the training table had one"
        raise InputError(f"{table.name}: has no header, and {cause}. Add a line that names {quoted(self.features)}.")

    def _with_unlisted(self, table: Table) -> Table:
        """LIBSVM text does not list a zero, so its last columns may be in no row."""
        if not table.is_sparse:
            return table
        unlisted = [name for name in self.features if name not in table.header and name.startswith("feature_")]
        zeros = [pa.chunked_array([np.zeros(len(table))])] * len(unlisted)
        return replace(table, header=(*table.header, *unlisted), cells=(*table.cells, *zeros))

    def _without_descriptions(self, table: Table) -> Table:
        """A first row that has a word of its own for every feature, also above numbers, holds no values."""
        row = row_of_words(table) if len(table) > 1 else None
        if row is None or len(self.features) < 2:
            return table
        columns = [at for at, name in enumerate(table.header) if name in self.features]
        below = {at: table.rows(1, _ROWS_COMPARED).categories(at, blank=True)[1] for at in columns}
        has_numbers = [at for at in columns if any(map(cell_values.is_number, below[at]))]
        words = [at for at in columns if not cell_values.is_nothing(row[at])]
        if len(words) < 2 or not set(words) & set(has_numbers) or any(row[at] in below[at] for at in words):
            return table
        warn(f"{table.where(0)} describes the columns, and is skipped.")
        return self._without_descriptions(table.rows(1, None))

    def _require_features(self, table: Table) -> None:
        missing = [name for name in self.features if name not in table.header]
        if missing:
            raise InputError(
                f"{table.name}: has no column {quoted(missing)}, which the run's model needs. It has "
                f"{quoted(table.header)}. A column whose values are not known may be empty."
            )
        repeated = [name for name in self.features if table.header.count(name) > 1]
        if repeated:
            raise InputError(f"{table.name}: has two columns named {quoted(repeated)}. Rename or remove one.")


def _without_ending(blocks: Iterator[Table]) -> Iterator[Table]:
    """Spreadsheets end a table in empty rows, and people in a row of totals. A block waits until the next is known."""
    last = next(blocks)
    for block in filter(len, blocks):
        if _filled_rows(block):
            yield _with_blank_lines_told(last)
            last = block
        else:
            last = joined([last, block])
    rows = _filled_rows(last) or len(last)
    if rows < len(last):
        warn(f"{last.where(rows)}: the empty rows from here on are left out. Write NA for a missing value.")
    *above, first_cell = last.rows(max(rows - _ROWS_COMPARED, 0), rows).texts(0, blank=True)
    if simplify(first_cell) in TOTALS and above and first_cell not in above:
        raise InputError(
            f"{last.where(rows - 1)}: seems to be a row of totals. Remove it, or move it up if it is none."
        )
    yield _with_blank_lines_told(last.rows(0, rows))


def _filled_rows(table: Table) -> int:
    """How many rows there are up to the last that has any text. Only a text file ends in rows without."""
    if table.line_word != "line" or not all(map(table.is_text, range(len(table.cells)))):
        return len(table)
    rows = len(table)
    while rows and not any(str(cells[rows - 1].as_py()).strip() for cells in table.cells):
        rows -= 1
    return rows


def _with_blank_lines_told(table: Table) -> Table:
    """In a table of one column, a spreadsheet writes a missing value as a blank line."""
    if len(table.header) == 1 and table.line_word == "line":
        for row in np.flatnonzero(table.follows_blank(np.arange(len(table))))[:1].tolist():
            warn(f"{table.where(row)}: follows a blank line, which is no row. Write NA for a missing value.")
    return table
