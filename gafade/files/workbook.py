"""Worksheets of xlsx, xls, xlsb and ods files."""

import datetime
import io
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import python_calamine

from gafade.errors import InputError, listing
from gafade.files import head, unused
from gafade.files.bare import bare_head
from gafade.files.packing import Budget
from gafade.files.reading import FileReading
from gafade.files.table import Table, tidy

Cells = list[list[Any]]


def workbook_table(
    content: bytes, name: str, budget: Budget, reading: FileReading, is_header: head.IsHeader, of_samples: bool
) -> Table:
    """The table on the one sheet that has a fitting header, or on the sheet that was asked for."""
    try:
        if content.startswith(b"PK"):
            budget.admit(zipfile.ZipFile(io.BytesIO(content)), name)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        title, sheet = _pick_sheet(book, name, reading, is_header)
        cells = sheet.to_python(skip_empty_area=False)
        reading.note_unused(unused.SHEET, [other for other in book.sheet_names if other != sheet.name])
    except python_calamine.PasswordError:
        raise InputError(f"{name}: is encrypted. Save it without a password.") from None
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError, python_calamine.CalamineError, OSError) as error:
        raise InputError(f"{name}: not a readable workbook ({error}).") from error
    return replace(_table(cells, name, reading, is_header, of_samples), title=title)


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, datetime.timedelta):
        with suppress(OverflowError):
            value = (datetime.datetime.min + value).time()
    if type(value) is datetime.date:  # A time stamp at midnight.
        value = datetime.datetime.combine(value, datetime.time())
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    return str(value)


def _header_row(cells: Cells, is_header: head.IsHeader) -> tuple[int, int]:
    """How well the first fitting row fits, and its index; (0, 0) if none does."""
    for at, row in enumerate(cells[: head.HEADER_WITHIN_LINES]):
        if fit := is_header(head.header_of(list(map(_text, row)))):
            return fit, at
    return 0, 0


def _pick_sheet(book: Any, name: str, reading: FileReading, is_header: head.IsHeader) -> tuple[str, Any]:
    titles = [each.name for each in book.sheets_metadata if each.typ == python_calamine.SheetTypeEnum.WorkSheet]
    if not titles:
        raise InputError(f"{name}: has no worksheet.")
    wanted = reading.options.sheet
    if named := [title for title in titles if wanted and title.casefold() == wanted.casefold()]:
        return "", book.get_sheet_by_name(named[0])
    if len(titles) == 1:
        return titles[0], book.get_sheet_by_name(titles[0])
    if wanted:
        raise InputError(f"{name}: has no sheet {wanted!r}, only {listing(titles)}.")
    sheets, ranks = {title: book.get_sheet_by_name(title) for title in titles}, {}
    for title, sheet in sheets.items():
        fit, _ = _header_row(sheet.to_python(nrows=head.HEADER_WITHIN_LINES), is_header)
        ranks[title] = fit > 0, reading.sheet_rank(title, fit), sheet.height > 0
    best = [title for title in titles if ranks[title] == max(ranks.values())]
    if len(best) > 1 and ranks[best[0]][0]:
        raise InputError(f"{name}: has a table on each of {listing(best)}. Name one with `sheet`.")
    return best[0], sheets[best[0]]


def _table(cells: Cells, name: str, reading: FileReading, is_header: head.IsHeader, of_samples: bool) -> Table:
    fit, at = _header_row(cells, is_header)
    top = [
        list(map(_text, row))
        for row in cells[: at + 8 if fit and not reading.is_of_features else head.HEADER_WITHIN_LINES]
    ]
    if not any(map(any, top)):
        raise InputError(f"{name}: is empty.")
    found = bare_head(top) if reading.is_of_features else None
    found = found or (head.head_of_samples(top, reading) if of_samples and not fit else None)
    if not found:
        at = at if fit else max(range(len(top)), key=lambda at: sum(map(bool, top[at][reading.is_of_features :])))
        found = head.head_at(top, at, reading, of_samples)
    preamble = (*(" ".join(row) for row in top[: found.start]), *found.implied)
    if of_samples:
        head.note_lines_above(preamble[: found.first_line], reading)
    lines = [line for line in range(found.start, len(cells)) if not _is_filler(cells[line], found.written)]
    columns = zip(*(cells[line] for line in lines), strict=True) if lines else [()] * len(found.names)
    return Table(
        name,
        found.names,
        tuple(map(_column, columns)),
        np.add(lines, 1),
        "row",
        reading.options.decimal,
        preamble=preamble,
    )


def _is_filler(row: Sequence[Any], header: Sequence[str]) -> bool:
    """An empty row, or the header again."""
    if not isinstance(row[0], str) or not isinstance(row[-1], str):
        return False
    return all(isinstance(cell, str) for cell in row) and tuple(map(tidy, row)) in (("",) * len(row), header)


def _column(cells: Sequence[Any]) -> pa.ChunkedArray:
    """Numbers stay numbers, which saves printing and parsing them. Any other column becomes text."""
    kinds = set(map(type, cells))
    if kinds == {float}:
        return pa.chunked_array([np.array(cells)])
    if kinds == {float, str} and all(cell == "" for cell in cells if isinstance(cell, str)):
        return pa.chunked_array([pa.array([None if cell == "" else cell for cell in cells], pa.float64())])
    return pa.chunked_array([pa.array(list(map(_text, cells)), pa.string())])
