"""JSON, within the limits on size and nesting."""

import json
import re
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from gafade.errors import InputError
from gafade.files.decoding import BLOCK_BYTES
from gafade.files.packing import OverLimit
from gafade.files.whole import whole_text

MAX_DEPTH = 32
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?')
_VALUE = re.compile(r"\S")


def read_json(file: IO[bytes], name: str, number: Callable[[str], Any] = float) -> list[Any]:
    """A file's JSON values: one, or one on each line. `number` converts the text of every number."""

    def blocks() -> Iterator[str]:
        while chunk := file.read(BLOCK_BYTES):
            yield chunk.decode("latin-1")

    content = whole_text(blocks(), name).encode("latin-1")
    decoder, values, end = json.JSONDecoder(parse_int=number, parse_float=number), list[Any](), 0
    try:
        text = content.decode(json.detect_encoding(content))
        require_shallow(text, name)
        while (start := _VALUE.search(text, end)) or not values:
            value, end = decoder.raw_decode(text, start.start() if start else end)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}, character {error.colno}: is not JSON. {error.msg}.") from None
    except UnicodeError:
        raise InputError(f"{name}: is not JSON, which is written in UTF-8.") from None
    return values


def require_shallow(text: str, name: str) -> None:
    """Refuse JSON that would exhaust the parser's stack."""
    marks = np.frombuffer(_STRING.sub("", text).encode(), np.uint8) | 0x20  # Square brackets become braces.
    steps = np.where(marks[(marks == ord("{")) | (marks == ord("}"))] == ord("{"), np.int8(1), np.int8(-1))
    if (depth := np.cumsum(steps, dtype=np.int32).max(initial=0)) > MAX_DEPTH:
        raise OverLimit(f"{name}: its JSON is nested {depth:,} levels deep; the limit is {MAX_DEPTH}.")
