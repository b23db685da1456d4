"""Telling falls from daily activities by the names of files and folders."""

import re
from collections.abc import Sequence
from itertools import compress

from gafade.files.name_words import words_of
from gafade.recordings.name_levels import Levels, text_at, usual_level, without_counters
from gafade.tables.labels import is_positive

_FALL = {"fall", "falls", "falling", "fell", "caida", "caída", "caidas", "caídas", "queda", "quedas", "sturz"}
_NO_FALL = {"adl", "adls", "nonfall", "nonfalls", "nofall", "nofalls", "notfall", "normal", "daily"}
_NEGATIONS = {"no", "non", "not"}
# Beside "fall" these make it something else, which only the user can label.
_MODIFIERS = {
    "near", "nearly", "almost", "like", "pre", "post", "before", "after", "fake", "false", "risk", "asleep", "recovery",
    "recover", "without", "free", "semi", "pseudo", "quasi", "avoided", "prevented",
}  # fmt: skip
_EVERYDAY = re.compile(
    r"(walk|jog+|run+|sit+|stand|jump|hop+|bend|squat|step+|climb|rest|sleep|turn|lay|pick|get+|clap+|cycl)(s|e|ing)?"
    r"|lie|lying|(up|down)?stairs?|idle|still"
)
_MANNER = {"up", "down", "to", "and", "on", "in", "from", "a", "slow", "fast", "slowly", "quickly", "chair", "bed"}


def meaning(words: Sequence[str]) -> bool | None:
    """Whether words say that something is a fall, or say that it is not; None if they say neither for certain."""
    text = re.sub(r"\b(no|non|not)( a)? (falls?|falling)\b", "nonfall", " ".join(words))
    present = set(text.split())
    if present & _FALL:
        return None if present & (_MODIFIERS | _NEGATIONS | _NO_FALL) else True
    return False if present & _NO_FALL else None


def _is_everyday(words: Sequence[str]) -> bool:
    activities = [word for word in words if word not in _MANNER]
    return bool(activities) and all(map(_EVERYDAY.fullmatch, activities))


def of_field(text: str, stated: Sequence[str]) -> bool | None:
    """Whether a text that the user marked as the label means a fall; None where that is unknown."""
    if (known := is_positive(text, stated)) is not None:
        return known
    words = without_counters(words_of(text))
    return False if _is_everyday(words) else meaning(words)


def labels_in(files: Sequence[Levels], counts: Sequence[bool], stated: Sequence[str]) -> list[tuple[str, bool | None]]:
    """Each file's label as text, and whether it is a fall: None where that is unknown.

    `counts` is False for the files that may be notes, and so say nothing about how the recordings are named.
    """
    cleaned = [[without_counters(words) for words in levels] for levels in files]
    distinct = _without_shared(cleaned, list(compress(cleaned, counts)) or cleaned)
    if stated:
        found = [_stated(*levels, stated) for levels in zip(files, distinct, strict=True)]
        if not any(found):  # Every file may be a fall.
            found = [_stated(*levels, stated) for levels in zip(files, cleaned, strict=True)]
    else:
        found = list(map(_known, distinct))
        if not any(any(levels) for levels in compress(distinct, counts)):  # All have one label, or none.
            found = [_known([words * _is_only_a_label(words) for words in levels]) for levels in cleaned]
    level = usual_level(distinct, [each[0] for each in found if each])
    otherwise = False if stated and any(found) else None
    return [
        (" ".join(own[each[0]] or whole[each[0]] or raw[each[0]]), each[1])
        if each
        else (text_at(own, level), otherwise)
        for each, own, whole, raw in zip(found, distinct, cleaned, files, strict=True)
    ]


def _is_only_a_label(words: Sequence[str]) -> bool:
    """Unlike "fall study", which may hold anything."""
    return _is_everyday(words) or set(words) <= _FALL | _NO_FALL | _NEGATIONS


def _without_shared(files: Sequence[Levels], recordings: Sequence[Levels]) -> list[Levels]:
    """A word that every recording has in one folder's name or in its own, such as the study's, tells nothing."""
    shared = {}
    for level in (*range(min(map(len, recordings)) - 1), -1):
        names = [levels[level] for levels in recordings]
        shared[level] = set.intersection(*map(set, names))
        # With fall_1 and no_fall_1, every name has the word, and yet it is the label.
        if len({_is_turned(words, _FALL & shared[level]) for words in names}) > 1:
            shared[level] -= _FALL
    return [
        [_minus(words, shared.get(at if at < len(levels) - 1 else -1, set())) for at, words in enumerate(levels)]
        for levels in files
    ]


def _is_turned(words: Sequence[str], falls: set[str]) -> bool:
    """Whether the first word for a fall is negated or modified."""
    at = next((at for at, word in enumerate(words) if word in falls), None)
    return at is not None and bool(set(words[max(at - 1, 0) : at + 2]) & (_MODIFIERS | _NEGATIONS))


def _minus(words: Sequence[str], shared: set[str]) -> list[str]:
    """The words without the first use of each shared one."""
    return [word for at, word in enumerate(words) if word not in shared or word in words[:at]]


def _known(levels: Levels) -> tuple[int, bool | None] | None:
    """The level that gives a file's label, and its meaning. The word for a class counts before an activity's."""
    said = [(at, meaning(words)) for at, words in enumerate(levels) if meaning(words) is not None or _FALL & set(words)]
    said = [each for each in said if each[1] is not None or not _NO_FALL & set(levels[each[0]])]
    if said:
        return said[0][0], said[0][1] if len({is_fall for _, is_fall in said}) == 1 else None
    named = [at for at, words in enumerate(levels) if words]
    everyday = [at for at in named if _is_everyday(levels[at])]
    # In trip/walk_01 or walk/trip_01 the other word may be the label, so the activity must be the innermost.
    return (everyday[0], False) if everyday and everyday[-1] == named[-1] else None


def _stated(raw: Levels, cleaned: Levels, stated: Sequence[str]) -> tuple[int, bool | None] | None:
    for at, (written, words) in enumerate(zip(raw, cleaned, strict=True)):
        is_folder = at < len(raw) - 1
        if is_folder and is_positive(" ".join(written), stated) and (words or "".join(written).isdecimal()):
            return at, True
        for start in range(len(words)):
            for stop in range(start + 1, min(start + 5, len(words)) + 1):
                beside = {*words[max(start - 1, 0) : start], *words[stop : stop + 1]}
                is_turned = _FALL & set(words[start:stop]) and beside & (_MODIFIERS | _NEGATIONS)
                # A glob starts with the name, or F* would find "walk fast".
                own = [label for label in stated if "*" not in label or not start]
                if own and not is_turned and is_positive(" ".join(words[start:stop]), own):
                    return at, True
        codes = [word for word in written if not word.isdecimal() and word not in words and word[-1].isdecimal()]
        if any(is_positive(code, stated) for code in codes):
            return at, True
    return None
