"""UMAFall (Casilari, Santoyo-Ramón and Cano-García, Procedia Computer Science 110, 2017)."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from gafade.errors import InputError
from gafade.files.source import Source
from gafade.files.table import simplify
from gafade.recordings.clock import first_big_step_back
from gafade.recordings.formats.grid import parse_files, read_grid
from gafade.recordings.raw import LabelChange, RawRecording, Reading, ReadOptions, Stream
from gafade.recordings.sensors import gyroscope_of

FILE_NAME = re.compile(r"(UMAFall_Subject_(\d+)_(ADL|Fall)_(.+?)_\d+_\d{4}-.*)\.csv", re.IGNORECASE)
_SENSOR_LINE = re.compile(rb"^%[0-9A-Fa-f: ]{17,};\s*(\d+)\s*;\s*([A-Za-z]+)", re.MULTILINE)
_SENSORS = {0: "pocket", 1: "chest", 2: "waist", 3: "wrist", 4: "ankle"}
_ACCELEROMETER, _GYROSCOPE = 0, 1
_MAX_G = 64


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """One recording per file, with a stream for each sensor that sent accelerometer rows."""
    reading.note_unused_instruments("magnetometer")
    return parse_files(source, FILE_NAME, reading, partial(_parse, options=reading.options), _label)


def _label(match: re.Match[str], options: ReadOptions) -> LabelChange:
    """A file's name has a label, which is ADL or Fall, and an activity. The user may take the activity as the label."""
    kind, activity = match[3], match[4]
    label = activity if simplify(options.columns.get("label", "")) == "activity" else kind
    return LabelChange(options.labelling.of_public_set("umafall", kind), activity, label=label)


def _parse(_: str, match: re.Match[str], content: bytes, options: ReadOptions) -> RawRecording:
    name, subject = match[1], match[2]
    grid = read_grid(content, ";", 7)
    rows = grid[grid[:, 5] == _ACCELEROMETER]
    if not len(rows):
        raise InputError("it has no accelerometer rows")
    if (largest := np.abs(rows[:, 2:5]).max()) > _MAX_G:
        raise InputError(f"it has an acceleration of {largest:g} g; a spreadsheet may have dropped its decimal points")
    listed = {int(number): place.decode().lower() for number, place in _SENSOR_LINE.findall(content[:8192])}
    placements = _SENSORS | {number: "pocket" if "pocket" in place else place for number, place in listed.items()}
    streams = {}
    for sensor in np.unique(rows[:, 6]):
        if sensor not in placements:
            raise InputError(f"it has rows of sensor {sensor:g}, which its header does not list")
        placement = placements[sensor]
        streams[placement] = _stream(rows[rows[:, 6] == sensor], 1, placement)
        if options.reads_gyroscope and len(own := grid[(grid[:, 5] == _GYROSCOPE) & (grid[:, 6] == sensor)]):
            streams[gyroscope_of(placement)] = _stream(own, np.pi / 180, f"{placement}'s gyroscope")
    return RawRecording(name, subject, streams, (_label(match, options),))


def _stream(rows: np.ndarray, scale: float, name: str) -> Stream:
    time_s = rows[:, 0] / 1000
    if (row := first_big_step_back(time_s)) is not None:
        raise InputError(f"the clock of the {name} jumps back at sample {rows[row, 1]:g}")
    return Stream(np.maximum.accumulate(time_s), (scale * rows[:, 2:5]).astype(np.float32))
