"""The labels of an Edge Impulse export: in its files of labels, or else before the first dot of each name."""

import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gafade.errors import InputError, listing
from gafade.files import unused
from gafade.files.edge_impulse import is_edge_impulse, row_spans
from gafade.files.json_text import read_json
from gafade.files.packing import plain_name
from gafade.files.read import START_BYTES
from gafade.files.row_spans import RowSpan
from gafade.files.source import Source
from gafade.files.table import simplify, tidy
from gafade.recordings.guessing.columns import ROLE_NAMES
from gafade.recordings.raw import LabelChange, Reading
from gafade.recordings.sets.entry import Entry
from gafade.recordings.sets.names import stem_of
from gafade.text.names import name_key

_LOOKED_AT = 20
_FOLDERS = ("training", "testing")
_SEGMENT = re.compile(r"s\d+")  # What the name of a sample gains when it is split.


class _Listed(NamedTuple):
    """What a file of labels says of a recording."""

    label: str | tuple[RowSpan, ...]
    subject: str = ""


def json_names(source: Source) -> list[str]:
    """A source's JSON files, if any of the first is a recording."""
    names = [name for name in source.names if _is_json(name)]
    for name in names[:_LOOKED_AT]:
        with source.open(name) as file:
            if is_edge_impulse(file.read(START_BYTES)):
                return names
    return []


def labelled(entries: Sequence[Entry], source: Source, reading: Reading) -> list[Entry]:
    """The entries with the export's own labels and subjects. The rest of a name is a random code, and says nothing."""
    listed: dict[str, _Listed] = {}
    reading.used.update(name for name in source.names if name.endswith(("info.labels", "structured_labels.labels")))
    for name in (name for name in source.names if name.endswith("info.labels")):
        listed.update(_in_list_of_files(source, name, reading))
    for name in (name for name in source.names if name.endswith("structured_labels.labels")):
        for path, spans in _structured_labels(source, name):
            listed[path] = _Listed(spans, listed.get(path, _Listed("")).subject)
    present = set(map(name_key, source.names))
    absent = [path for path in listed if path not in present]
    if absent:
        reading.guess(f"listed with a label, but not there: {listing(absent, 3)}")
    return [
        _with_label(entry, listed.get(name_key(entry.path)), reading)
        if "label" not in entry.stated and (name_key(entry.path) in listed or _is_exported(entry, source))
        else entry
        for entry in entries
    ]


def _is_json(name: str) -> bool:
    return plain_name(name).lower().endswith(".json")


def _is_exported(entry: Entry, source: Source) -> bool:
    """A table is known by its folder, and by a name such as walk.3k0ab.csv."""
    label, _, code = posixpath.basename(stem_of(entry.path)).partition(".")
    is_named_so = bool(code) and not (entry.subject and entry.subject.casefold() in label.casefold())
    return _is_json(entry.path) or (is_named_so and source.location(entry.path).absolute().parent.name in _FOLDERS)


def _with_label(entry: Entry, listed: _Listed | None, reading: Reading) -> Entry:
    """What is `listed` wins over the file's own columns, and its name does not."""
    name, *codes = posixpath.basename(stem_of(entry.path)).split(".")
    label, subject = listed or _Listed(name)
    stated = entry.stated - {"signal"}
    if subject:
        stated |= {"subject"}
    elif "subject" in stated or not (entry.subject in codes[-1:] and _SEGMENT.fullmatch(entry.subject)):
        subject = entry.subject
    entry = replace(entry, session=stem_of(entry.path), subject=subject, signal="", stated=stated)
    if not isinstance(label, str):
        return replace(entry, label=None, label_text="", spans=label)
    meaning = reading.options.labelling.of_field(label) if label else None
    change = None if meaning is None else LabelChange(meaning, label, label=label)
    return replace(entry, label=change, label_text=label, stated=stated | {"label"} if listed and label else stated)


def _values_in(source: Source, name: str) -> list[Any]:
    """Numbers stay as they are written, since they may be names."""
    with source.open(name) as file:
        return read_json(file, source.describe(name), number=str)


def _beside(name: str, path: str) -> str:
    """The key of a path that starts at a file's folder."""
    return name_key(posixpath.normpath(posixpath.join(posixpath.dirname(name), path.strip())))


def _in_list_of_files(source: Source, name: str, reading: Reading) -> Iterator[tuple[str, _Listed]]:
    """A large export has a line of JSON for each file, after one that says so."""
    first, *lines = _values_in(source, name)
    try:
        files = [line["__item"] for line in lines if line["__key"] == "files"] if lines else first["files"]
        for file in files:
            yield _beside(name, file["path"]), _listed(file, source.describe(name), reading)
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(
            f"{source.describe(name)}: does not list files, each with a path and a label, as Edge Impulse does."
        ) from error


def _structured_labels(source: Source, name: str) -> Iterator[tuple[str, tuple[RowSpan, ...]]]:
    content, place = _values_in(source, name)[0], source.describe(name)
    by_file = content.get("structuredLabels") if isinstance(content, dict) else None
    if not isinstance(by_file, dict):
        raise InputError(f"{place}: has no structuredLabels with an entry for each file, as Edge Impulse writes.")
    for path, labels in by_file.items():
        yield _beside(name, path), row_spans(labels, f"{place}, {path}")


def _listed(file: Mapping[str, Any], place: str, reading: Reading) -> _Listed:
    written, metadata = file.get("label") or {}, file.get("metadata") or {}
    labels = written.get("labels")
    by_key = labels if isinstance(labels, dict) else {}
    values = {key: tidy(str(value)) for key, value in (metadata | by_key).items() if value is not None}
    subject_key = _key_of("subject", values, reading)
    label_key = _label_key([key for key in by_key if key != subject_key], place, reading)
    reading.note_unused(unused.KEY, [key for key in values if key not in (subject_key, label_key)])
    subject = values.get(subject_key, "")
    if isinstance(labels, list):
        return _Listed(row_spans(labels, f"{place}, {file['path']}"), subject)
    return _Listed(values.get(label_key) or tidy(str(written.get("label") or "")), subject)


def _key_of(role: str, keys: Sequence[str] | Mapping[str, str], reading: Reading) -> str:
    """The key that the user named for a role, or else one with a usual name."""
    stated = reading.options.columns.get(role)
    by_name = {simplify(key): key for key in keys}
    return next((by_name[name] for name in ([simplify(stated)] if stated else ROLE_NAMES[role]) if name in by_name), "")


def _label_key(keys: Sequence[str], place: str, reading: Reading) -> str:
    key = _key_of("label", keys, reading)
    if not key and "label" not in reading.options.columns:
        key = keys[0] if len(keys) == 1 else _key_of("activity", keys, reading)
    if keys and not key:
        raise InputError(
            f"{place}: its labels have the keys {listing(keys)}. Name the one to use, as in "
            f"`columns={{'label': {keys[0]!r}}}`."
        )
    return key
