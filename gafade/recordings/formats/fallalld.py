"""FallAllD (Saleh, Abbas and Le Bouquin Jeannès, IEEE Sensors Journal 21(2), 2021)."""

import math
import re
from collections.abc import Iterator

from gafade.files.source import Source
from gafade.recordings.formats.grid import parse_files, read_grid
from gafade.recordings.raw import LabelChange, RawRecording, Reading, ReadOptions, Stream
from gafade.recordings.sensors import gyroscope_of

FILE_NAME = re.compile(r"(S\d+)_D([123])_A(\d+)_(T\d+)_(A)\.dat", re.IGNORECASE)
_WITH_GYROSCOPE = re.compile(FILE_NAME.pattern.replace("(A)", "([AG])"), re.IGNORECASE)
_PLACEMENTS = {"1": "neck", "2": "wrist", "3": "waist"}
_RATE_HZ = 238
_PER_COUNT = {"A": 0.000244, "G": math.radians(0.07)}  # In g and in rad/s.


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """One recording per trial, with whichever devices it has."""
    trials: dict[tuple[str, str, str], dict[str, Stream]] = {}
    labels: dict[str, LabelChange] = {}
    files = _WITH_GYROSCOPE if reading.options.reads_gyroscope else FILE_NAME
    for match, stream in parse_files(source, files, reading, _parse, _label):
        subject, device, activity, trial, kind = (part.upper() for part in match.groups())
        sensor = _PLACEMENTS[device] if kind == "A" else gyroscope_of(_PLACEMENTS[device])
        trials.setdefault((subject, activity, trial), {})[sensor] = stream
        labels[activity] = _label(match, reading.options)
    reading.guess("FallAllD's devices share no clock; they are joined by sample number, as each is cut around its peak")
    for (subject, activity, trial), streams in trials.items():
        label_change = labels[activity]
        yield RawRecording(f"{subject}_A{activity}_{trial}", subject, streams, (label_change,))


def _label(match: re.Match[str], options: ReadOptions) -> LabelChange:
    return LabelChange(options.labelling.of_public_set("fallalld", label := f"A{match[3]}"), label, label=label)


def _parse(_: str, match: re.Match[str], content: bytes) -> tuple[re.Match[str], Stream]:
    return match, Stream.uniform(read_grid(content, ",", 3) * _PER_COUNT[match[5].upper()], _RATE_HZ)
