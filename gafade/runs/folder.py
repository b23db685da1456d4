"""Guarding a run folder: one writer at a time, and nothing overwritten unasked."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from gafade.errors import InputError
from gafade.storage.atomic import restore, write_files
from gafade.task.settings import Execution

RUN_FILES = (
    "summary.json", "search.json", "front.csv", "comparison.csv", "detector.json", "costs.json", "events.npz",
    "stress.npz", "pareto.png", "report.html",
)  # fmt: skip


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a folder for writing. The system frees the lock when its process ends, however that happens."""
    is_new = not folder.exists()
    lock = FileLock(folder / ".lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder}: another gafade is writing there. Wait for it, or choose another `out`.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written as a folder ({error.strerror}).") from error
    try:
        restore(folder)
        for leftover in (*folder.glob(".*.tmp"), *folder.glob(".*.old")):
            if leftover.name.startswith(tuple(f".{name}." for name in RUN_FILES)):
                leftover.unlink()
        yield
    finally:
        if is_new and [each.name for each in folder.iterdir()] == [".lock"]:
            with suppress(OSError):  # A refused command leaves nothing behind.
                (folder / ".lock").unlink()
                folder.rmdir()
        lock.release()


@contextmanager
def claimed(execution: Execution) -> Iterator[None]:
    """Hold a job's folder, if it has one. A run that is there must be one that the user asked to replace or resume."""
    with locked(execution.out) if execution.out else nullcontext():
        if execution.out and not (execution.overwrite or execution.resume):
            refuse_existing(execution.out)
        yield


def refuse_existing(folder: Path) -> None:
    """Stop where writing a run would replace something."""
    if present := [name for name in (*RUN_FILES, "checkpoint") if (folder / name).exists()]:
        raise InputError(
            f"{folder}: already holds a run ({present[0]}). Choose another `out`, continue it with `resume=True`, "
            "or replace it with `overwrite=True`."
        )


def replace_run_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write a run's files together, and remove those of an earlier run that this one does not have."""
    obsolete = [folder / name for name in RUN_FILES if name not in files]
    write_files({folder / name: content for name, content in files.items()}, obsolete)
