"""HAPT (Reyes-Ortiz, Oneto, Samà, Parra and Anguita, Neurocomputing 171, 2016), whose labels are in a second file."""

import posixpath
import re
from collections.abc import Iterator

import numpy as np

from gafade.errors import InputError
from gafade.files.source import Source
from gafade.recordings.formats.grid import parse_files, read_grid
from gafade.recordings.raw import RawRecording, Reading, Stream
from gafade.recordings.sensors import gyroscope_of
from gafade.recordings.sets.companions import CLASS_NAMES, class_names_in
from gafade.recordings.spans.model import changes_of, of_samples

FILE_NAME = re.compile(r"acc_(exp(\d+)_user(\d+))\.txt", re.IGNORECASE)
_RATE_HZ = 50


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """A phone at the waist, in g and rad/s. labels.txt has recording, subject, activity, first and last sample."""

    def parse(name: str, match: re.Match[str], content: bytes) -> tuple[re.Match[str], dict[str, Stream]]:
        streams = {"waist": Stream.uniform(read_grid(content, " ", 3), _RATE_HZ)}
        other = posixpath.join(posixpath.dirname(name), f"gyro_{match[1]}.txt")
        if reading.options.reads_gyroscope and other in source.names:
            reading.used.add(other)
            streams[gyroscope_of("waist")] = Stream.uniform(_grid(source, other, 3), _RATE_HZ)
        return match, streams

    listed = _named(source, "labels.txt") if reading.options.labelled else None
    spans = _grid(source, listed, 5) if listed else np.empty((0, 5))
    of_names = _named(source, CLASS_NAMES)
    names = class_names_in(source, of_names)
    reading.used.update(filter(None, [listed, listed and of_names]))
    for match, streams in parse_files(source, FILE_NAME, reading, parse):
        own = [
            of_samples(streams["waist"].time_s, first, last, names.get(f"{kind:g}", f"{kind:g}"), place)
            for row, (recording, subject, kind, first, last) in enumerate(spans.tolist(), 1)
            if (recording, subject) == (int(match[2]), int(match[3]))
            for place in [f"{source.describe(listed or '')}, row {row}"]
        ]
        yield RawRecording(match[1], match[3], streams, changes_of(own, reading) if own else ())


def _named(source: Source, name: str) -> str | None:
    return next((each for each in source.names if posixpath.basename(each).lower() == name), None)


def _grid(source: Source, name: str, columns: int) -> np.ndarray:
    content = source.read(name)
    try:
        return read_grid(content, " ", columns)
    except InputError as error:
        raise InputError(f"{source.describe(name)}: {error}.") from None
