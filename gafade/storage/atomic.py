"""Writing files so that a crash, a full disk or a failed rename leaves the old ones."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from gafade.errors import InputError

# Exists while several files are being replaced, and tells which of them were there before.
_JOURNAL = ".replacing"


def write_files(files: Mapping[Path, str | bytes | Iterator[str]], remove: Iterable[Path] = ()) -> None:
    """Write some files of one folder and remove others: either all of it happens, or none."""
    folder, obsolete = next(iter(files)).parent, [path for path in remove if path.exists()]
    staged = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in files}
    path = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        restore(folder)
        for path, content in files.items():
            _write(staged[path], content)
        with _undone_on_failure(folder, [*files, *obsolete]):
            for path, temporary in staged.items():
                temporary.replace(path)
            for path in obsolete:
                path.unlink()
    except OSError as error:
        raise InputError(
            f"{error.filename2 or path}: cannot be written ({error.strerror}). Earlier files are untouched. "
            "Free some space, close any program that has the file open, or choose another place."
        ) from error
    finally:
        _remove(staged.values())


def is_half_replaced(folder: Path) -> bool:
    """Whether a folder's files are being replaced, or were when the writer died."""
    return (folder / _JOURNAL).exists()


def restore(folder: Path) -> None:
    """Put back the files from before a replacement that did not finish. It can be repeated safely."""
    if not is_half_replaced(folder):
        return
    try:
        existed = _read_journal(folder)
        for path, was_there in existed.items():
            if not was_there:
                path.unlink(missing_ok=True)
            elif _backup(path).exists() and not (path.exists() and path.samefile(_backup(path))):
                try:
                    _backup(path).replace(path)
                except OSError:
                    shutil.copyfile(_backup(path), path)
        (folder / _JOURNAL).unlink()
    except OSError as error:
        raise InputError(
            f"{folder}: holds a mix of old and new files, because replacing them failed and so did undoing that "
            f"({error.strerror}). The old ones are kept, and gafade puts them back once it can write there."
        ) from error
    _remove(map(_backup, existed))


def _read_journal(folder: Path) -> dict[Path, bool]:
    try:
        return {folder / Path(name).name: there for name, there in json.loads((folder / _JOURNAL).read_bytes()).items()}
    except ValueError:  # The writer died while it wrote the journal, before it replaced anything.
        return {}


@contextmanager
def _undone_on_failure(folder: Path, paths: list[Path]) -> Iterator[None]:
    if len(paths) == 1:  # One rename happens or does not.
        yield
        return
    existed = {path.name: path.exists() for path in paths}
    try:
        _remove(map(_backup, paths))
        for path in filter(Path.exists, paths):
            try:
                os.link(path, _backup(path))
            except OSError:  # Not every file system has links.
                _write(_backup(path), path.read_bytes())
        _write(folder / _JOURNAL, json.dumps(existed))
        yield
        (folder / _JOURNAL).unlink()
    finally:
        restore(folder)
        _remove(map(_backup, paths))


def _backup(path: Path) -> Path:
    return path.with_name(f".{path.name}.old")


def _write(path: Path, content: str | bytes | Iterator[str]) -> None:
    with path.open("wb") as file:
        for part in [content] if isinstance(content, str | bytes) else content:
            file.write(part.encode() if isinstance(part, str) else part)
        file.flush()
        os.fsync(file.fileno())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
