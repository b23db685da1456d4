"""Zip archives and compressed files, and the limits on what they may unpack to."""

import bz2
import gzip
import io
import lzma
import posixpath
import re
import unicodedata
import zipfile
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from gafade.errors import InputError

MAX_FILE_BYTES = 8 * 2**30
MAX_UNPACKED_BYTES = 32 * 2**30
MAX_FILES = 500_000
MAX_NESTING = 4
# Text of sensor readings compresses 3 to 30 times. An archive that compresses far more holds something else.
MAX_PACKING = 300
_PACKING_FROM_BYTES = 100 * 2**20
_UTF_8_FLAG = 0x800
_COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)
_COMPRESSIONS: dict[re.Pattern[bytes], Callable[[Any], Any]] = {
    re.compile(rb"\x1f\x8b"): gzip.open,
    re.compile(rb"BZh\d1AY&SY"): bz2.open,
    re.compile(rb"\xfd7zXZ\0"): lzma.open,
}


class OverLimit(InputError):
    """Data is too large to read. The file is not damaged, so reading does not go on without it."""


class Budget:
    """What one file on disk unpacks to, through every archive and compressed file within it."""

    def __init__(self, name: str, packed_bytes: int) -> None:
        self._name, self._packed_bytes = name, max(packed_bytes, 1)
        self._sizes: dict[str, int] = {}
        self._unpacked_bytes = self._files = 0

    def spend(self, part: str, size: int) -> None:
        """Count a part's bytes. A part that is read again is counted once."""
        self._unpacked_bytes += max(size - self._sizes.get(part, 0), 0)
        self._sizes[part] = max(size, self._sizes.get(part, 0))
        if self._unpacked_bytes > MAX_UNPACKED_BYTES or size > MAX_FILE_BYTES:
            raise OverLimit(
                f"{self._name}: unpacks to {self._unpacked_bytes / 2**30:.1f} GiB or more; the limit is "
                f"{MAX_UNPACKED_BYTES // 2**30} GiB, and {MAX_FILE_BYTES // 2**30} GiB per file. Split the data."
            )
        if self._unpacked_bytes > max(_PACKING_FROM_BYTES, MAX_PACKING * self._packed_bytes):
            raise OverLimit(
                f"{self._name}: unpacks to {self._unpacked_bytes // self._packed_bytes} times its size or more; the "
                f"limit is {MAX_PACKING}. If it does hold recordings, unpack it first."
            )

    def admit(self, archive: zipfile.ZipFile, part: str) -> None:
        """Count an archive by its directory alone. `zipfile` never yields more bytes than the directory declares."""
        members = archive.infolist()
        if f"{part}/" not in self._sizes:
            self._sizes[f"{part}/"] = 0
            self._files += len(members)
        if self._files > MAX_FILES:
            raise OverLimit(f"{self._name}: holds {self._files:,} files or more; the limit is {MAX_FILES:,}.")
        for at, member in enumerate(members):
            self.spend(f"{part}/{at}", member.file_size)


def member_name(member: zipfile.ZipInfo) -> str:
    """A member's path. Many programs write UTF-8 without saying so, and macOS writes accents as separate marks."""
    name = member.filename
    if not member.flag_bits & _UTF_8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    return unicodedata.normalize("NFC", posixpath.normpath(name.replace("\\", "/")).lstrip("/"))


def plain_name(name: str) -> str:
    """A file's name without the suffix of its compression."""
    return _COMPRESSED_SUFFIX.sub("", name)


def unpacked(file: Any, part: str, budget: Budget) -> IO[bytes]:
    """The content of a file that may be compressed with gzip, bzip2 or xz. The result has `peek`."""
    for layer in range(MAX_NESTING):
        start = file.peek(10)
        opener = next((opener for mark, opener in _COMPRESSIONS.items() if mark.match(start)), None)
        if not opener:
            break
        file = io.BufferedReader(_Counted(opener(file), f"{part}:{layer}", budget))
    return file


class _Counted(io.RawIOBase):
    """A compressed file does not declare its true size, so it is counted while it is read."""

    def __init__(self, file: IO[bytes], part: str, budget: Budget) -> None:
        self._file, self._part, self._budget, self._size = file, part, budget, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        chunk = self._file.read(len(buffer))
        self._size += len(chunk)
        self._budget.spend(self._part, self._size)
        buffer[: len(chunk)] = chunk
        return len(chunk)
