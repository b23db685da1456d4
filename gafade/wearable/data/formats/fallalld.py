"""FallAllD (Saleh, Abbas and Le Bouquin Jeannès, IEEE Sensors Journal 21(2), 2021)."""

import re
from collections.abc import Iterator

from gafade.wearable.data.formats.grid import parse_files, read_grid
from gafade.wearable.data.raw import LabelChange, RawRecording, Reading, Stream
from gafade.wearable.data.source import Source

FILE_NAME = re.compile(r"(S\d+)_D([123])_A(\d+)_(T\d+)_A\.dat", re.IGNORECASE)
_PLACEMENTS = {"1": "neck", "2": "wrist", "3": "waist"}
_RATE_HZ = 238
_G_PER_COUNT = 0.000244
_FIRST_FALL = 101


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """One recording per trial, with whichever devices it has."""
    trials: dict[tuple[str, str, str], dict[str, Stream]] = {}
    labels: dict[str, LabelChange] = {}
    for match, stream in parse_files(source, FILE_NAME, reading, _parse, _label):
        subject, device, activity, trial = (part.upper() for part in match.groups())
        trials.setdefault((subject, activity, trial), {})[_PLACEMENTS[device]] = stream
        labels[activity] = _label(match)
    reading.guess("FallAllD's devices share no clock; they are joined by sample number, as each is cut around its peak")
    for (subject, activity, trial), streams in trials.items():
        label_change = labels[activity]
        yield RawRecording(f"{subject}_A{activity}_{trial}", subject, streams, (label_change,))


def _label(match: re.Match[str]) -> LabelChange:
    return LabelChange(int(match[3]) >= _FIRST_FALL, f"A{match[3]}")


def _parse(_: str, match: re.Match[str], content: bytes) -> tuple[re.Match[str], Stream]:
    return match, Stream.uniform(read_grid(content, ",", 3) * _G_PER_COUNT, _RATE_HZ)
