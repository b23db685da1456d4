"""Named arrays as a table: each vector is a column, and a matrix is several."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from gafade.errors import InputError, listing
from gafade.files import head, unused
from gafade.files.name_words import words_of
from gafade.files.reading import FileReading
from gafade.files.table import Table
from gafade.files.whole import require_width

Arrays = Mapping[str, np.ndarray]
WINDOW = "window"  # The column that numbers the windows of a table whose rows were unrolled.
_RATE = re.compile(r"fs|sr|odr|hz|(sampl(e|ing))?(rate|freq(uency)?)(hz)?")
_ROLE = re.compile(r"(subject|participant|recording|trial|label|class|activity|placement)(s|_?id)?", re.IGNORECASE)
_TARGETS = ("y", "target")


def arrays_table(
    records: Sequence[Arrays], name: str, reading: FileReading, is_header: head.IsHeader, fix: str
) -> Table:
    """The arrays that have as many rows as the acceleration. Each of several `records` is a recording."""
    parts = [_columns(arrays, name, reading, is_header, fix) for arrays in records]
    rates = {f"{key} sampling rate {each[key]} Hz" for each in records for key in each if _is_rate(key, each[key])}
    if any(list(part) != list(parts[0]) for part in parts):
        raise InputError(f"{name}: the elements of its struct array have different fields. {fix}")
    if len(parts) > 1 and not any(words_of(column)[:1] in (["recording"], ["trial"]) for column in parts[0]):
        for at, part in enumerate(parts):
            part["recording"] = np.full(len(next(iter(part.values()))), at + 1)
    header = tuple(parts[0])
    cells = tuple(pa.chunked_array([np.concatenate([part[column] for part in parts])]) for column in header)
    targets = [at for at, column in enumerate(header) if column.lower() in _TARGETS and reading.is_of_features]
    return Table(
        name,
        header,
        cells,
        decimal=reading.options.decimal,
        preamble=tuple(rates),
        usual_label=next(iter(targets), None),
        has_windows=WINDOW in header and any(array.ndim == 3 for array in records[0].values()),
    )


def _is_rate(key: str, array: np.ndarray) -> bool:
    return not array.ndim and bool(_RATE.fullmatch(key.rpartition(" ")[2].lower().replace("_", "")))


def _columns(
    arrays: Arrays, name: str, reading: FileReading, is_header: head.IsHeader, fix: str
) -> dict[str, np.ndarray]:
    arrays = _upright(arrays, reading)
    arrays, of_windows = _unstacked(arrays, reading)
    by_length: dict[int, dict[str, np.ndarray]] = {}
    for key, array in arrays.items():
        if array.ndim in (1, 2):
            require_width(name, math.prod(array.shape[1:]))
            by_length.setdefault(len(array), {}).update(_split(key, array))
    if not by_length:
        raise InputError(f"{name}: has no vector or matrix of samples, only {listing(arrays) or 'objects'}. {fix}")
    fits = Counter({length: is_header(list(columns)) for length, columns in by_length.items()})
    length = max(by_length, key=lambda length: (fits[length], length))
    if fits[length] > 1 and list(fits.values()).count(fits[length]) > 1:
        raise InputError(f"{name}: has accelerometers with different numbers of rows. Save each in a file of its own.")
    columns = by_length[length]
    used = [key for key, array in arrays.items() if array.ndim in (1, 2) and len(array) == length]
    if not fits[length] and len(used) == 1:
        columns = dict(zip(head.numbered(len(columns)), columns.values(), strict=True))
    elif not (fits[length] or reading.is_of_features):
        columns = _with_plain_names(columns, {key: arrays[key] for key in used})
    roles = {key: np.full(length, array) for key, array in arrays.items() if not array.ndim and _ROLE.fullmatch(key)}
    others = [key for key, array in arrays.items() if key not in (*used, *roles) and not _is_rate(key, array)]
    reading.note_unused(unused.VARIABLE, others)
    return {**columns, **roles, **of_windows}


def _with_plain_names(columns: dict[str, np.ndarray], arrays: Arrays) -> dict[str, np.ndarray]:
    """Beside an only matrix, y is the label. If that has three columns, they are the axes."""
    matrices = [key for key, array in arrays.items() if array.ndim == 2]
    if len(matrices) != 1:
        return columns
    names = {key: "label" for key in arrays if key.lower() in _TARGETS}
    if arrays[matrices[0]].shape[1] == 3:
        names |= {f"{matrices[0]} {number}": axis for number, axis in enumerate("xyz", 1)}
    return {names.get(name, name): column for name, column in columns.items()}


def _upright(arrays: Arrays, reading: FileReading) -> Arrays:
    """A matrix has more samples than channels. One of features may be wide, which its vector of labels shows."""
    lengths = {len(array) for array in arrays.values() if array.ndim == 1 and reading.is_of_features}

    def is_lying(array: np.ndarray) -> bool:
        return array.ndim == 2 and array.shape[1] > len(array) and len(array) not in lengths

    return {key: array.T if is_lying(array) else array for key, array in arrays.items()}


def _unstacked(arrays: Arrays, reading: FileReading) -> tuple[Arrays, Arrays]:
    """The arrays with any stacks of windows laid end to end, and the columns that hold a value for each window."""
    stacks = {
        key: array.swapaxes(1, 2) if array.shape[2] > array.shape[1] else array
        for key, array in arrays.items()
        if array.ndim == 3 and not reading.is_of_features
    }
    longest = max((len(array) for array in arrays.values() if array.ndim in (1, 2)), default=0)
    windows, samples = max((stack.shape[:2] for stack in stacks.values()), key=math.prod, default=(0, 0))
    if not windows or longest >= windows * samples or (longest > windows and longest > samples):
        return arrays, {}
    vectors = {key: array for key, array in arrays.items() if array.shape == (windows,)}
    of_windows = {"label" if key.lower() in _TARGETS else key: vector for key, vector in vectors.items()}
    of_windows[WINDOW] = np.arange(1, windows + 1)
    rest = {key: array for key, array in arrays.items() if key not in vectors}
    for key, stack in stacks.items():
        if stack.shape[:2] == (windows, samples):
            rest[key] = stack.reshape(windows * samples, -1)
    return rest, {key: np.repeat(vector, samples) for key, vector in of_windows.items()}


def _split(key: str, array: np.ndarray) -> dict[str, np.ndarray]:
    if array.ndim == 1:
        return {key: array}
    is_triple = array.shape[1] == 3 and key.lower() not in ("data", "x")
    return {f"{key} {'xyz'[at] if is_triple else at + 1}": column for at, column in enumerate(array.T)}
