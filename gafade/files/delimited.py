"""CSV, TSV and their relatives, a block at a time."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.csv

from gafade.errors import InputError
from gafade.files import head, rows
from gafade.files.bare import bare_head
from gafade.files.reading import FileReading
from gafade.files.table import Table

_DELIMITERS = ",;\t| "
_ROWS_BELOW = 4  # Rows of units, and the first row of values.
_NAMED = {"tab": "\t", "\\t": "\t", "space": " "}


def delimited_blocks(
    blocks: Iterator[str], name: str, reading: FileReading, is_header: head.IsHeader, of_samples: bool
) -> Iterator[Table]:
    """The table under the first line that `is_header` accepts; failing that, under the likeliest header.

    A table `of_samples` may have no header, or one of several rows.
    """
    text, found = "", None
    delimiters = _delimiters(reading)
    for block in blocks:
        text += block
        lines = text.split("\n", head.HEADER_WITHIN_LINES + _ROWS_BELOW)[:-1]
        found = _find_header(lines[: head.HEADER_WITHIN_LINES], delimiters, is_header)
        if (found and len(lines) > found[0] + _ROWS_BELOW) or len(lines) >= head.HEADER_WITHIN_LINES:
            break
    if not text.strip():
        raise InputError(f"{name}: is empty.")
    top, delimiter = _head(lines, found, delimiters, reading, of_samples)
    preamble = (*lines[: top.start], *top.implied)
    if top.is_prose:  # Its lines need not have one width, and are no damage.
        text, blocks = "\n" * top.start, iter(())
    ends_rows = of_samples and delimiter != ";" and all(line.endswith(";") for line in lines[top.start :][:3])
    line, marks = top.start + 1, dict[int, str]()
    for block in chain([text.split("\n", top.start)[-1]], blocks):
        block = block.replace(";\n", "\n") if ends_rows else block
        cells, numbers = rows.without_filler(*_parse(block, delimiter, len(top.names), name, line), top.written)
        table = Table(
            name, top.names, cells, numbers, "line", reading.options.decimal, delimiter != ";", marks, preamble
        )
        line += block.count("\n")
        yield table


def _head(
    lines: list[str], found: tuple[int, str] | None, delimiters: str, reading: FileReading, of_samples: bool
) -> tuple[head.Head, str]:
    assumed = reading.assumed_header
    if not found and (bare := _delimiter_of_bare_rows(lines[0], delimiters, len(assumed))):
        reading.guess(f"no header: the columns are taken to be {', '.join(assumed)}")
        return head.Head(assumed, assumed, 0), bare
    if reading.is_of_features and (bare_top := _bare_head(lines, delimiters)):
        return bare_top
    if not found and of_samples:
        split = {each: [_split(line.removesuffix(";"), each) for line in lines] for each in delimiters}
        starts = {each: start for each in delimiters if (start := head.first_numbers(split[each])) is not None}
        if starts:
            # Decimal commas would cut every number in two, and a space may only follow the true delimiter.
            is_spaced = ", " in lines[min(starts.values())]
            delimiter = min(starts, key=lambda each: (starts[each], each == ("," if not is_spaced else " ")))
            if top := head.head_of_samples(split[delimiter], reading):
                return top, delimiter
    at, delimiter = found or _widest(lines, delimiters, reading.is_of_features)
    cells = [_split(line, delimiter) for line in lines]
    top = head.head_at(cells, at, reading, of_samples)
    if reading.is_of_features and _has_row_names(cells[at], cells[top.start :]):
        top = replace(top, names=("", *top.names), written=("", *top.written))
    return replace(top, is_prose=of_samples and not found), delimiter


def _bare_head(lines: list[str], delimiters: str) -> tuple[head.Head, str] | None:
    """Commas come after the delimiters that decimal commas need, and spaces last. One column has none at all."""
    for delimiter in sorted(delimiters, key=lambda each: (each == " ", each == ",")):
        if 2 * sum(delimiter in line.strip() for line in lines) > sum(map(bool, lines)):
            break
    else:
        delimiter = delimiters[0]
    top = bare_head([_split(line, delimiter) for line in lines])
    return (top, delimiter) if top else None


def _has_row_names(header: list[str], below: list[list[str]]) -> bool:
    """R writes a name before each row, and none above those."""
    rows = list(filter(None, below))
    is_wider = all(len(row) == len(header) + 1 and row[-1] for row in rows)
    names = [row[0] for row in rows]
    counts = names == [str(at + 1) for at in range(len(rows))]
    return is_wider and len(set(names)) == len(names) > 1 and (counts or not head.numbers_in(names))


def _delimiters(reading: FileReading) -> str:
    if (given := reading.options.delimiter) is None:
        return _DELIMITERS
    if len(delimiter := _NAMED.get(given.lower(), given)) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise InputError(f"`delimiter` takes one character, tab or space, not {given!r}.")
    return delimiter


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _find_header(lines: list[str], delimiters: str, is_header: head.IsHeader) -> tuple[int, str] | None:
    # Spaces are tried last, on their own: a title may well name the columns in a sentence.
    for group in (delimiters.replace(" ", ""), " " * (" " in delimiters)):
        for at, line in enumerate(lines):
            for delimiter in sorted(group, key=line.count, reverse=True):
                if delimiter in line and is_header(head.header_of(_split(line, delimiter))):
                    return at, delimiter
    return None


def _delimiter_of_bare_rows(line: str, delimiters: str, width: int) -> str | None:
    """The delimiter that cuts a line into `width` numbers."""
    for delimiter in delimiters:
        cells = _split(line, delimiter)
        if width and len(cells) == width and all(re.fullmatch(r"[-+.,\deE ]+", cell) for cell in cells):
            return delimiter
    return None


def _widest(lines: list[str], delimiters: str, may_lack_one: bool) -> tuple[int, str]:
    """The first line with the most cells. With `may_lack_one`, the header of the first column may be missing."""
    unspaced = [each for each in delimiters if each != " " and (not may_lack_one or each in "".join(lines))]
    choices = [(at, each) for at in range(min(len(lines), 20)) for each in unspaced or delimiters[-1]]
    widths = [sum(map(bool, _split(lines[at], each))) for at, each in choices]
    least = max(widths) - (may_lack_one and max(widths) > 3)
    return next(choice for choice, width in zip(choices, widths, strict=True) if width >= least)


def _parse(
    block: str, delimiter: str, width: int, name: str, first_line: int
) -> tuple[list[pa.ChunkedArray], np.ndarray]:
    """Arrow parses a regular block quickly. Anything else goes to the csv module, which knows each row's line."""
    if delimiter != " " and not ('"' in block and re.search(f'[{re.escape(delimiter)}] +"', block)):
        names = [str(column) for column in range(width)]
        try:
            table = pyarrow.csv.read_csv(
                io.BytesIO(block.encode()),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**26),
                pyarrow.csv.ParseOptions(delimiter=delimiter),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
            if table.num_rows == block.count("\n") and block.count('"') % 2 == 0:
                return table.columns, first_line + np.arange(table.num_rows)
        except pa.ArrowInvalid:
            pass
    return rows.squared_off(_numbered_rows(block, delimiter, name, first_line), width, f"{name}, line")


def _numbered_rows(block: str, delimiter: str, name: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    # A last line of its own shows whether a quotation mark was left open and swallowed the rows after it.
    reader = csv.reader(io.StringIO(block + "\x1e\n"), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for row in reader:
            if row == ["\x1e"]:
                return
            if "\x1e" in "".join(row[-1:]):
                break
            yield line, row
            line = first_line + reader.line_num
    except csv.Error:
        pass
    raise InputError(f"{name}, line {line}: has a quotation mark that is never closed. Close or remove it.")
