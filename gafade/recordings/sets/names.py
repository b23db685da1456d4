"""What the names of a set's files say: instrument, subject, placement, label, and which files are one session."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from gafade.files.name_words import words_of
from gafade.files.packing import plain_name
from gafade.recordings import signals
from gafade.recordings.guessing.placements import BODY_PARTS, split_placement
from gafade.recordings.labelling import Labelling
from gafade.recordings.raw import LabelChange
from gafade.recordings.sets.entry import Entry
from gafade.text.names import name_key, placement_name

_LONG_PREFIX = "subject|subj|sub|sbj|participant|person|user|volunteer|vol|patient|pat|proband|sujeto"
# Best first: S1 may also be a session, and P1 a position.
_SUBJECTS = [re.compile(rf"({prefix})(\d+)") for prefix in (_LONG_PREFIX, "s[ae]?|p|u|id")]
_PADDING = {"data", "sensor", "sensors", "raw", "motion", "log", "export", "values", "csv"}
_NOTES = {"metadata", "meta", "annotation", "annotations", "labels", "info", "notes", "description", "timestamps"}
_TIME_STAMP = re.compile(r"\b\d[\d t]{7,}\b")
_PHONE = "phone"


@dataclass
class _Name:
    """A path as the words of each folder and of the file. Words are taken out as their meaning is found."""

    path: str
    levels: list[list[str]]
    labelling: Labelling
    fields: Mapping[str, str] = field(default_factory=dict)
    signal: str = signals.UNSTATED
    placement: str = ""
    is_sure: bool = False  # Another instrument's file, which need not be opened.
    subject: str = ""
    usable: Sequence[str] = signals.USABLE

    @property
    def is_read(self) -> bool:
        """Whether its signal is one of those that are wanted."""
        return self.signal in self.usable

    @property
    def key(self) -> tuple[str, ...]:
        """Equal for the files of one session."""
        return tuple(" ".join(word for word in words if word not in _PADDING) for words in self.levels)


def stem_of(path: str) -> str:
    """A path without the suffixes of its file."""
    plain = PurePosixPath(plain_name(path))
    return str(plain if plain.suffix[1:].isdecimal() else plain.with_suffix(""))


def entries_of(
    paths: Sequence[str],
    root: str,
    labelling: Labelling,
    layouts: Mapping[str, re.Match[str]],
    usable: Sequence[str] = signals.USABLE,
) -> list[Entry]:
    """An entry for each file under `root`. `layouts` has each file's match, if the user gave a layout."""
    names = [
        _Name(path, _levels(path, layouts.get(path)), labelling, _fields(layouts.get(path)), usable=usable)
        for path in paths
    ]
    _find_signals(names)
    _find_placements(names)
    sessions = _sessions(names, root)
    _find_subjects(names)
    return [
        Entry(
            name.path,
            session,
            name.subject,
            name.placement,
            name.signal,
            None if is_fall is None else LabelChange(is_fall, name.fields.get("activity") or text or "adl", label=text),
            text,
            frozenset({*name.fields, *["signal"] * name.is_sure}),
            is_note=bool(_NOTES & set(name.levels[-1])),
        )
        for name, session, (text, is_fall) in zip(names, sessions, _labels(names, labelling), strict=True)
    ]


def _fields(match: re.Match[str] | None) -> dict[str, str]:
    return {role: text.strip() for role, text in match.groupdict().items()} if match else {}


def _levels(path: str, match: re.Match[str] | None) -> list[list[str]]:
    text = re.sub(r"\.zip/", "/", path, flags=re.IGNORECASE)
    if match:
        letters = list(match.string)
        for role in {"placement", "instrument"} & set(match.groupdict()):
            letters[match.start(role) : match.end(role)] = " " * len(match[role])
        text = "/".join("".join(letters).split("/")[-1 - path.count("/") :])
    return [_numbers_joined(words_of(part)) for part in stem_of(text).split("/")]


def _numbers_joined(words: list[str]) -> list[str]:
    """A subject's number joins its prefix, and words that only digits separate are cut apart."""
    text = re.sub(rf"\b({_LONG_PREFIX}) (?=\d)", r"\1", " ".join(words))
    return re.sub(r"\b([a-z]{1,11}\d+)(?=[a-z]{3}|[a-z]\d+\b)", r"\1 ", text).split()


def _find_signals(names: Sequence[_Name]) -> None:
    """The innermost name of an instrument counts. A doubtful word counts if another file has the rest of the name."""
    doubted = {}
    for name in names:
        if "instrument" in name.fields:
            name.signal = signals.split_signal(words_of(name.fields["instrument"]))[0]
            continue
        for at, words in reversed(list(enumerate(name.levels))):
            signal, rest = signals.split_signal(words)
            if signal and (at == len(name.levels) - 1 or all(map(_is_padding, rest))):
                if set(words) - set(rest) <= signals.DOUBTFUL and not all(map(_is_padding, rest)):
                    doubted[name.path] = words
                name.levels[at] = rest + [word[-1] for word in words if word not in rest and word[-1].isdecimal()]
                name.signal = name.signal or signal
    usable = {name.key for name in names if name.signal in signals.USABLE}
    for name in names:
        if name.path not in doubted:
            name.is_sure = not name.is_read and name.key in usable
        elif usable and name.key not in usable:
            name.levels[-1], name.signal = doubted[name.path], signals.UNSTATED


def _is_padding(word: str) -> bool:
    return word in _PADDING or word.isdecimal() or word in BODY_PARTS


def _is_recording(name: _Name) -> bool:
    """Notes and lists of subjects lie beside the recordings, and have no number, label or instrument in their paths."""
    if not name.is_read or _NOTES & {word for words in name.levels[-1:] for word in words}:
        return False
    words = [word for words in name.levels for word in words]
    return bool(name.signal) or any(map(str.isdecimal, "".join(words))) or name.labelling.is_in(words)


def _nearly_all(names: Sequence[_Name], found: Mapping[str, object]) -> bool:
    recordings = [name for name in names if name.path in found or _is_recording(name)]
    return len(found) >= 0.9 * len(recordings) > 0


def _find_placements(names: Sequence[_Name]) -> None:
    """Names give placements if nearly every recording's file has one, or if a watch is exported beside its phone."""
    found = {}
    for name in names:
        options = [(*split, at) for at, words in enumerate(name.levels) if (split := split_placement(words))]
        if "placement" in name.fields:
            name.placement = placement_name(name.fields["placement"])
        elif options and name.is_read:
            found[name.path] = max(options, key=lambda each: (each[0] > 0, each[1] != _PHONE, each[0], each[3]))
    phones = [name for name in names if name.signal and not name.key[-1] and name.path not in found]
    exports = {name.key for name in phones if not name.placement}
    is_sure, has_watch = any(each[0] for each in found.values()) and _nearly_all(names, found), False
    devices = _device_words([found[name.path] for name in names if name.path in found]) if is_sure else {}
    for name in (name for name in names if name.path in found):
        sureness, placement, rest, at = found[name.path]
        if at < len(name.levels) - 1 and rest == devices.get(placement) and not name.labelling.is_in(rest):
            rest = []
        placed = replace(name, levels=[*name.levels[:at], rest, *name.levels[at + 1 :]])
        if is_sure or (sureness and placed.key in exports):
            name.placement, name.levels, has_watch = placement, placed.levels, has_watch or placed.key in exports
    for name in phones if has_watch else ():
        name.placement = _PHONE


def _device_words(splits: Sequence[tuple[int, str, list[str], int]]) -> dict[str, list[str]]:
    """Words that stand beside one placement always and beside no other, as in imu_hip, name its device."""
    pairs = {(placement, tuple(rest)) for _, placement, rest, _ in splits}
    return {
        placement: list(rest)
        for placement, rest in pairs
        if len(pairs) > 1 and "".join(rest).isalpha()
        if sum(other == placement or own == rest for other, own in pairs) == 1
    }


def _find_subjects(names: Sequence[_Name]) -> None:
    """The outermost word such as S01 or subject_3, if nearly every recording has one. One that varies counts first."""
    if names and "subject" in names[0].fields:
        spellings: dict[str, str] = {}
        for name in names:
            name.subject = spellings.setdefault(name_key(name.fields["subject"]), name.fields["subject"])
            own = _numbers_joined(words_of(name.subject))
            name.levels = [[word for word in words if word not in own] for words in name.levels]
        return
    recordings = list(filter(_is_recording, names)) or names
    shared = set.intersection(*({word for words in name.levels for word in words} for name in recordings))
    for pattern, skipped in [(pattern, skipped) for skipped in (shared, set()) for pattern in _SUBJECTS]:
        matches = {
            name.path: [match for words in name.levels for word in words if (match := pattern.fullmatch(word))]
            for name in names
        }
        found = {path: next((each for each in own if each[0] not in skipped), None) for path, own in matches.items()}
        if _nearly_all(names, {name.path: name for name in recordings if found[name.path]}):
            _name_subjects(names, found)
            return


def _name_subjects(names: Sequence[_Name], found: Mapping[str, re.Match[str] | None]) -> None:
    """S1 and s01 are one person, who must not be in two folds."""
    spellings: dict[tuple[str, int], str] = {}
    for name in names:
        if match := found[name.path]:
            written = re.search(rf"{match[1]}[\W_]*{match[2]}", name.path, re.IGNORECASE)
            name.subject = spellings.setdefault((match[1], int(match[2])), written[0] if written else match[0])
            name.levels = [
                [word for word in words if not any(each.fullmatch(word) for each in _SUBJECTS)] for words in name.levels
            ]


def _labels(names: Sequence[_Name], labelling: Labelling) -> list[tuple[str, bool | None]]:
    if names and "label" in names[0].fields:
        return [(name.fields["label"], labelling.of_field(name.fields["label"])) for name in names]
    levels = [[[word for word in words if word not in _PADDING] for words in name.levels] for name in names]
    is_recording = [name.is_read and bool(name.subject or _is_recording(name)) for name in names]
    return labelling.in_names(levels, is_recording)


def _sessions(names: Sequence[_Name], root: str) -> list[str]:
    """Each file's recording. A file that is alone in it, or is not told apart from another, keeps its own name."""
    groups: dict[tuple[str, ...], list[_Name]] = {}
    for name in (name for name in names if name.is_read):
        key = name.key
        if "recording" in name.fields:
            key = tuple(name.fields.get(role, "") for role in ("subject", "label", "activity", "recording"))
        elif name.signal:  # Each instrument's file may have a time stamp of its own.
            key = (*key[:-1], _TIME_STAMP.sub("", key[-1]).strip())
        groups.setdefault(key, []).append(name)
    sessions = {name.path: stem_of(name.path) for name in names}
    taken = set(sessions.values())
    for group in (part for alike in groups.values() for part in _without_clashes(alike)):
        stems = [sessions[name.path] for name in group]
        shared = re.sub(r"\.zip\b", "", _shared_part(stems)) or root
        taken.add(shared := stems[0] if shared in taken else shared)
        sessions |= dict.fromkeys((name.path for name in group), shared)
    return list(sessions.values())


def _without_clashes(group: list[_Name]) -> list[list[_Name]]:
    """The sessions among some files. A session has one file for each signal of a placement."""

    def clashes(files: Sequence[_Name]) -> bool:
        return len({(name.placement, name.signal) for name in files}) < len({stem_of(name.path) for name in files})

    by_key: dict[tuple[str, ...], list[_Name]] = {}
    are_several = clashes(group)
    for name in group:
        by_key.setdefault(name.key if are_several else (), []).append(name)
    return [files for files in by_key.values() if len(files) > 1 and not clashes(files)]


def _shared_part(stems: Sequence[str]) -> str:
    """The first of the names, without the parts that the others lack."""
    first, *others = (re.findall(r"(^|[/_. -]+)([^/_. -]*)", stem) for stem in stems)
    shared = set.intersection(*({part for _, part in other} for other in others))
    return "".join(mark + part for mark, part in first if part in shared).strip("/_. -")
