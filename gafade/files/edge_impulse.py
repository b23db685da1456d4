"""Edge Impulse's JSON format for one recording."""

import math
import re
from typing import IO, Any

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.binary import JSON
from gafade.files.json_text import read_json
from gafade.files.row_spans import RowSpan, with_row_spans
from gafade.files.table import Table, as_text, tidy

_KEYS = re.compile(rb'\W*\{.*"(protected|payload|signature|interval_ms)"\s*:', re.DOTALL)


def is_edge_impulse(start: bytes) -> bool:
    """Whether a file's first bytes have one of the format's keys."""
    return bool(_KEYS.match(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def edge_impulse_table(file: IO[bytes], name: str) -> Table:
    """A column for each sensor, with its unit in its name, the time in ms, and any labels of its rows."""
    content, *others = read_json(file, name)
    if others:
        raise InputError(f"{name}: is {JSON}. Only Edge Impulse's format is read, which has one object in a file.")
    payload = content.get("payload", content) if isinstance(content, dict) else {}
    sensors, rows = (_listed(payload, key, name) for key in ("sensors", "values"))
    interval_ms = payload.get("interval_ms")
    if not (isinstance(interval_ms, float) and 0 < interval_ms < math.inf):
        raise InputError(f"{name}: needs interval_ms, the time between rows, as a number above 0.")
    if not all(isinstance(each, dict) and isinstance(each.get("name"), str) for each in sensors):
        raise InputError(f"{name}: each of its sensors needs a name.")
    rows = [row if isinstance(row, list) else [row] for row in rows]
    for number, row in enumerate(rows, 1):
        if len(row) != len(sensors) or not all(isinstance(each, float | None) for each in row):
            raise InputError(f"{name}, row {number} of values: needs a number for each of the {len(sensors)} sensors.")
    header = ("time (ms)", *(_with_unit(each["name"], each.get("units")) for each in sensors))
    columns = (np.arange(len(rows)) * interval_ms, *np.array(rows, float).T.copy())
    table = Table(name, header, tuple(pa.chunked_array([column]) for column in columns))
    labels = payload.get("structured_labels") or content.get("structured_labels")
    return with_row_spans(table, row_spans(labels, name)) if labels else table


def row_spans(structured_labels: Any, name: str) -> tuple[RowSpan, ...]:
    """Each of these has a label, and the indices of its first and its last row."""
    try:
        return tuple(
            RowSpan(int(float(each["startIndex"])), int(float(each["endIndex"])) + 1, as_text(each["label"]))
            for each in structured_labels
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: each structured label needs a label, a startIndex and an endIndex.") from None


def _listed(payload: Any, key: str, name: str) -> list[Any]:
    if not (isinstance(payload, dict) and isinstance(found := payload.get(key), list) and found):
        raise InputError(f"{name}: is {JSON}. Only Edge Impulse's format is read, which has a list of {key}.")
    return found


def _with_unit(name: str, unit: object) -> str:
    return tidy(name if not isinstance(unit, str) or unit.upper() in ("", "N/A") else f"{name} ({unit})")
