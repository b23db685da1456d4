"""MATLAB files as tables: each vector is a column, and each field of a struct is a variable."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gafade.errors import InputError
from gafade.files import head, unused
from gafade.files.packing import Budget
from gafade.files.reading import FileReading
from gafade.files.table import Table
from gafade.files.variables import arrays_table

Variables = dict[str, Any]
_HEADER_BYTES = 128
_COMPRESSED = 15
_CONVERT = "In MATLAB, save it as CSV with writetable or writematrix."


def matlab_table(content: bytes, name: str, budget: Budget, reading: FileReading, is_header: head.IsHeader) -> Table:
    """The variables that have as many rows as the acceleration. The elements of a struct array are recordings."""
    load = _load_hdf5 if content.startswith(b"MATLAB 7.3") else _load
    elements = [dict(_flattened(each)) for each in _records(load(content, name, budget), reading)]
    records = [{key: array for key, array in each.items() if array is not None} for each in elements]
    reading.note_unused(unused.VARIABLE, [key for each in elements for key, array in each.items() if array is None])
    return arrays_table(records, name, reading, is_header, _CONVERT)


def _load(content: bytes, name: str, budget: Budget) -> Variables:
    from scipy.io import loadmat
    from scipy.io.matlab import MatlabOpaque

    try:
        for at, size in enumerate(_unpacked_sizes(content)):
            budget.spend(f"{name}/{at}", size)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About names that repeat, which MATLAB gives to its objects.
            found = loadmat(io.BytesIO(content), simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # SciPy raises errors of many kinds for a damaged file.
        raise InputError(f"{name}: not a readable MATLAB file ({error}).") from error
    variables = {key: value for key, value in found.items() if not key.startswith("__")}
    if {isinstance(value, MatlabOpaque) for value in _leaves(variables) if np.ndim(value)} == {True}:
        raise InputError(f"{name}: holds a MATLAB table or another object, which only MATLAB reads. {_CONVERT}")
    return variables


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _leaves(each)
    else:
        yield value


def _unpacked_sizes(content: bytes) -> Iterator[int]:
    """Each variable starts with its own size, so only its first bytes need unpacking."""
    order, at = "<" if content[126:128] == b"IM" else ">", _HEADER_BYTES
    while content.startswith(b"MATLAB") and at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind == _COMPRESSED:
            yield struct.unpack(f"{order}II", zlib.decompressobj().decompress(content[at + 8 : at + 4096], 8))[1]
        at += 8 + size


def _load_hdf5(content: bytes, name: str, budget: Budget) -> Variables:
    try:
        import h5py
    except ImportError:
        raise InputError(f"{name}: is a MATLAB 7.3 file, which needs: pip install 'gafade[matlab]'") from None

    def read(group: Any, depth: int) -> Variables:
        found: Variables = {}
        for key in group:
            if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
                continue
            if isinstance(item := group[key], h5py.Group):
                found[key] = read(item, depth + 1) if depth < 8 else {}
            elif item.dtype.kind in "fiu" and not item.external and "MATLAB_object_decode" not in item.attrs:
                budget.spend(f"{name}{item.name}", item.nbytes)
                values = np.squeeze(item[()].T)
                is_text = item.attrs.get("MATLAB_class") == b"char"
                found[key] = "".join(map(chr, values.ravel())) if is_text else values
        return found

    try:
        with h5py.File(io.BytesIO(content)) as file:
            return read(file, 0)
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{name}: not a readable MATLAB file ({error}).") from error


def _records(variables: Variables, reading: FileReading) -> list[Variables]:
    """The file's variables once, or once for each element of its struct array."""
    while len(variables) == 1 and isinstance(only := next(iter(variables.values())), dict):
        if reading.describes_columns(next(iter(variables))):
            break
        variables = only
    arrays = [key for key, value in variables.items() if isinstance(value, list) and value]
    if len(arrays) == 1 and all(isinstance(each, dict) for each in variables[arrays[0]]):
        shared = {key: value for key, value in variables.items() if key != arrays[0]}
        return [shared | each for each in variables[arrays[0]]]
    return [variables]


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray | None]]:
    for key, value in variables.items():
        name = prefix if key.lower() == "data" and prefix else f"{prefix} {key}".strip()
        if isinstance(value, dict):
            yield from _flattened(value, "" if name.lower() == "data" else name)
        else:
            yield name, _plain_array(value)


def _plain_array(value: Any) -> np.ndarray | None:
    """None for anything but numbers and text."""
    if isinstance(value, list):
        return None
    array = np.asarray(value)
    if array.dtype.kind == "O" and all(isinstance(each, str) for each in array.flat):
        array = array.astype(str)
    return array if array.size and array.dtype.kind in "fiubU" else None
