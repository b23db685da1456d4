"""From bytes to blocks of whole lines, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from gafade.errors import InputError
from gafade.files.reading import FileReading

BLOCK_BYTES = 4 * 2**20
MAX_LINE_CHARACTERS = 4 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_UNDECODED = re.compile("[\udc80-\udcff]")
_AS_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def text_blocks(file: IO[bytes], name: str, reading: FileReading, live: bool = False) -> Iterator[str]:
    """Blocks that end at the end of a row, with \\n for every line end. `live` does not wait for a full block."""
    read = getattr(file, "read1", file.read) if live else file.read
    chunk = read(BLOCK_BYTES)
    while 0 < len(chunk) < 4 and (more := read(BLOCK_BYTES)):
        chunk += more
    stated = _marked_encoding(chunk) or reading.options.encoding
    decoder = codecs.getincrementaldecoder(stated or "utf-8")("strict" if stated else "surrogateescape")
    held, lines_before = "", 0
    while True:
        try:
            text = held + decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            line = lines_before + chunk.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{name}, line {line}: is not {stated} text. Give the right `encoding`.") from None
        if not text.isascii() and _UNDECODED.search(text):
            text = text.translate(_AS_WINDOWS_1252)
            reading.guess("bytes that are not UTF-8 were read as Windows-1252; check accented names (`encoding`)")
        if "\0" in text:
            raise InputError(f"{name}: is not a text table. Tables may be CSV, TSV, workbooks, Parquet or MATLAB.")
        waits = "\r" if chunk and text.endswith("\r") else ""  # Its \n may be in the next chunk.
        text = text.removesuffix(waits)
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if not chunk:
            if text := text.rstrip("\x1a"):
                yield text.removesuffix("\n") + "\n"
            return
        end = _last_row_end(text)
        if len(text) - end > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{name}, line {lines_before + 1}: is over the limit of {MAX_LINE_CHARACTERS:,} characters."
            )
        if end:
            lines_before += text.count("\n", 0, end)
            yield text[:end]
        held, chunk = text[end:] + waits, read(BLOCK_BYTES)


def _last_row_end(text: str) -> int:
    """Where the last line ends, stepping back out of a quoted cell that runs over lines."""
    last = end = text.rfind("\n") + 1
    quotes = text.count('"', 0, end)
    for _ in range(50):
        if quotes % 2 == 0:
            return end
        earlier = text.rfind("\n", 0, max(end - 1, 0)) + 1
        quotes, end = quotes - text.count('"', earlier, end), earlier
    return last
