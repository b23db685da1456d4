"""Edge Impulse's JSON format for one recording."""

import json
import math
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files.binary import JSON
from gafade.files.decoding import BLOCK_BYTES
from gafade.files.packing import OverLimit
from gafade.files.table import Table, tidy
from gafade.files.whole import whole_text

MAX_DEPTH = 32
_KEYS = re.compile(rb'\W*\{.*"(protected|payload|signature|interval_ms)"\s*:', re.DOTALL)
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')


def is_edge_impulse(start: bytes) -> bool:
    """Whether a file's first bytes have one of the format's keys."""
    return bool(_KEYS.match(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))


def read_json(file: IO[bytes], name: str) -> Any:
    """A file's JSON, with every number as a float."""

    def blocks() -> Iterator[str]:
        while chunk := file.read(BLOCK_BYTES):
            yield chunk.decode("latin-1")

    content = whole_text(blocks(), name).encode("latin-1")
    try:
        text = content.decode(json.detect_encoding(content))
        _require_shallow(text, name)
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}, character {error.colno}: is not JSON. {error.msg}.") from None
    except UnicodeError:
        raise InputError(f"{name}: is not JSON, which is written in UTF-8.") from None


def _require_shallow(text: str, name: str) -> None:
    marks = np.frombuffer(_STRING.sub("", text).encode(), np.uint8) | 0x20  # Square brackets become braces.
    steps = np.where(marks[(marks == ord("{")) | (marks == ord("}"))] == ord("{"), np.int8(1), np.int8(-1))
    if (depth := np.cumsum(steps, dtype=np.int32).max(initial=0)) > MAX_DEPTH:
        raise OverLimit(f"{name}: its JSON is nested {depth:,} levels deep; the limit is {MAX_DEPTH}.")


def edge_impulse_table(file: IO[bytes], name: str) -> Table:
    """A column for each sensor, with its unit in its name, and the time in ms."""
    content = read_json(file, name)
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
    return Table(name, header, tuple(pa.chunked_array([column]) for column in columns))


def _listed(payload: Any, key: str, name: str) -> list[Any]:
    if not (isinstance(payload, dict) and isinstance(found := payload.get(key), list) and found):
        raise InputError(f"{name}: is {JSON}. Only Edge Impulse's format is read, which has a list of {key}.")
    return found


def _with_unit(name: str, unit: object) -> str:
    return tidy(name if not isinstance(unit, str) or unit.upper() in ("", "N/A") else f"{name} ({unit})")
