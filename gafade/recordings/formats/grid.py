"""What the public data sets share: many files, each a plain grid of numbers, identified by their names."""

import io
import math
import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.csv

from gafade.errors import InputError
from gafade.files.packing import OverLimit, plain_name
from gafade.files.source import Source
from gafade.files.table import simplify
from gafade.progress import late_progress_bar, warn
from gafade.recordings.raw import LabelChange, Reading, ReadOptions

Parsed = TypeVar("Parsed")
_FIELDS = {"label": ("label", "activity"), "activity": ("activity",), "subject": ("subject",)}
_HEADER = re.compile(rb"(?:[ \t;]*(?:%[^\n]*)?\r?\n)*")


def matching(source: Source, pattern: re.Pattern[str]) -> list[tuple[str, re.Match[str]]]:
    """The files whose own names fit a pattern."""
    return [(name, match) for name in source.names if (match := pattern.fullmatch(plain_name(name).rpartition("/")[2]))]


def parse_files(
    source: Source,
    pattern: re.Pattern[str],
    reading: Reading,
    parse: Callable[[str, re.Match[str], bytes], Parsed],
    label: Callable[[re.Match[str], ReadOptions], LabelChange] | None = None,
) -> Iterator[Parsed]:
    """Parse every matching file, but for those that are damaged or are copies. `label` tells a damaged one's class."""

    def attempt(entry: tuple[str, re.Match[str]]) -> tuple[int, Parsed] | InputError:
        try:
            content = source.read(entry[0])
            return hash(content), parse(*entry, content)
        except OverLimit:
            raise
        except InputError as error:
            return error

    _warn_of_unused_columns(source, reading.options)
    entries = matching(source, pattern)
    reading.used.update(name for name, _ in entries)
    seen: dict[tuple[str, int], str] = {}
    bar = late_progress_bar(f"Reading {len(entries):,} files", reading.progress)
    with bar as update, ThreadPoolExecutor(2) as pool:  # Unpacking and parsing both release the interpreter lock.
        for done, ((name, match), result) in enumerate(zip(entries, pool.map(attempt, entries), strict=True), 1):
            update(done / len(entries))
            if isinstance(result, InputError):
                reading.damaged(name, result, [label(match, reading.options)] if label else [])
            elif seen.setdefault((match[0], result[0]), name) != name:
                reading.pass_over(name, "a copy of another file of the same name")
            else:
                yield result[1]


def _warn_of_unused_columns(source: Source, options: ReadOptions) -> None:
    """The option may be meant for other data of the same call, so it is no error."""
    for role, name in options.columns.items():
        if simplify(name) not in _FIELDS.get(role, ()):
            warn(
                f"{source.path}: has a fixed layout with no column {name!r}, so that is not its {role}. "
                "Its labels come from its own fields, label or activity."
            )


def read_grid(content: bytes, delimiter: str, columns: int) -> np.ndarray:
    """Parse lines of `columns` numbers, after a header of % comments if there is one. A line may end in semicolons."""
    content = content.removeprefix(b"\xef\xbb\xbf")
    header = _HEADER.match(content)
    body = content[header.end() if header else 0 :].rstrip()
    if b";" in body and delimiter != ";":
        body = body.replace(b";", b"")
    names = [str(column) for column in range(columns)]
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.float64())),
        )
        grid = np.column_stack([column.to_numpy() for column in table.columns])
        if np.isfinite(grid).all():
            return grid
    except pa.ArrowInvalid:
        pass
    return _read_line_by_line(content, delimiter, columns)


def _read_line_by_line(content: bytes, delimiter: str, columns: int) -> np.ndarray:
    rows = []
    for number, line in enumerate(content.splitlines(), 1):
        text = line.decode("latin-1").strip("; \t")
        if not text or text.startswith("%"):
            continue
        cells = text.split(delimiter)
        if len(cells) != columns:
            raise InputError(f"line {number} has {len(cells)} values, but {columns} are expected")
        rows.append([_number(cell, number) for cell in cells])
    if not rows:
        raise InputError("it holds no samples")
    return np.array(rows)


def _number(cell: str, line: int) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"line {line} has {cell.strip()[:40]!r}, which is not a number")
    return value
