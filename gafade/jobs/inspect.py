"""The job `inspect`: how recordings or a ready table are read."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gafade.activities.classes import Classes
from gafade.activities.features import Window
from gafade.activities.windows import cut
from gafade.errors import InputError
from gafade.jobs.load import load
from gafade.options.calls import LoadCall, SelectCall
from gafade.options.selecting import Windows
from gafade.progress import say
from gafade.recordings.copies import without_copies
from gafade.report.columns import describe_table
from gafade.report.dataset import describe, describe_windows
from gafade.report.recording import PICTURE_KINDS, overview
from gafade.storage.atomic import write_files
from gafade.tables.task import read_table_of
from gafade.task.settings import Settings


def inspect_table(data: Sequence[Path], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """What `select` would read of a ready table."""
    call = SelectCall(list(data), table=True, **keywords)
    table, reading = read_table_of(call, Settings.of(call))
    return describe_table(table, reading.guesses)


def inspect_recordings(data: Path, keywords: Mapping[str, Any], picture: Path | None) -> dict[str, Any]:
    """What `load` reads, without copies. A few recordings are drawn into `picture`."""
    kind = picture.suffix.lower()[1:] if picture else PICTURE_KINDS[0]
    if kind not in PICTURE_KINDS:
        raise InputError(f"{picture}: the name of a picture must end in .png, .svg or .pdf.")
    call = LoadCall(data, **keywords)
    dataset = load(without_copies(load(data, **keywords)), window_s=call.window_s)  # Loading again adds the warnings.
    if picture:
        write_files({picture: overview(dataset, kind)})
        say(f"Wrote {picture}")
    if not call.window_s:
        return describe(dataset)
    counted = cut(
        dataset, [Window.of(call.window_s[0], Windows().overlap, dataset.rate_hz)], Classes(), for_folds=False
    )
    return describe(dataset) | describe_windows(counted.units, counted.counts)
