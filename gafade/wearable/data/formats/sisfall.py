"""SisFall (Sucerquia, López and Vargas-Bonilla, Sensors 17(1):198, 2017)."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from gafade.wearable.data.formats.grid import parse_files, read_grid
from gafade.wearable.data.packing import plain_name
from gafade.wearable.data.raw import LabelChange, RawRecording, Reading, Stream
from gafade.wearable.data.source import Source

FILE_NAME = re.compile(r"(([DF])\d\d)_(S[AE]\d\d)_R\d\d\.txt", re.IGNORECASE)
_RATE_HZ = 200
_COUNTS_PER_G = 256


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """The ADXL345, which is the first three columns. The second accelerometer clips."""
    return parse_files(
        source, FILE_NAME, reading, lambda name, match, content: _parse(source.describe(name), match, content), _label
    )


def _label(match: re.Match[str]) -> LabelChange:
    return LabelChange(match[2].upper() == "F", match[1].upper())


def _parse(path: str, match: re.Match[str], content: bytes) -> RawRecording:
    subject = match[3].upper()
    file = PurePosixPath(plain_name(path).replace("\\", "/").replace(".zip/", "/"))
    if re.fullmatch(r"S[AE]\d\d", file.parent.name):  # Some of SA15's files are misnamed SE15; the folder is right.
        subject = file.parent.name
    stream = Stream.uniform(read_grid(content, ",", 9)[:, :3] / _COUNTS_PER_G, _RATE_HZ)
    return RawRecording(f"{subject}/{file.stem}", subject, {"waist": stream}, (_label(match),))
