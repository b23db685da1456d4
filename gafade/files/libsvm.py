"""LIBSVM's and SVMlight's text, read by scikit-learn. A value that a row does not list is 0."""

import io
import re

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.table import Table
from gafade.files.whole import require_size

_NUMBER = r"[+-]?(?:[\d.]+(?:[eE][+-]?\d+)?|(?i:nan))"
_LABEL = re.compile(_NUMBER)
_PAIR = re.compile(rf"(?:qid|\d+):{_NUMBER}")
_ROW = re.compile(rf"{_NUMBER}(\s+qid:\d+)?(?:\s+(\d+):{_NUMBER})*")


def is_libsvm(start: str) -> bool:
    """Whether the first row that lists a value is labels and index:value. A time of day has no such pair after it."""
    for line in io.StringIO(start):
        words = line.partition("#")[0].split()
        if words and not all(map(_LABEL.fullmatch, words[0].split(","))):
            return False
        if len(words) > 1:
            return bool(_PAIR.fullmatch(words[1])) and all(":" in word for word in words[2:])
        if words and "," in words[0]:
            return False
    return False


def libsvm_table(text: str, name: str) -> Table:
    """The columns label, feature_1, feature_2 and so on, with feature_0 and query_id if the file has those."""
    from sklearn.datasets import load_svmlight_file

    lines = ((number, line.partition("#")[0].strip()) for number, line in enumerate(text.split("\n"), 1))
    rows = {number: line for number, line in lines if line}
    for number, line in rows.items():
        _check(line, f"{name}, line {number}", len(rows))
    try:
        content = io.BytesIO("\n".join(rows.values()).encode())
        values, labels, queries = load_svmlight_file(content, zero_based=True, query_id=True)
    except (ValueError, OverflowError):
        for number, line in rows.items():  # scikit-learn does not say where.
            try:
                load_svmlight_file(io.BytesIO(line.encode()), zero_based=True, query_id=True)
            except (ValueError, OverflowError) as error:
                raise InputError(f"{name}, line {number}: {error}") from None
        raise
    first = int(0 not in values.indices)
    columns = {f"feature_{at}": column for at, column in enumerate(values.T.toarray()[first:], first)}
    columns = {"label": labels, **({"query_id": queries} if len(queries) == len(labels) else {}), **columns}
    cells = tuple(pa.chunked_array([np.ascontiguousarray(column)]) for column in columns.values())
    return Table(name, tuple(columns), cells, np.array(list(rows)), "line", is_sparse=True)


def _check(line: str, place: str, rows: int) -> None:
    if not (match := _ROW.fullmatch(line)):
        raise InputError(f"{place}: is not one label and pairs of index:value, as a row of LIBSVM text must be.")
    require_size(place, rows, int((match[2] or "0")[:30]))  # Indices must rise, so the last is the highest.
