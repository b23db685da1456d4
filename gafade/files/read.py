"""Opening a table of any supported kind."""

import io
import posixpath
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files import decoding, numpy_files
from gafade.files.arff import arff_table, is_arff
from gafade.files.binary import JSON, foreign_kind
from gafade.files.delimited import delimited_blocks
from gafade.files.edge_impulse import edge_impulse_table, is_edge_impulse
from gafade.files.head import IsHeader
from gafade.files.libsvm import is_libsvm, libsvm_table
from gafade.files.matlab import matlab_table
from gafade.files.packing import plain_name
from gafade.files.reading import FileReading
from gafade.files.source import Source
from gafade.files.table import Table, tidy
from gafade.files.whole import whole_text
from gafade.files.workbook import workbook_table
from gafade.text.names import FRAME

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".parquet", ".pq", ".mat", *numpy_files.SUFFIXES, *WORKBOOKS)
MAX_ROWS = 500_000_000
START_BYTES = 512
_ROWS_PER_BLOCK = 2**18


def is_note(name: str) -> bool:
    """Whether a file is a README or a licence, which may have the suffix of a table."""
    return posixpath.basename(name).lower().startswith(("readme", "licen"))


def table_blocks(
    source: Source, name: str, reading: FileReading, is_header: IsHeader, of_samples: bool = False
) -> Iterator[Table]:
    """A file's table in blocks of rows, of which there is at least one. The kind is detected from the content."""
    described = source.describe(name)
    with source.open(name) as file:
        start = file.peek(START_BYTES)[:START_BYTES]  # type: ignore[attr-defined]
        if start.startswith(b"MATLAB ") or (plain_name(name).lower().endswith(".mat") and b"\0" in start):
            yield matlab_table(file.read(), described, source.budget(name), reading, is_header)
        elif numpy_files.is_numpy(name, start):
            yield numpy_files.numpy_table(file.read(), described, source.budget(name), reading, is_header)
        elif of_samples and (is_edge_impulse(start) or foreign_kind(name, start) == JSON):
            yield edge_impulse_table(file, described)
        elif what := foreign_kind(name, start):
            raise InputError(f"{described}: is {what}.")
        elif start.startswith(b"PAR1"):
            yield from _parquet_blocks(file if file.seekable() else io.BytesIO(file.read()), described, reading)
        elif start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            yield workbook_table(file.read(), described, source.budget(name), reading, is_header, of_samples)
        else:
            yield from _text_tables(
                decoding.text_blocks(file, described, reading), described, reading, is_header, of_samples
            )


def _text_tables(
    blocks: Iterator[str], name: str, reading: FileReading, is_header: IsHeader, of_samples: bool
) -> Iterator[Table]:
    first = next(blocks, "")
    blocks = chain([first], blocks)
    if reading.is_of_features and is_arff(first):
        yield arff_table(whole_text(blocks, name), name, reading)
    elif reading.is_of_features and is_libsvm(first):
        yield libsvm_table(whole_text(blocks, name), name)
    else:
        yield from delimited_blocks(blocks, name, reading, is_header, of_samples)


def may_have_blocks(source: Source, name: str) -> bool:
    """Whether a file may come in several blocks. Workbooks, JSON, MATLAB and NumPy files are always read whole."""
    is_whole = plain_name(name).lower().endswith((".mat", ".json", *numpy_files.SUFFIXES, *WORKBOOKS))
    return not is_whole and (is_packed(name) or source.size(name) > decoding.BLOCK_BYTES)


def is_packed(name: str) -> bool:
    """Whether a file holds several times more than text of its size."""
    return plain_name(name) != name or name.lower().endswith((".parquet", ".pq", ".mat", ".npz"))


def read_table(source: Source, name: str, reading: FileReading, is_header: IsHeader) -> Table:
    """A file's whole table."""
    return joined(table_blocks(source, name, reading, is_header))


def joined(blocks: Iterable[Table]) -> Table:
    """One table from the blocks of a file."""
    parts = list(blocks)
    cells = tuple(
        pa.chunked_array([chunk for part in parts for chunk in part.cells[column].chunks], parts[0].cells[column].type)
        for column in range(len(parts[0].cells))
    )
    lines = [part.lines for part in parts if part.lines is not None]
    return replace(parts[0], cells=cells, lines=np.concatenate(lines) if lines else None)


def frame_table(frame: Any, reading: FileReading) -> Table:
    """A DataFrame as a table. An index that has a name, or holds times, counts as a column."""
    if frame.index.dtype.kind in "mM" and frame.index.name is None:
        frame = frame.rename_axis("time")
    frame = frame.reset_index([name for name in frame.index.names if name is not None and name not in frame.columns])
    cells = []
    nominal = frozenset(at for at, kind in enumerate(frame.dtypes) if kind == "category")
    for _, column in frame.items():
        if column.dtype == "category" and column.cat.categories.dtype == "interval":
            column = column.cat.rename_categories(str)
        try:
            array = pa.array(column, from_pandas=True)
        except (pa.ArrowException, OverflowError):  # Mixed types are read as their text.
            array = pa.array(column.astype("string"), from_pandas=True)
        cells.append(array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array]))
    header = tuple(tidy(str(name)) for name in frame.columns)
    return Table(
        FRAME, header, tuple(cells), np.arange(len(frame)), "position", reading.options.decimal, nominal=nominal
    )


def _parquet_blocks(file: IO[bytes], name: str, reading: FileReading) -> Iterator[Table]:
    import pyarrow.parquet

    try:
        parquet = pyarrow.parquet.ParquetFile(file, pre_buffer=False)
        if parquet.metadata.num_rows > MAX_ROWS:
            raise InputError(f"{name}: has {parquet.metadata.num_rows:,} rows; the limit is {MAX_ROWS:,}. Split it.")
        if not parquet.metadata.num_rows:
            raise InputError(f"{name}: is empty.")
        header, first = tuple(map(tidy, parquet.schema_arrow.names)), 1
        nominal = _categories_of_pandas(parquet.schema_arrow)
        for batch in parquet.iter_batches(_ROWS_PER_BLOCK, use_threads=False):
            cells = tuple(pa.chunked_array([column]) for column in batch.columns)
            yield Table(
                name,
                header,
                cells,
                np.arange(first, first + len(batch), dtype=np.int32),
                "row",
                reading.options.decimal,
                nominal=nominal,
            )
            first += len(batch)
    except pa.ArrowException as error:
        raise InputError(f"{name}: not a readable Parquet file ({error}). Is the copy complete?") from error


def _categories_of_pandas(schema: pa.Schema) -> frozenset[int]:
    """The columns that were saved from a pandas category. Parquet itself keeps only their values."""
    described = (schema.pandas_metadata or {}).get("columns", ())
    names = {column.get("field_name") for column in described if column.get("pandas_type") == "categorical"}
    return frozenset(at for at, name in enumerate(schema.names) if name in names)
