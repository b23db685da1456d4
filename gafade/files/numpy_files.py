"""NumPy's .npy and .npz. An array of Python objects is a pickle, and is never loaded."""

import io
import math
import zipfile
from collections.abc import Iterator
from tokenize import TokenError

import numpy as np
import pyarrow as pa

from gafade.errors import InputError
from gafade.files import head, unused
from gafade.files.packing import Budget, plain_name
from gafade.files.reading import FileReading
from gafade.files.table import Table
from gafade.files.variables import arrays_table
from gafade.files.whole import require_width

SUFFIXES = (".npy", ".npz")
_MAGIC = b"\x93NUMPY"
_FIX = "Save an array of numbers with a row for each sample."


def is_numpy(name: str, start: bytes) -> bool:
    """Whether a file's first bytes or its name say so."""
    return start.startswith(_MAGIC) or plain_name(name).lower().endswith(SUFFIXES)


def numpy_table(content: bytes, name: str, budget: Budget, reading: FileReading, is_header: head.IsHeader) -> Table:
    """The table of an array, or of the named arrays in an archive. A record array's fields are named arrays too."""
    if content.startswith(b"PK"):
        stored = dict(_members(content, name, budget, reading))
    else:
        stored = {"data": _array(content, name)}
    arrays = {key: _plain(array) for key, array in _fields(stored) if array.size and array.dtype.kind in "fiubUSMm"}
    reading.note_unused(unused.VARIABLE, [key for key, _ in _fields(stored) if key not in arrays])
    only = arrays.get("data") if len(stored) == 1 else None
    if reading.is_of_features and len(arrays) == 1 and only is not None and only.ndim == 2:  # It may well be wide.
        require_width(name, only.shape[1])
        return Table(name, head.numbered(only.shape[1]), tuple(pa.chunked_array([column]) for column in only.T))
    return arrays_table([arrays], name, reading, is_header, _FIX)


def _members(content: bytes, name: str, budget: Budget, reading: FileReading) -> Iterator[tuple[str, np.ndarray]]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        budget.admit(archive, name)
        members = {member: archive.read(member) for member in archive.namelist() if member.endswith(".npy")}
    except (zipfile.BadZipFile, RuntimeError) as error:  # The second is for a password.
        raise InputError(f"{name}: not a readable NumPy file ({error}). Is the copy complete?") from error
    reading.note_unused(unused.VARIABLE, [member for member in archive.namelist() if member not in members])
    for member, packed in members.items():
        yield member.removesuffix(".npy"), _array(packed, f"{name}, array {member.removesuffix('.npy')!r}")


def _array(content: bytes, place: str) -> np.ndarray:
    """NumPy would reserve the memory that a header claims, before it reads anything."""
    file = io.BytesIO(content)
    try:
        version = np.lib.format.read_magic(file)
        read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(file)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError) as error:
        raise InputError(f"{place}: not a readable NumPy file ({str(error)[:80]}).") from error
    if dtype.hasobject:
        raise InputError(
            f"{place}: holds Python objects as a pickle, which can run code. If you trust it, load it and save plain "
            "arrays, with text as str."
        )
    held_bytes = len(content) - file.tell()
    if min(shape, default=0) < 0 or math.prod(shape) * max(dtype.itemsize, 1) > held_bytes:
        raise InputError(
            f"{place}: its header claims the shape {shape}, but it holds {held_bytes:,} bytes. Is the copy complete?"
        )
    if not math.prod(shape):
        return np.empty(0)
    return np.load(io.BytesIO(content), allow_pickle=False)


def _fields(arrays: dict[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    for key, array in arrays.items():
        if array.dtype.names:
            yield from ((field, array[field]) for field in array.dtype.names)
        else:
            yield key, array


def _plain(array: np.ndarray) -> np.ndarray:
    """An array without axes of length 1, in a type that Arrow takes."""
    array = np.squeeze(array)
    if array.dtype.kind == "S":
        return np.char.decode(array, "utf-8", "replace")
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        return array.astype(np.float64)
    if array.dtype.kind in "Mm":
        return array.astype(f"{array.dtype.kind}8[us]")
    return array.astype(array.dtype.newbyteorder("="), copy=False)
