"""The stored formats: versioned JSON, and CSV that is safe to open in a spreadsheet."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gafade.errors import InputError
from gafade.storage.atomic import is_half_replaced

FORMAT_VERSION = 4
Migration = Callable[[dict[str, Any], int], dict[str, Any]]
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def to_json(content: Mapping[str, Any], indent: int | None = 2) -> str:
    """Serialise with the format version first."""
    versioned = {"format_version": FORMAT_VERSION, **content}
    return json.dumps(versioned, indent=indent, allow_nan=False, default=_plain) + "\n"


def _plain(value: Any) -> Any:
    """Options may arrive as NumPy values, sets or paths."""
    return value.tolist() if hasattr(value, "tolist") else sorted(value) if isinstance(value, set) else str(value)


@contextmanager
def reading_json(path: Path, what: str, migrate: Migration | None = None) -> Iterator[dict[str, Any]]:
    """Open a versioned file. A field that the block finds missing or malformed becomes an error naming the file.

    `migrate` takes the content and its format version, and returns the content in today's format.
    """
    if is_half_replaced(path.parent):
        raise InputError(
            f"{path.parent}: its files are being replaced, or that was cut short. If no gafade is writing there, "
            "opening the run (gafade report, or load_run) puts the earlier run back."
        )
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot read this {what} ({error.strerror}).") from error
    except ValueError as error:
        raise InputError(f"{path}: not a {what}, or a damaged one ({error}).") from error
    version = content.pop("format_version", None) if isinstance(content, dict) else None
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{path}: not a {what}; it has no format_version.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: has format version {version}, and this gafade reads up to {FORMAT_VERSION}. Upgrade gafade."
        )
    try:
        yield migrate(content, version) if migrate else content
    except InputError as error:
        raise error if str(path) in str(error) else InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        cause = f"the field {error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: not a {what}, or a damaged one ({cause}).") from error


def csv_line(cells: Iterable[object]) -> str:
    """One CSV row. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = [f"'{cell}" if isinstance(cell, str) and _looks_like_formula(cell) else cell for cell in cells]
    # A spreadsheet set to semicolons or tabs would cut such text into new cells unless it is quoted.
    splits = any(isinstance(cell, str) and (";" in cell or "\t" in cell or "\r" in cell) for cell in safe)
    line = io.StringIO()
    csv.writer(line, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if splits else csv.QUOTE_MINIMAL).writerow(safe)
    return line.getvalue()


def to_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A whole CSV file; see `csv_line`."""
    return csv_line(header) + "".join(map(csv_line, rows))


def _looks_like_formula(text: str) -> bool:
    return text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)
