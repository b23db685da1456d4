"""Labels for spans of a table's rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.table import Table


class RowSpan(NamedTuple):
    """The label of a file's rows from `start` up to `stop`, counted from 0."""

    start: int
    stop: int
    label: str


def with_row_spans(table: Table, spans: Sequence[RowSpan]) -> Table:
    """The table with a column of labels, which is empty outside the spans."""
    codes, labels = np.zeros(len(table), np.int32), list(dict.fromkeys(["", *(span.label for span in spans)]))
    for span in spans:
        if not 0 <= span.start < min(span.stop, len(table)):
            raise InputError(
                f"{table.name}: has {len(table):,} rows, so {span.label!r} cannot run from row {span.start + 1:,} to "
                f"{span.stop:,}. Check its labels."
            )
        codes[span.start : span.stop] = labels.index(span.label)
    return table.with_column("label", pa.chunked_array([pa.DictionaryArray.from_arrays(codes, labels)]))
