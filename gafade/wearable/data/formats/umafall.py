"""UMAFall (Casilari, Santoyo-Ramón and Cano-García, Procedia Computer Science 110, 2017)."""

import re
from collections.abc import Iterator

import numpy as np

from gafade.errors import InputError
from gafade.wearable.data.clock import first_big_step_back
from gafade.wearable.data.formats.grid import parse_files, read_grid
from gafade.wearable.data.raw import LabelChange, RawRecording, Reading, Stream
from gafade.wearable.data.source import Source

FILE_NAME = re.compile(r"(UMAFall_Subject_(\d+)_(ADL|Fall)_(.+?)_\d+_\d{4}-.*)\.csv", re.IGNORECASE)
_SENSOR_LINE = re.compile(rb"^%[0-9A-Fa-f: ]{17,};\s*(\d+)\s*;\s*([A-Za-z]+)", re.MULTILINE)
_SENSORS = {0: "pocket", 1: "chest", 2: "waist", 3: "wrist", 4: "ankle"}
_ACCELEROMETER = 0
_MAX_G = 64


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """One recording per file, with a stream for each sensor that sent accelerometer rows."""
    return parse_files(source, FILE_NAME, reading, _parse, _label)


def _label(match: re.Match[str]) -> LabelChange:
    return LabelChange(match[3].lower() == "fall", match[4])


def _parse(_: str, match: re.Match[str], content: bytes) -> RawRecording:
    name, subject = match[1], match[2]
    rows = read_grid(content, ";", 7)
    rows = rows[rows[:, 5] == _ACCELEROMETER]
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
        own = rows[rows[:, 6] == sensor]
        time_s = own[:, 0] / 1000
        if (row := first_big_step_back(time_s)) is not None:
            raise InputError(f"the clock of the {placements[sensor]} jumps back at sample {own[row, 1]:g}")
        streams[placements[sensor]] = Stream(np.maximum.accumulate(time_s), own[:, 2:5].astype(np.float32))
    return RawRecording(name, subject, streams, (_label(match),))
