"""A file, a folder or a zip archive as a list of named files, read in place and within limits."""

import io
import lzma
import os
import posixpath
import shutil
import tempfile
import threading
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from gafade.errors import InputError
from gafade.files import packing
from gafade.files.packing import Budget, OverLimit

_UNREADABLE = (OSError, EOFError, NotImplementedError, UnicodeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_OPEN_ARCHIVES = 8
_IN_MEMORY_BYTES = 16 * 2**20


@dataclass(frozen=True)
class _File:
    """A file on disk, or a member of the archive that is named `within`."""

    size: int
    budget: Budget
    place: Path | zipfile.ZipInfo
    within: str = ""


def _is_clutter(name: str) -> bool:
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in name.split("/"))


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


class Source:
    """The files under a path. `names` are relative, with forward slashes, and lead through any zips within it.

    `unread` has the reason for each inner zip that was not opened, and `copies` names those that lie unpacked too.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        if not self.path.exists():
            raise InputError(f"{self.path}: no such file or folder.")
        self._folder = self.path if self.path.is_dir() else self.path.parent
        self.is_archive = not self.path.is_dir() and _is_zip(self.path.name)
        self.is_single = not self.path.is_dir() and not self.is_archive
        self._files: dict[str, _File] = {}
        self._archives: dict[str, zipfile.ZipFile] = {}
        self._lock = threading.RLock()
        self.unread: dict[str, InputError] = {}
        self.copies: list[str] = []
        if self.is_archive:
            self._files[""] = _on_disk(self.path)
            self.names = sorted(self._with_inner_zips(self._members(""), 1))
        elif self.is_single:
            self.names = [self._add(self.path.name)]
        else:
            self.names = sorted(self._with_inner_zips(self._walk(), 0))

    def __enter__(self) -> "Source":
        return self

    def __exit__(self, *_: object) -> None:
        for archive in self._archives.values():
            archive.close()

    def describe(self, name: str) -> str:
        """A file's name in messages."""
        return f"{self.path}/{name}".rstrip("/") if self.is_archive else str(self._folder / name)

    def location(self, name: str) -> Path:
        """A file's path, in which an archive counts as a folder."""
        return (self.path if self.is_archive else self._folder) / name

    def size(self, name: str) -> int:
        """A file's bytes, before any compression of its own is undone."""
        return self._files[name].size

    def budget(self, name: str) -> Budget:
        """What counts the bytes that a file unpacks to."""
        return self._files[name].budget

    def find(self, written: str) -> str | None:
        """The file at a path, which may differ in letter case. Outside an archive the file may lie anywhere."""
        name = unicodedata.normalize("NFC", written)
        if name not in self._files and not self.is_archive:
            self._look_on_disk(name)
        if name in self._files:
            return name
        alike = [each for each in self._files if each.casefold() == name.casefold()]
        return alike[0] if len(alike) == 1 else None

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """Open a file, and undo its compression; a failure while reading it becomes an error that names it."""
        try:
            with self._as_stored(name) as file:
                yield packing.unpacked(file, name, self.budget(name))
        except _UNREADABLE as error:
            raise InputError(f"{self.describe(name)}: cannot be read ({error}).") from error

    def read(self, name: str) -> bytes:
        """A whole file."""
        with self.open(name) as file:
            return file.read()

    def _add(self, relative: str) -> str:
        name = unicodedata.normalize("NFC", relative)
        self._files.setdefault(name, _on_disk(self._folder / relative))
        return name

    def _walk(self) -> list[str]:
        names: list[str] = []
        for folder, subfolders, files in os.walk(self.path):
            subfolders[:] = [name for name in subfolders if not _is_clutter(name)]
            paths = (Path(folder, file).relative_to(self.path).as_posix() for file in files if not _is_clutter(file))
            names += map(self._add, paths)
            if len(names) > packing.MAX_FILES:
                raise OverLimit(f"{self.path}: holds more than {packing.MAX_FILES:,} files, which is the limit.")
        return names

    def _look_on_disk(self, name: str) -> None:
        """Follow a path part by part, whatever its letter case and the form of its accents, and into archives."""
        relative = Path()
        for part in Path(name).parts:
            here = self._folder / relative
            if not here.is_dir():
                break
            if not (here / part).exists():
                spelled = {each.name: unicodedata.normalize("NFC", each.name) for each in here.iterdir()}
                alike = [each for each, normal in spelled.items() if normal.casefold() == part.casefold()]
                part = alike[0] if len(alike) == 1 else part
            relative /= part
        if (self._folder / relative).is_file() and _is_zip(found := self._add(relative.as_posix())):
            self._with_inner_zips(self._members(found), 1)

    def _with_inner_zips(self, names: list[str], depth: int) -> list[str]:
        """The names, with each zip replaced by the files in it."""
        files = [name for name in names if not _is_zip(name)]
        loose = {(posixpath.basename(name), self.size(name)) for name in files}
        for name in filter(_is_zip, names):
            if depth >= packing.MAX_NESTING:
                raise OverLimit(f"{self.describe(name)}: lies within {depth} zips, which is the limit. Unpack it.")
            try:
                members = self._members(name)
            except OverLimit:
                raise
            except InputError as error:
                self.unread[name] = error
                continue
            unpacked = sum((posixpath.basename(each), self.size(each)) in loose for each in members)
            if members and unpacked == len(members) and self._lies_unpacked(members, files):
                self.copies.append(name)
            else:
                files += self._with_inner_zips(members, depth + 1)
        return files

    def _lies_unpacked(self, members: list[str], files: list[str]) -> bool:
        """Whether the largest member is among the files. Names and sizes alone could be another subject's."""
        largest = max(members, key=self.size)
        place, alike = self._files[largest].place, (posixpath.basename(largest), self.size(largest))
        for name in (name for name in files if (posixpath.basename(name), self.size(name)) == alike):
            with self._as_stored(name) as file:
                checksum = 0
                while chunk := file.read(2**20):
                    checksum = zlib.crc32(chunk, checksum)
            if isinstance(place, zipfile.ZipInfo) and checksum == place.CRC:
                return True
        return False

    def _members(self, name: str) -> list[str]:
        archive, budget, names = self._archive(name), self.budget(name), {}
        budget.admit(archive, name)
        for member in archive.infolist():
            if not member.is_dir() and not _is_clutter(inner := packing.member_name(member)):
                names[posixpath.join(name, inner)] = _File(member.file_size, budget, member, name)
        self._files |= names
        return list(names)

    def _archive(self, name: str) -> zipfile.ZipFile:
        """An open archive. One within another is copied out first, since reading it needs to jump about."""
        with self._lock:
            try:
                is_open = name in self._archives
                self._archives[name] = self._archives.pop(name) if is_open else zipfile.ZipFile(self._seekable(name))
            except _UNREADABLE as error:
                raise InputError(
                    f"{self.describe(name)}: not a readable zip archive ({error}). Is the copy complete?"
                ) from error
            if len(self._archives) > _OPEN_ARCHIVES:
                del self._archives[next(iter(self._archives))]  # It closes when no thread reads it any more.
            return self._archives[name]

    def _seekable(self, name: str) -> Path | IO[bytes]:
        if isinstance(place := self._files[name].place, Path):
            return place
        copy: IO[bytes] = io.BytesIO() if self.size(name) <= _IN_MEMORY_BYTES else tempfile.TemporaryFile()  # noqa: SIM115
        with self._as_stored(name) as file:
            shutil.copyfileobj(file, copy)
        return copy

    def _as_stored(self, name: str) -> IO[bytes]:
        file = self._files[name]
        if isinstance(file.place, Path):
            if file.size > packing.MAX_FILE_BYTES:
                limit = f"{packing.MAX_FILE_BYTES // 2**30} GiB"
                raise OverLimit(f"{self.describe(name)}: is over the limit of {limit} per file.")
            return file.place.open("rb")
        if file.place.flag_bits & 1:
            raise InputError(f"{self.describe(name)}: is encrypted. Unpack the archive and give the folder.")
        return self._archive(file.within).open(file.place)


def _on_disk(path: Path) -> _File:
    size = path.stat().st_size if path.exists() else 0  # A broken link fails when it is read.
    return _File(size, Budget(str(path), size), path)
