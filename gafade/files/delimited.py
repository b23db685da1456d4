"""CSV, TSV and their relatives, a block at a time."""

import csv
import io
import re
from collections import Counter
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
from gafade.files.stray_lines import StrayLines
from gafade.files.table import Table

_DELIMITERS = "\t;|, "  # Of those that fit equally well, the first is taken.
_CELLS_JUDGED = 30
_ROWS_BELOW = 4  # Rows of units, and the first row of values.
_NAMED = {"tab": "\t", "\\t": "\t", "space": " "}


def delimited_blocks(
    blocks: Iterator[str], name: str, reading: FileReading, is_header: head.IsHeader, of_samples: bool
) -> Iterator[Table]:
    """The table under the first line that `is_header` accepts; failing that, under the likeliest header.

    A table `of_samples` may have no header, or one of several rows, and a few stray lines.
    """
    text, delimiters = "", _delimiters(reading)
    for block in blocks:
        text += block
        lines = text.split("\n", head.HEADER_WITHIN_LINES + _ROWS_BELOW)[:-1]
        header_line, candidates = _find_header(lines[: head.HEADER_WITHIN_LINES], delimiters, is_header)
        has_rows_below = header_line is not None and len(lines) > header_line + _ROWS_BELOW
        if (has_rows_below and not of_samples) or len(lines) >= head.HEADER_WITHIN_LINES:
            break
    if not text.strip():
        raise InputError(f"{name}: is empty.")
    delimiter = _best_delimiter(lines, candidates)
    top = _head(lines, header_line, delimiter, reading, of_samples)
    preamble = (*lines[: top.start], *top.implied)
    if top.is_prose:  # Its lines need not have one width, and are no damage.
        text, blocks = "\n" * top.start, iter(())
    ends_rows = of_samples and delimiter != ";" and all(line.endswith(";") for line in lines[top.start :][:3])
    line, marks, strays = top.start + 1, dict[int, str](), None
    if of_samples and not top.is_prose:
        first_rows = [_split(each.removesuffix(";"), delimiter) for each in lines[top.start :]]
        strays = StrayLines(first_rows, len(top.names), name, reading)
        head.note_lines_above(lines[: top.first_line], reading)
    for block in chain([text.split("\n", top.start)[-1]], blocks):
        block = block.replace(";\n", "\n") if ends_rows else block
        columns, numbers, too_wide = _parse(block, delimiter, len(top.names), name, line, strays)
        cells, numbers = rows.without_filler(columns, numbers, top.written, reading.keeps_empty_rows(top.names))
        if strays:
            cells, numbers = strays.without(cells, numbers, too_wide, block, line)
        table = Table(
            name, top.names, cells, numbers, "line", reading.options.decimal, delimiter != ";", marks, preamble
        )
        line += block.count("\n")
        yield table


def _best_delimiter(lines: list[str], candidates: str) -> str:
    """The one that makes the most of the lines into rows of one width, whose cells are numbers or plain text."""
    present = [delimiter for delimiter in candidates if any(delimiter in line.strip() for line in lines)]
    if len(present) < 2:
        return (present or candidates)[0]

    def fit(delimiter: str) -> float:
        by_width = Counter[int]()
        for line in lines:
            cells = _split(line.removesuffix(";"), delimiter)
            judged = cells[:_CELLS_JUDGED]
            if len(cells) > 1:
                by_width[len(cells)] += round(100 * sum(map(_fit_of_cell, judged)) / len(judged))
        return max(by_width.values(), default=0)

    return max(present, key=fit)


def _fit_of_cell(cell: str) -> int:
    """A cell that still holds a delimiter suggests that the line was cut at the wrong one."""
    if head.numbers_in([cell]):
        return 2
    return 0 if re.search(r"[,;\t|]", cell) else 1


def _head(
    lines: list[str], header_line: int | None, delimiter: str, reading: FileReading, of_samples: bool
) -> head.Head:
    """`header_line` is the line of a header that the caller knows, if there is one."""
    cells = [_split(line, delimiter) for line in lines]
    assumed = reading.header_above(cells[0]) if header_line is None else ()
    if assumed:
        return head.Head(assumed, assumed, 0)
    is_known = reading.knows_header and header_line is not None
    top = bare_head(cells) if reading.is_of_features and not is_known else None
    if not top and header_line is None and of_samples:
        top = head.head_of_samples([_split(line.removesuffix(";"), delimiter) for line in lines], reading)
    if top:
        return top
    at = _widest(cells, reading.is_of_features) if header_line is None else header_line
    top = head.head_at(cells, at, reading, of_samples)
    if reading.is_of_features and _has_row_names(cells[at], cells[top.start :]):
        top = replace(top, names=("", *top.names), written=("", *top.written))
    return replace(top, is_prose=of_samples and header_line is None)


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


def _find_header(lines: list[str], delimiters: str, is_header: head.IsHeader) -> tuple[int | None, str]:
    """The first line that is a known header, and the delimiters that make it one; or else None, and all of them."""
    # Spaces are tried last, on their own: a title may well name the columns in a sentence.
    for group in (delimiters.replace(" ", ""), " " if " " in delimiters else ""):
        for at, line in enumerate(lines):
            fitting = [mark for mark in group if mark in line and is_header(head.header_of(_split(line, mark)))]
            if fitting:
                return at, "".join(fitting)
    return None, delimiters


def _widest(cells: list[list[str]], may_lack_one: bool) -> int:
    """The first line with the most cells. With `may_lack_one`, the header of the first column may be missing."""
    widths = [sum(map(bool, row)) for row in cells[:20]]
    least = max(widths)
    if may_lack_one and least > 3:
        least -= 1
    return next(at for at, width in enumerate(widths) if width >= least)


def _parse(
    block: str, delimiter: str, width: int, name: str, first_line: int, strays: StrayLines | None
) -> tuple[list[pa.ChunkedArray], np.ndarray, list[int]]:
    """The columns, the line of each row, and the stray lines that were too wide to be rows.

    Arrow parses a regular block quickly. Anything else goes to the csv module, which knows each row's line.
    """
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
                return table.columns, first_line + np.arange(table.num_rows), []
        except pa.ArrowInvalid:
            pass
    numbered = dict(_numbered_rows(block, delimiter, name, first_line))
    too_wide = [line for line, row in numbered.items() if strays and rows.is_wider(row, width) and strays.takes(row)]
    for line in too_wide:
        del numbered[line]
    return *rows.squared_off(numbered.items(), width, f"{name}, line"), too_wide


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
