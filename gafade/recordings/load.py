"""Recognising a source's format, and loading it."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pyarrow as pa

from gafade.errors import InputError, require_choice
from gafade.files import unused
from gafade.files.read import frame_table
from gafade.files.source import Source
from gafade.files.unused import Unused
from gafade.recordings.assemble import assemble, renamed, select_subjects
from gafade.recordings.formats import cogent, fallalld, folder, hapt, manifest, sisfall, umafall
from gafade.recordings.formats.grid import matching
from gafade.recordings.model import Dataset
from gafade.recordings.raw import RawRecording, Reading, ReadOptions
from gafade.recordings.resampled import at_rate
from gafade.recordings.sensors import GYROSCOPE, instrument_of
from gafade.recordings.sets.entry import Entry
from gafade.recordings.sets.files import Content, fill
from gafade.recordings.sets.recordings import recordings_of
from gafade.recordings.sets.window_rows import unrolled

Recognise = Callable[[Source, Reading], object]
Read = Callable[[Source, Reading], Iterable[RawRecording]]


def _by_file_name(pattern: re.Pattern[str], source: Source, _: Reading) -> object:
    return matching(source, pattern)


def _read_tables(source: Source, reading: Reading) -> list[RawRecording]:
    """A manifest that is a workbook, or lies among many other files, shows itself only when all are read."""
    contents = folder.read_named(source, folder.entries(source, reading), reading)
    listed = [content.entry.path for content in contents if content.error and manifest.is_manifest(content.header)]
    if not (reading.options.layout or reading.options.format) and (name := manifest.only_one(listed, source)):
        return manifest.read(source, reading, name)
    return folder.recordings(source, contents, reading)


# The first that recognises a source reads it.
FORMATS: dict[str, tuple[Recognise, Read]] = {
    "umafall": (partial(_by_file_name, umafall.FILE_NAME), umafall.read),
    "sisfall": (partial(_by_file_name, sisfall.FILE_NAME), sisfall.read),
    "fallalld": (partial(_by_file_name, fallalld.FILE_NAME), fallalld.read),
    "hapt": (partial(_by_file_name, hapt.FILE_NAME), hapt.read),
    "manifest": (manifest.find, manifest.read),
    "cogent": (lambda source, reading: not reading.options.columns and cogent.recognise(source), cogent.read),
    "table": (lambda source, _: folder.table_names(source), _read_tables),
}


def recognise(source: Source, reading: Reading) -> str:
    """The name of a source's format. Zips within it that were not opened are noted."""
    for name in source.copies:
        reading.pass_over(name, "its files are there unpacked")
    for name, error in source.unread.items():
        reading.damaged(name, error)
    if stated := reading.options.format or (reading.options.layout and "table"):
        require_choice("`format`", stated, FORMATS)
        if reading.options.layout and stated != "table":
            raise InputError(f"`layout` is for tables, and cannot be combined with `format={stated!r}`.")
        return stated
    for name, (fits, _) in FORMATS.items():
        if fits(source, reading):
            return name
    folder.refuse_foreign_files(source)
    if source.unread:
        raise next(iter(source.unread.values()))
    raise InputError(
        f"{source.path}: holds no recordings that gafade knows: UMAFall, SisFall, FallAllD, Cogent, HAPT, a "
        "manifest, Edge Impulse's JSON, or tables in CSV, TSV, workbooks, Parquet, MATLAB or NumPy files."
    )


def read_dataset(data: Any, options: ReadOptions, progress: bool = False) -> Dataset:
    """Read a file, a folder, a zip or a DataFrame onto one uniform clock, or narrow a Dataset."""
    reading = Reading(replace(options, labelled=False) if options.spans else options, progress=progress)
    if isinstance(data, Dataset):
        return _narrowed(data, reading.options)
    if hasattr(data, "columns") and hasattr(data, "reset_index"):
        table, content = frame_table(data, reading), Content(Entry("", "recording"), Reading(reading.options))
        fill(content, unrolled(table, content.notes))
        return assemble(recordings_of([content], reading), reading, table.name, "table")
    if not isinstance(data, str | os.PathLike):
        raise InputError(f"Recordings come from a path, a DataFrame or a Dataset, not from a {type(data).__name__}.")
    with Source(data) as source:
        name = recognise(source, reading)
        dataset = assemble(FORMATS[name][1](source, reading), reading, str(source.path), name)
        unread = [Unused(unused.FILE, file) for file in _not_accounted_for(source, reading)]
        dataset = replace(dataset, unused={**dataset.unused, **dict.fromkeys(unread, 1)})
    pa.default_memory_pool().release_unused()  # Arrow would keep the tables' memory all through a search.
    return dataset


def _not_accounted_for(source: Source, reading: Reading) -> list[str]:
    known = {*reading.used, *reading.passed_over, *reading.left_out}
    return [name for name in source.names if name not in known]


def _narrowed(dataset: Dataset, options: ReadOptions) -> Dataset:
    """A loaded dataset with fewer subjects or placements, or at another rate."""
    if (
        replace(
            options,
            placements=(),
            subjects=None,
            rate_hz=None,
            sampled_by=None,
            labelled=True,
            rename={},
            gyroscope=False,
            gravity_free_scale=None,
        )
        != ReadOptions()
    ):
        raise InputError(f"{dataset.source}: is already loaded. Give the options for reading its files to gafade.load.")
    dataset = replace(dataset, recordings=tuple(select_subjects(dataset.recordings, options, dataset.source)))
    if options.rename:
        recordings = tuple(
            replace(
                each,
                signals=renamed(each.signals, options),
                as_recorded=renamed(each.as_recorded, options),
                unfiltered=renamed(each.unfiltered, options),
            )
            for each in dataset.recordings
        )
        dataset = replace(dataset, recordings=recordings, source_rates_hz=renamed(dataset.source_rates_hz, options))
    if options.gyroscope and not any(instrument_of(name) == GYROSCOPE for name in dataset.placements):
        raise InputError(f"{dataset.source}: has no gyroscope. Give `gyroscope=True` when you load it.")
    if options.placements:
        dataset = dataset.with_all(options.sensors_among(dataset.placements))
    return at_rate(dataset, float(options.rate_hz or dataset.rate_hz), options.sampled_by)
