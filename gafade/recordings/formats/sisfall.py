"""SisFall (Sucerquia, López and Vargas-Bonilla, Sensors 17(1):198, 2017)."""

import math
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from gafade.files.packing import plain_name
from gafade.files.source import Source
from gafade.recordings.formats.grid import parse_files, read_grid
from gafade.recordings.raw import LabelChange, RawRecording, Reading, ReadOptions, Stream
from gafade.recordings.sensors import gyroscope_of

FILE_NAME = re.compile(r"(([DF])\d\d)_(S[AE]\d\d)_R\d\d\.txt", re.IGNORECASE)
_RATE_HZ = 200
_COUNTS_PER_G = 256
_RAD_S_PER_COUNT = math.radians(4000 / 2**16)  # As the set's own description gives it.


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """The ADXL345 and the gyroscope, which are the first six columns. The second accelerometer clips."""

    def parse(name: str, match: re.Match[str], content: bytes) -> RawRecording:
        return _parse(source.describe(name), match, content, reading.options)

    reading.note_unused_instruments("second accelerometer")
    return parse_files(source, FILE_NAME, reading, parse, _label)


def _label(match: re.Match[str], options: ReadOptions) -> LabelChange:
    return LabelChange(options.labelling.of_public_set("sisfall", label := match[1].upper()), label, label=label)


def _parse(path: str, match: re.Match[str], content: bytes, options: ReadOptions) -> RawRecording:
    subject = match[3].upper()
    file = PurePosixPath(plain_name(path).replace("\\", "/").replace(".zip/", "/"))
    if re.fullmatch(r"S[AE]\d\d", file.parent.name):  # Some of SA15's files are misnamed SE15; the folder is right.
        subject = file.parent.name
    grid = read_grid(content, ",", 9)
    streams = {"waist": Stream.uniform(grid[:, :3] / _COUNTS_PER_G, _RATE_HZ)}
    if options.reads_gyroscope:
        streams[gyroscope_of("waist")] = Stream.uniform(grid[:, 3:6] * _RAD_S_PER_COUNT, _RATE_HZ)
    return RawRecording(f"{subject}/{file.stem}", subject, streams, (_label(match, options),))
