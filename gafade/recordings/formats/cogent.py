"""Cogent (Ojetola, Gaura and Brusey, MMSys 2015), in its scaled form. The layout is known only second-hand."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from gafade.errors import InputError
from gafade.files.source import Source
from gafade.recordings.formats.grid import parse_files, read_grid
from gafade.recordings.guessing.gyroscopes import inferred_unit
from gafade.recordings.quality import magnitude
from gafade.recordings.raw import LabelChange, RawRecording, Reading, ReadOptions, Stream, rad_s_in
from gafade.recordings.sensors import gyroscope_of

FILE_NAME = re.compile(r"(?!readme|licen)[^.]+(\.(csv|txt|dat))?", re.IGNORECASE)
_COLUMNS = 17
_FIRST_COLUMNS = {"chest": 0, "thigh": 8}
_RATE_HZ = 100


def recognise(source: Source) -> bool:
    """Whether the first files start with a line of 17 numbers."""
    for name in [name for name in source.names if FILE_NAME.fullmatch(name.rpartition("/")[2])][:3]:
        with source.open(name) as file:
            try:
                read_grid(file.readline(4096), ",", _COLUMNS)
            except InputError:
                continue
        return True
    return False


def read(source: Source, reading: Reading) -> Iterator[RawRecording]:
    """One continuous recording per file, with one activity for each run of equal labels."""
    reading.guess("Cogent's subjects are taken from the first 'subject N' in a path, or else from the file's name")
    if reading.options.reads_gyroscope and not reading.options.gyroscope_units:
        reading.guess("the unit of each gyroscope is inferred from how fast gravity turns (`gyroscope_units`)")
    reading.note_unused_instruments("magnitudes")
    return parse_files(source, FILE_NAME, reading, partial(_parse, options=reading.options))


def _parse(path: str, _: re.Match[str], content: bytes, options: ReadOptions) -> RawRecording:
    grid = read_grid(content, ",", _COLUMNS)
    streams = {name: Stream.uniform(grid[:, at : at + 3], _RATE_HZ) for name, at in _FIRST_COLUMNS.items()}
    labels = grid[:, -1]
    if (labels != np.round(labels)).any() or not 0.5 < np.median(magnitude(streams["chest"].values)) < 2:
        raise InputError("it is not in Cogent's scaled form, with acceleration in g first and an integer label last")
    for name, at in _FIRST_COLUMNS.items() if options.reads_gyroscope else ():
        rotation = Stream.uniform(grid[:, at + 3 : at + 6], _RATE_HZ)
        scale = rad_s_in(options.gyroscope_units or inferred_unit([(rotation, streams[name])], path))
        streams[gyroscope_of(name)] = Stream.uniform(scale * rotation.values, _RATE_HZ)
    starts = np.append(0, np.flatnonzero(np.diff(labels)) + 1)
    written = {at: f"{labels[at]:g}" for at in starts}
    label_changes = tuple(
        LabelChange(options.labelling.of_public_set("cogent", label), f"label {label}", at / _RATE_HZ, label=label)
        for at, label in written.items()
    )
    file = PurePosixPath(path)
    numbered = re.search(r"subject[ _-]?(\d+)", path, re.IGNORECASE)
    return RawRecording(
        str(file.with_suffix("")), f"subject_{int(numbered[1]):02}" if numbered else file.stem, streams, label_changes
    )
