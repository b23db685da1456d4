"""Drafting a manifest for a folder or zip of tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gafade.errors import InputError
from gafade.falls.reading.load import for_falls
from gafade.files.source import Source
from gafade.recordings.formats import folder
from gafade.recordings.load import recognise
from gafade.recordings.raw import Reading, ReadOptions
from gafade.recordings.sets.draft import HEADER, draft_rows
from gafade.storage.atomic import write_files
from gafade.storage.formats import to_csv


def write_manifest(data: Path, out: Path, keywords: Mapping[str, Any]) -> dict[str, list[str]]:
    """List the files with what is known of each, even where they cannot be loaded yet. Returns the columns."""
    if out.exists():
        raise InputError(
            f"{out}: exists already, and may have been corrected by hand. Remove it, or give another name."
        )
    if out.suffix.lower() not in (".csv", ".txt"):
        raise InputError(f"{out}: a drafted manifest is a CSV file, so its name must end in .csv.")
    options = for_falls(ReadOptions(**keywords))
    reading = Reading(options, progress=True)
    with Source(data) as source:
        kind = recognise(source, reading)
        if kind != "table":
            if kind == "manifest":
                what = "has a manifest already"
            else:
                what = f"is read as {kind}, which needs no manifest"
            raise InputError(f"{source.path}: {what}. To list its tables all the same, give `format='table'`.")
        contents = folder.read_named(source, folder.entries(source, reading), reading)
        wanted = [content for content in contents if not content.entry.subject or options.wants(content.entry.subject)]
        rows = draft_rows(source, wanted, out.parent)
    write_files({out: to_csv(HEADER, rows)})
    return dict(zip(HEADER, map(list, zip(*rows, strict=True)), strict=True))
