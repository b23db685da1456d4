"""The labels of an Edge Impulse export: in its files named info.labels, or else before the first dot of each name."""

import posixpath
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from gafade.errors import InputError
from gafade.files.edge_impulse import is_edge_impulse, read_json
from gafade.files.packing import plain_name
from gafade.files.read import START_BYTES
from gafade.files.source import Source
from gafade.files.table import simplify, tidy
from gafade.recordings.labelling import Labelling
from gafade.recordings.raw import LabelChange
from gafade.recordings.sets.entry import Entry, Span
from gafade.recordings.sets.names import stem_of
from gafade.tables.reading import ROLES

_LOOKED_AT = 20


def json_names(source: Source) -> list[str]:
    """A source's JSON files, if any of the first is a recording."""
    names = [name for name in source.names if _is_json(name)]
    for name in names[:_LOOKED_AT]:
        with source.open(name) as file:
            if is_edge_impulse(file.read(START_BYTES)):
                return names
    return []


def labelled(entries: Sequence[Entry], source: Source, labelling: Labelling) -> list[Entry]:
    """The entries with the export's own labels and subjects. The rest of a name is a random code, and says nothing."""
    listed = dict(each for name in source.names if name.endswith("info.labels") for each in _listed(source, name))
    found = []
    for entry in entries:
        if "label" not in entry.stated and (entry.path in listed or _is_json(entry.path)):
            label, subject = listed.get(entry.path, (posixpath.basename(entry.path).partition(".")[0], ""))
            entry = replace(entry, session=stem_of(entry.path), subject=subject or entry.subject, signal="")
            entry = _with_label(entry, label, labelling)
        found.append(entry)
    return found


def _is_json(name: str) -> bool:
    return plain_name(name).lower().endswith(".json")


def _with_label(entry: Entry, label: str | tuple[Span, ...], labelling: Labelling) -> Entry:
    stated = entry.stated - {"signal"}
    if not isinstance(label, str):
        return replace(entry, label=None, label_text="", spans=label, stated=stated)
    meaning = labelling.of_field(label) if label else None
    change = None if meaning is None else LabelChange(meaning, label, label=label)
    return replace(entry, label=change, label_text=label, stated=stated | {"label"})


def _listed(source: Source, name: str) -> Iterator[tuple[str, tuple[str | tuple[Span, ...], str]]]:
    """Each file's path, with its label or its labelled spans, and the subject in its metadata."""
    with source.open(name) as file:
        content = read_json(file, source.describe(name))
    try:
        for each in content["files"]:
            path = posixpath.normpath(posixpath.join(posixpath.dirname(name), each["path"]))
            about = {simplify(key): value for key, value in (each.get("metadata") or {}).items()}
            subject = next((_text(about[key]) for key in ROLES["subject"] if key in about), "")
            yield path, (_label_of(each.get("label") or {}), subject)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{source.describe(name)}: does not list files, each with a path and a label, as Edge Impulse does."
        ) from error


def _label_of(written: dict[str, Any]) -> str | tuple[Span, ...]:
    if "labels" not in written:
        return _text(written.get("label") or "")
    return tuple(
        Span(int(own["startIndex"]), int(own["endIndex"]) + 1, _text(own["label"])) for own in written["labels"]
    )


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else tidy(str(value))
