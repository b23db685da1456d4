"""The job `load`: from files to recordings."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from gafade.recordings.load import read_dataset
from gafade.recordings.model import Dataset
from gafade.recordings.raw import ReadOptions
from gafade.task.settings import filled

Data: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Dataset
Names: TypeAlias = str | Sequence[str]
Labels: TypeAlias = str | int | Sequence[str | int]


def load(
    data: Data,
    *,
    placements: Names | None = None,
    subjects: str | None = None,
    rate_hz: float | None = None,
    gyroscope: bool = False,
    format: str | None = None,
    layout: str | None = None,
    rename: Mapping[str, str] | None = None,
    units: str | None = None,
    counts_per_g: float | None = None,
    gyroscope_units: str | None = None,
    rescale: bool = True,
    time_unit: str | None = None,
    date_format: str | None = None,
    source_rate_hz: float | None = None,
    align: str = "clock",
    fall_labels: Labels | None = None,
    columns: Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    progress: bool = True,
) -> Dataset:
    """Read recordings from a file, a folder, a zip or a DataFrame onto one uniform clock, in g.

    A `Dataset` is narrowed instead. The result's `guesses`, `faults` and `warnings` tell what was inferred, what was
    left out or flagged, and what may mislead a score. The options from `format` on answer what is otherwise guessed.

    Parameters
    ----------
    placements : the placements to keep
    subjects : the subjects to keep, as globs with commas between them
    rate_hz : the rate to work at; by default that of the slowest placement
    gyroscope : whether to read each placement's gyroscope too, as the sensor PLACEMENT_gyroscope, in rad/s
    format : "umafall", "sisfall", "fallalld", "cogent", "manifest" or "table"
    layout : what the parts of each file's path mean, as in "{subject}/{label}/*.csv"
    rename : new names for placements, as in {"back": "waist"}; `placements` takes the new ones
    units, counts_per_g : the unit of acceleration ("g", "mg" or "m/s2"), or the scale of raw counts
    gyroscope_units : "deg/s" or "rad/s", or the size of a raw count, as in "0.07 deg/s"
    rescale : whether to repair stretches that were recorded with the wrong range setting
    time_unit, date_format : "s", "ms", "us" or "ns"; or a format such as "%d/%m/%Y %H:%M:%S.%f"
    source_rate_hz : the rate of the rows; any time column is then ignored
    align : join placements by their "clock" or by their "start"
    fall_labels : the labels that mean a fall; no others do. They may be globs, as in "F*"
    columns : column names or numbers (from 1) by role, as in {"x": "a1", "y": "a2", "z": "a3", "time": 1}
    encoding, delimiter, decimal, sheet : how a table is written, and which worksheet holds it
    progress : whether to show progress when reading takes long
    """
    return read_dataset(data, filled(ReadOptions, locals()), progress)
