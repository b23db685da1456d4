"""The job `inspect`: how recordings or a ready table are read."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gafade.detectors.task import recording_task
from gafade.errors import InputError
from gafade.jobs.load import load
from gafade.options.calls import LoadCall, SelectCall
from gafade.progress import say
from gafade.recordings.copies import without_copies
from gafade.recordings.raw import ReadOptions
from gafade.report.columns import describe_table
from gafade.report.dataset import describe
from gafade.report.recording import PICTURE_KINDS, overview
from gafade.storage.atomic import write_files
from gafade.tables.task import read_table_of
from gafade.task.registry import task_name_for
from gafade.task.requirements import class_warnings
from gafade.task.settings import Settings


def inspect_table(data: Sequence[Path], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """What `select` would read of a ready table."""
    call = SelectCall(list(data), table=True, **keywords)
    table, reading = read_table_of(call, Settings.of(call))
    return describe_table(table, reading)


def inspect_recordings(data: Path, keywords: Mapping[str, Any], picture: Path | None) -> dict[str, Any]:
    """What `load` reads, without copies. A few recordings are drawn into `picture`."""
    kind = picture.suffix.lower()[1:] if picture else PICTURE_KINDS[0]
    if kind not in PICTURE_KINDS:
        raise InputError(f"{picture}: the name of a picture must end in .png, .svg or .pdf.")
    call = LoadCall(data, **keywords)
    task = recording_task(task_name_for(call))
    dataset = task.read(without_copies(load(data, **keywords)), ReadOptions())  # Reading again adds the warnings.
    if picture:
        write_files({picture: overview(dataset, kind)})
        say(f"Wrote {picture}")
    described = describe(dataset) | task.inspected(dataset, vars(call))
    recordings = {label: counted["recordings"] for label, counted in described["by_label"].items()}
    described["warnings"] += class_warnings(recordings, len(dataset.recordings), "recording")
    return described
