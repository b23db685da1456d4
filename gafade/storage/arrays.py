"""Arrays in the files of a run folder."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from gafade.errors import InputError


def npz(arrays: Mapping[str, Any]) -> bytes:
    """The content of a compressed file of arrays."""
    np.savez_compressed(packed := io.BytesIO(), **arrays)
    return packed.getvalue()


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The arrays of such a file. A fault while they are read names the file."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            yield arrays
    except (OSError, EOFError, ValueError, LookupError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: is missing or damaged ({error}).") from error
