"""A manifest drafted from a set's names and headers, for the user to correct."""

import os
from pathlib import Path

from gafade.errors import InputError
from gafade.files.source import Source
from gafade.recordings.guessing.axes import NoAcceleration
from gafade.recordings.sets.files import Content
from gafade.text.names import UNNAMED

HEADER = ("file", "subject", "recording", "placement", "label", "activity", "fall_time_s")


def draft_rows(source: Source, contents: list[Content], folder: Path) -> list[tuple[str, ...]]:
    """A row for each file that may hold acceleration, with its path from `folder`.

    A cell stays empty where nothing is known, or where the file's own columns say it.
    """
    rows = []
    for content in contents:
        entry = content.entry
        if (
            isinstance(content.error, NoAcceleration)
            or entry.signal not in content.notes.options.usable
            or (content.error and entry.is_note)
        ):
            continue
        try:
            path = Path(os.path.relpath(source.location(entry.path).resolve(), folder.resolve())).as_posix()
        except ValueError:  # Another drive.
            path = source.location(entry.path).resolve().as_posix()
        placements = {part.placement for part in content.parts} or {entry.placement or UNNAMED}
        cells = {
            "subject": entry.subject,
            "recording": entry.session,
            "placement": placements.pop() if len(placements) == 1 else "",
            "label": ("fall" if entry.label.is_fall else "adl") if entry.label else entry.label_text,
            "activity": entry.label.name if entry.label else entry.label_text,
        }
        own = {*content.roles, *["activity"] * ("label" in content.roles)} - {"placement"}
        is_plain = path[0].isalnum() or path[0] in "./"  # A path such as -1.csv would be escaped as a formula.
        rows.append((path if is_plain else f"./{path}", *("" if role in own else cells[role] for role in cells), ""))
    if not rows:
        raise InputError(f"{source.path}: has no file with accelerometer columns to list.")
    return rows
