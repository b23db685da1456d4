"""The files of an export: their names, the Arduino library, and writing them."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from gafade.atomic import write_files
from gafade.device.calls import number
from gafade.device.templates import rendered
from gafade.errors import InputError
from gafade.falls.detector import Detector
from gafade.falls.firmware.integer import IntegerDetector
from gafade.falls.simulate import simulate
from gafade.recordings.sensors import instrument_of

DEFAULT_NAME = "fall_detector"
# Keywords of C and C++, and names from the standard library and Arduino that a user might well choose.
_TAKEN = frozenset(
    """and asm auto bool break case catch char class const continue default delete do double else enum explicit
    export extern false float for friend goto if inline int long mutable namespace new not operator or private
    protected public register restrict return short signed sizeof static struct switch template this throw true try
    typedef typename union unsigned using virtual void volatile while xor abs alarm arduino assert byte clock errno
    example exit exp features floor free index limits log loop main map math max min pow random round samples serial
    setup signal sin stddef stdint stdio stdlib string strings system tan time tone wire word""".split()  # noqa: SIM905
)


def with_name(sources: Mapping[str, str], name: str) -> dict[str, str]:
    """The files with `name` in place of fall_detector, in their own names and in every symbol."""
    if name == DEFAULT_NAME:
        return dict(sources)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name) or len(name) > 40:
        raise InputError(
            f"`name` takes up to 40 letters, digits and underscores, and starts with a letter. Not {name!r}."
        )
    code = re.sub(r'/\*.*?\*/|//[^\n]*|"[^"\n]*"', "", "".join(sources.values()), flags=re.DOTALL)
    if name.lower() in _TAKEN or name.lower().split("_")[0] == "gf" or re.search(rf"(?<![\w.>]){name}\b", code):
        raise InputError(f"{name!r} means something else in the C code. Give another, such as `name='{name}_falls'`.")
    words = {DEFAULT_NAME: name, DEFAULT_NAME.upper(): name.upper(), "fall_alarm": f"{name}_alarm"}
    words["example.c"] = f"{name}_example.c"
    pattern = re.compile("|".join(map(re.escape, words)))

    def renamed(text: str) -> str:
        return pattern.sub(lambda word: words[word[0]], text)

    return {renamed(path): renamed(text) for path, text in sources.items()}


def arduino_library(sources: Mapping[str, str], detector: Detector | IntegerDetector) -> dict[str, str]:
    """The sources as a library, with a sketch that plays a simulated fall."""
    samples, alarms = _simulated_fall(detector)
    is_integer = isinstance(detector, IntegerDetector)
    context = {
        "is_integer": is_integer,
        "type": "int16_t" if is_integer else "float",
        "rate_hz": _plain(detector).rate_hz,
        "samples": [list(map(str if is_integer else number, row)) for row in samples.tolist()],
        "alarms": alarms,
    }
    return {
        "library.properties": rendered("arduino/library.properties", context),
        **{f"src/{name}": text for name, text in sources.items() if name != "example.c"},
        "examples/SimulatedFall/SimulatedFall.ino": rendered("arduino/sketch.ino", context),
        "examples/SimulatedFall/samples.h": rendered("arduino/samples.h", context),
    }


def _plain(detector: Detector | IntegerDetector) -> Detector:
    return detector.detector if isinstance(detector, IntegerDetector) else detector


def _simulated_fall(detector: Detector | IntegerDetector) -> tuple[np.ndarray, int]:
    """The samples of a simulated fall, if possible one that raises an alarm, and how many it raises."""
    plain, found = _plain(detector), []
    stages = plain.extractor.stages
    for recording in (
        each for each in simulate(2, ["waist"], repeats=1, rate_hz=plain.rate_hz).recordings if each.falls
    ):
        xyz = recording.signals["waist"]
        peak = int(np.linalg.norm(xyz, axis=1).argmax())
        xyz = xyz[np.arange(peak - stages.pre - 2, peak + stages.impact + stages.post + 2).clip(0, len(xyz) - 1)]
        instruments = map(instrument_of, plain.placements)
        samples = np.hstack(
            [xyz if each.is_accelerometer else np.zeros((len(xyz), each.width)) for each in instruments]
        )
        if isinstance(detector, IntegerDetector):
            found.append((counts := detector.counts(samples), len(detector.alarms(counts))))
        else:
            found.append((samples.astype(np.float32), len(detector.alarms(samples))))
    return max(found, key=lambda each: each[1])


def write_sources(sources: Mapping[str, str], folder: Path, overwrite: bool) -> list[str]:
    """Write the files, and return their names. A file with other content is replaced only with `overwrite`."""
    for name, text in sources.items():
        if not overwrite and (folder / name).is_file() and (folder / name).read_bytes() != text.encode():
            raise InputError(
                f"{folder / name}: exists with other content. Choose another `out`, or give `overwrite=True`."
            )
    for parent in dict.fromkeys((folder / name).parent for name in sources):
        write_files({folder / name: text for name, text in sources.items() if (folder / name).parent == parent})
    return list(sources)
