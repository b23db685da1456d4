"""Telling measurements from the columns that only keep the books: clocks, running numbers, identifiers and notes.

Rows are often collected class by class, so such a column can give the label away. No rule here looks at the label.
"""

import re
from functools import lru_cache

import numpy as np

from gafade.files.table import simplify
from gafade.tables import sequences
from gafade.tables.names import without_brackets
from gafade.tables.reading import ROLES

CLOCK, COUNTER, IDENTIFIER = "dates or clock times", "running numbers", "identifiers"
PEOPLE, ACTIVITY, FREE_TEXT = "names of people", "names of activities or classes", "free text"


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ROW_NAMES = {"id", "index", "unnamed_0", "index_level_0", *ROLES["recording"], *ROLES["activity"]}
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_IDS = _set("id identifier uuid guid")
_PEOPLE = _set("subject subj participant person patient volunteer user wearer")
_THINGS = _set(
    "row line sample frame window win segment event epoch record recording trial session visit run test repetition rep "
    "case observation obs entry item instance example file clip packet batch block device"
)
_NUMBERINGS = _set("no nr num number idx ix seq serial")
_ORDERS = _set("index order sequence counter n i unnamed")
_LABELS = _set("activity label class task target outcome fall adl")
_NAMINGS = _set("name code type kind text str string description of")
_NOTES = _set("note notes comment comments remark remarks description filename filepath path url")
_OF_PEOPLE = _IDS | _NUMBERINGS | {"name", "code"}
_STAMPS = _set("timestamp timestamps stamp date datetime unixtime utc unix posix datenum")
_CALENDAR = _set("year month week weekday day hour")
_TIMES = _set("time t ts clock elapsed uptime epoch start end begin stop onset when seconds secs sec millis minute")
_MOMENTS = _set("start end begin stop onset day clock created recorded epoch")
_FILLERS = _set(
    "s ms us ns milliseconds of at since the local system abs absolute rel relative created recorded center"
)
_OF_TIMES = _THINGS | _FILLERS
_OF_CLOCKS = _TIMES | _OF_TIMES | _CALENDAR
_OF_COUNTERS = _THINGS | _NUMBERINGS | _ORDERS
_DURATIONS = _set("duration length latency lap spent taken tug to total")
_EPOCHS = [(9e8 * scale, 2.3e9 * scale) for scale in (1, 1e3, 1e6, 1e9)]  # The years 1998 to 2042, in s to ns.
_DAY_NUMBERS = [(36_000, 52_000), (730_000, 746_000)]  # The same years as spreadsheets and MATLAB count them.
_FEWEST_ROWS, _FEWEST_WITHOUT_NAME = 4, 12


@lru_cache(maxsize=8)
def _words(name: str) -> list[str]:
    return simplify(_CAMEL.sub(" ", without_brackets(name))).split("_")


def _names_an_id(words: list[str]) -> bool:
    return words[0] in _IDS or words[-1] in _IDS


def _is_made_of(words: list[str], needed: frozenset[str], allowed: frozenset[str]) -> bool:
    return not needed.isdisjoint(words) and all(word in needed or word in allowed for word in words)


def is_duration(name: str) -> bool:
    """Whether a name says that its times, such as 1:05, are lengths of time."""
    return not _DURATIONS.isdisjoint(_words(name)) or bool(re.search(r"\bmm?:ss\b", name) and "h:" not in name)


def kind_by_name(name: str) -> str | None:
    """What a column holds, where its name leaves no doubt."""
    words = _words(name)
    if simplify(name) in _ROW_NAMES:
        return ACTIVITY if simplify(name) in ROLES["activity"] else IDENTIFIER
    if _is_made_of(words, _PEOPLE, _OF_PEOPLE):
        return PEOPLE
    if words[0] in _THINGS and words[-1] in _NUMBERINGS and len(words) == 2:
        return COUNTER
    if _is_made_of(words, _STAMPS, _OF_CLOCKS) or ("time" in words and _is_made_of(words, _MOMENTS, _OF_CLOCKS)):
        return CLOCK
    if re.fullmatch(r"tug\.\w+_at_s", name):  # These count from wherever a recording happened to start.
        return CLOCK
    return None


def kind_of_text(name: str) -> str | None:
    """The same for a column of words, which more names give away."""
    words = _words(name)
    if words[-1] in _NOTES:
        return FREE_TEXT
    if _is_made_of(words, _LABELS, _NAMINGS):
        return ACTIVITY
    if (
        _names_an_id(words)
        or words == ["name"]
        or _is_made_of(words, _set("recording trial session file clip"), _NAMINGS)
    ):
        return IDENTIFIER
    return CLOCK if "date" in words or _is_made_of(words, _CALENDAR, _FILLERS | _NAMINGS) else None


def kind_of_numbers(name: str, values: np.ndarray, subjects: sequences.Subjects | None) -> str | None:
    """Whether numbers are a clock, a counter or identifiers.

    Even steps are proof under any name. Values that merely rise need a telling name, since a table may be sorted by
    a measurement.
    """
    words = _words(name)
    is_timed = _is_made_of(words, _TIMES, _OF_TIMES)
    is_counted = name == "#" or _OF_COUNTERS.issuperset(words)
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    is_whole = all(not (part % 1 > 0).any() for part in (values[:8], values))
    if is_whole and _names_an_id(words):
        return IDENTIFIER
    if len(values) < _FEWEST_ROWS or low == high:
        return None
    if is_whole and (_is_made_of(words, _CALENDAR, _FILLERS) or sequences.are_packed_dates(values, low, high)):
        return CLOCK
    is_dated = is_timed or not _STAMPS.isdisjoint(words)
    if any(first < low and high < last for first, last in _EPOCHS) and (is_dated or high - low < 0.1 * low):
        return CLOCK
    if any(first < low and high < last for first, last in _DAY_NUMBERS) and is_dated:
        return CLOCK
    is_counted &= is_whole
    if not (is_timed or is_counted) and len(values) < _FEWEST_WITHOUT_NAME:
        return None
    found = sequences.steps_evenly(values, subjects)
    found = found or (is_whole and "rank" not in words and sequences.counts_rows(values, subjects, high - low))
    if not found and (is_timed or is_counted):
        known = values[~np.isnan(values)]
        found = sequences.rises(values, subjects) and not ("time" in words and sequences.is_sorted_sample(known))
        found = found or sequences.is_shuffled_grid(known) or (is_counted and len(np.unique(known)) == len(values))
    return None if not found else CLOCK if is_timed or not is_whole else COUNTER
