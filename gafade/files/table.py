"""A table whose cells are converted on request, with errors that name the file, the line and the column."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gafade.errors import InputError, listing
from gafade.files import numbers


def simplify(name: str) -> str:
    """A column's name without its letter case, accents, spaces or punctuation: words joined by underscores."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold()))


def tidy(text: str) -> str:
    """Text without invisible differences, such as extra spaces."""
    return " ".join(unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "").split())


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of text or of typed values. `lines` numbers each row as the user sees it; None counts from 1.

    `decimal` is the decimal mark that the user gave. `point_is_usual` says that 1.234 needs no further evidence.
    `preamble` has the lines above the values, and `title` is the worksheet's. A format may declare `nominal` columns,
    and have a `usual_label`. `names_rows` is the column by which another table was joined. If it `is_sparse`, a
    column that it lacks holds zeros. If it `has_windows`, the column "window" numbers those. `files` has the file of
    each row, where several were joined.
    """

    name: str
    header: tuple[str, ...]
    cells: tuple[pa.ChunkedArray, ...]
    lines: np.ndarray | None = None
    line_word: str = "row"
    decimal: str | None = None
    point_is_usual: bool = True
    marks: dict[int, str] = field(default_factory=dict)
    preamble: tuple[str, ...] = ()
    title: str = ""
    column_word: str = "column"
    nominal: frozenset[int] = frozenset()
    usual_label: int | None = None
    names_rows: int | None = None
    is_sparse: bool = False
    has_windows: bool = False
    files: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.cells[0]) if self.cells else 0

    @property
    def row_numbers(self) -> np.ndarray:
        """The number by which the user knows each row."""
        return np.arange(1, len(self) + 1) if self.lines is None else self.lines

    def rows(self, start: int, stop: int | None) -> "Table":
        """Some of the rows, which keep their numbers."""
        cells = tuple(column[start:stop] for column in self.cells)
        files = None if self.files is None else self.files[start:stop]
        return replace(self, cells=cells, lines=self.row_numbers[start:stop], files=files)

    def with_column(self, name: str, cells: pa.ChunkedArray) -> "Table":
        """The table with another last column, or with other cells in the column of that name."""
        at = self.find(name)
        if at is None:
            return replace(self, header=(*self.header, name), cells=(*self.cells, cells))
        return replace(self, cells=(*self.cells[:at], cells, *self.cells[at + 1 :]))

    def follows_blank(self, rows: np.ndarray) -> np.ndarray:
        """Which of some rising rows have a blank line, a comment or a repeated header since the one before."""
        if self.lines is None or self.lines[rows[-1]] - self.lines[rows[0]] == rows[-1] - rows[0]:
            return np.zeros(len(rows), bool)
        skipped = self.lines[rows] - rows
        return np.diff(skipped, prepend=skipped[0]) > 0

    def where(self, row: int, column: int | None = None) -> str:
        """A place, for messages."""
        line = row + 1 if self.lines is None else self.lines[row]
        file = self.name if self.files is None else self.files[row]
        return f"{file}, {self.line_word} {line}" + (
            "" if column is None else f", {self.column_word} {self.header[column]!r}"
        )

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is present, however it is spelled."""
        simple = [simplify(name).replace("_", "") for name in self.header]
        for name in names:
            exact = [at for at, each in enumerate(self.header) if each == name]
            found = exact or [at for at, each in enumerate(simple) if each and each == simplify(name).replace("_", "")]
            if len(found) > 1:
                raise InputError(f"{self.name}: has {len(found)} columns named {name!r}. Rename or remove all but one.")
            if found:
                return found[0]
        return None

    def require(self, names: Sequence[str], fix: str) -> int:
        """The same, for a column that must be there."""
        if (column := self.find(*names)) is None:
            raise InputError(f"{self.name}: has no column {names[0]!r}, only {listing(self.header, 12)}. {fix}")
        return column

    def is_text(self, column: int) -> bool:
        """Whether a column's cells are still text."""
        kind = self.cells[column].type
        kind = kind.value_type if pa.types.is_dictionary(kind) else kind
        return pa.types.is_string(kind) or pa.types.is_large_string(kind)

    def has_digits(self, column: int) -> bool:
        """Whether any cell of a column starts like a number."""
        cells = self.cells[column]
        if not self.is_text(column):
            return cells.null_count < len(cells)
        return bool(pc.any(pc.match_substring_regex(cells.cast(pa.string()), r"^\W*\d")).as_py())

    def categories(self, column: int, *, blank: bool = False) -> tuple[np.ndarray, list[str]]:
        """Each row's index into the column's distinct texts. An empty cell is an error unless `blank` allows it."""
        numbering: dict[str, int] = {}
        parts = [np.empty(0, np.int32)]
        for chunk in self.cells[column].chunks:
            encoded = chunk if pa.types.is_dictionary(chunk.type) else chunk.dictionary_encode()
            texts = [*map(as_text, encoded.dictionary.to_pylist()), ""]
            indices = encoded.indices.cast(pa.int32()).fill_null(len(texts) - 1).to_numpy()
            lookup = np.zeros(len(texts), np.int32)
            for used in np.flatnonzero(np.bincount(indices, minlength=1)):
                lookup[used] = numbering.setdefault(texts[used], len(numbering))
            parts.append(lookup[indices])
        codes = np.concatenate(parts)
        if "" in numbering and not blank:
            row = int((codes == numbering[""]).argmax())
            raise InputError(
                f"{self.where(row, column)}: is empty. Every row needs a value here, so fill in the empty cells."
            )
        return codes, list(numbering)

    def texts(self, column: int, *, blank: bool = False) -> list[str]:
        """Each row's text."""
        codes, names = self.categories(column, blank=blank)
        return [names[code] for code in codes]

    def numbers(self, column: int, *, blank: bool = True) -> np.ndarray:
        """A column as numbers, with NaN for empty cells if `blank` allows them. Whole numbers may stay integers."""
        cells = self.cells[column]
        try:
            values = self._parse(column) if self.is_text(column) else _typed_numbers(cells)
        except numbers.BadCell as bad:
            shown = str(cells[bad.row].as_py()).strip()[:40]
            raise InputError(f"{self.where(bad.row, column)}: {shown!r} {bad.cause}") from None
        if values.dtype.kind == "f" and (wrong := np.isinf(values) if blank else ~np.isfinite(values)).any():
            raise InputError(f"{self.where(int(wrong.argmax()), column)}: is empty or not a finite number.")
        return values

    def _parse(self, column: int) -> np.ndarray:
        text = self.cells[column].cast(pa.string())
        if not (mark := self.decimal or self.marks.get(column)):
            mark = numbers.decimal_mark(text)
            if not mark and (doubtful := numbers.first_doubtful(text, self.point_is_usual)) is not None:
                others = (self.cells[at][:2000].cast(pa.string()) for at in range(len(self.cells)) if self.is_text(at))
                if len(marks := {*map(numbers.decimal_mark, others), *self.marks.values()} - {None}) != 1:
                    raise numbers.BadCell(
                        doubtful, "may be a decimal or have a thousands mark. Give `decimal='.'` or `decimal=','`"
                    )
                mark = marks.pop()
            if mark:
                self.marks[column] = mark
        return numbers.parse(text, mark or ".")


def _typed_numbers(cells: pa.ChunkedArray) -> np.ndarray:
    kind = cells.type
    if pa.types.is_temporal(kind) or pa.types.is_nested(kind) or pa.types.is_binary(kind):
        raise numbers.BadCell(0, "is not a number.")
    if (pa.types.is_signed_integer(kind) and not cells.null_count) or pa.types.is_float32(kind):
        return cells.to_numpy()
    return pc.cast(cells, pa.float64(), safe=False).to_numpy()


def as_text(value: object) -> str:
    """A cell as a name. A whole number has no decimal point."""
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() else str(value)
    return "" if value is None else tidy(str(value))
