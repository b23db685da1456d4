"""Telling measurements from the columns that only keep the books: clocks, running numbers, identifiers and notes.

Rows are often collected class by class, so such a column can give the label away. No rule here looks at the label.
"""

import re

import numpy as np

from gafade.wearable.data.feature_table.names import without_brackets
from gafade.wearable.data.guessing.columns import ROLES
from gafade.wearable.data.tables.table import simplify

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
    "case observation obs entry item instance example measurement file clip packet batch block device"
)
_NUMBERINGS = _set("no nr num number idx ix seq serial")
_ORDERS = _set("index order sequence counter n i running unnamed level")
_LABELS = _set("activity label class task target outcome fall adl")
_NAMINGS = _set("name code type kind text str string description of")
_NOTES = _set("note notes comment comments remark remarks description filename filepath path url")
_STAMPS = _set("timestamp timestamps stamp date datetime unixtime utc unix posix datenum")
_CALENDAR = _set("year month week weekday day hour")
_TIMES = _set("time t ts clock elapsed uptime epoch start end begin stop onset seconds secs sec millis minute")
_MOMENTS = _set("start end begin stop onset day clock created recorded epoch")
_FILLERS = _set(
    "s ms us ns milliseconds of at since the local system abs absolute rel relative created recorded center"
)
_DURATIONS = _set("duration length latency lap spent taken tug to total")
_EPOCH_S = (9e8, 2.3e9)  # The years 1998 to 2042.
_FEWEST_ROWS, _FEWEST_WITHOUT_NAME = 4, 12


def _words(name: str) -> list[str]:
    return simplify(_CAMEL.sub(" ", without_brackets(name))).split("_")


def _is_made_of(words: list[str], needed: frozenset[str], allowed: frozenset[str]) -> bool:
    return not needed.isdisjoint(words) and set(words) <= needed | allowed


def is_duration(name: str) -> bool:
    """Whether a name says that its times, such as 1:05, are lengths of time."""
    return not _DURATIONS.isdisjoint(_words(name)) or bool(re.search(r"\bmm?:ss\b", name) and "h:" not in name)


def kind_by_name(name: str) -> str | None:
    """What a column holds, where its name leaves no doubt."""
    words = _words(name)
    if simplify(name) in _ROW_NAMES:
        return ACTIVITY if simplify(name) in ROLES["activity"] else IDENTIFIER
    if _is_made_of(words, _PEOPLE, _IDS | _NUMBERINGS | _NAMINGS):
        return PEOPLE
    if words[-1] in _IDS or words[0] in _IDS:
        return IDENTIFIER
    if words[0] in _THINGS and words[-1] in _NUMBERINGS and len(words) == 2:
        return COUNTER
    around = _TIMES | _THINGS | _FILLERS | _CALENDAR
    if _is_made_of(words, _STAMPS, around) or ("time" in words and _is_made_of(words, _MOMENTS, around)):
        return CLOCK
    return None


def kind_of_text(name: str) -> str | None:
    """The same for a column of words, which more names give away."""
    words = _words(name)
    if words[-1] in _NOTES:
        return FREE_TEXT
    if _is_made_of(words, _LABELS, _NAMINGS):
        return ACTIVITY
    if words == ["name"] or _is_made_of(words, _set("recording trial session file clip"), _NAMINGS):
        return IDENTIFIER
    return CLOCK if "date" in words or _is_made_of(words, _CALENDAR, _FILLERS | _NAMINGS) else None


def kind_of_numbers(name: str, values: np.ndarray, subject: np.ndarray | None) -> str | None:
    """Whether numbers are a clock or a counter. `subject` numbers each row's subject, if that is known.

    Even steps are proof under any name. Values that merely rise need a telling name, since a table may be sorted by
    a measurement.
    """
    if (is_missing := np.isnan(values)).any():
        values, subject = values[~is_missing], None if subject is None else subject[~is_missing]
    if len(values) < _FEWEST_ROWS or (low := values.min()) == (high := values.max()):
        return None
    words, is_whole = _words(name), bool((values == np.rint(values)).all())
    is_timed = _is_made_of(words, _TIMES, _THINGS | _FILLERS)
    is_counted = is_whole and (name == "#" or set(words) <= _THINGS | _NUMBERINGS | _ORDERS | {"0", "1"})
    is_named = is_timed or is_counted
    if is_whole and (_is_made_of(words, _CALENDAR, _FILLERS) or _are_packed_dates(values, low, high)):
        return CLOCK
    if any(_EPOCH_S[0] < low / scale and high / scale < _EPOCH_S[1] for scale in (1, 1e3, 1e6, 1e9)) and (
        not (_TIMES | _STAMPS).isdisjoint(words) or high - low < 0.1 * low
    ):
        return CLOCK
    if not is_named and len(values) < _FEWEST_WITHOUT_NAME:
        return None
    orders = [values] if subject is None else [values, values[np.argsort(subject, kind="stable")]]
    if (
        any(_steps_evenly(each) or (is_named and _rises(each)) for each in orders)
        or (is_whole and "rank" not in words and _counts_rows(values, subject, high - low))
        or (is_named and (_is_shuffled_grid(values) or (is_counted and len(np.unique(values)) == len(values))))
    ):
        return CLOCK if is_timed or not is_whole else COUNTER
    return None


def _are_packed_dates(values: np.ndarray, low: float, high: float) -> bool:
    """Whether all are dates such as 20210830, which a time such as 142501 may follow."""
    for scale in (1, 10**4, 10**6):
        if low >= 1990_00_00 * scale and high < 2100_00_00 * scale:
            month, day = np.divmod(values // scale % 10_000, 100)
            return bool(((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all())
    return False


def _steps_evenly(values: np.ndarray) -> bool:
    """Whether values go on by one step, apart from a few jumps, or from returns to where they began."""
    steps = values[1:] - values[:-1]
    if not (step := np.partition(steps, len(steps) // 2)[len(steps) // 2]):
        return False
    is_even = np.abs(steps - step) <= 0.1 * abs(step)
    if is_even.mean() < 0.55:  # Two values in turn make half of the steps even.
        return False
    has_gaps_only = len(values) >= 30 and abs(step) == 1 and (steps * step >= 1).all()
    return bool(is_even.mean() >= 0.9 or has_gaps_only or len(np.unique(values[1:][~is_even])) <= 2)


def _rises(values: np.ndarray) -> bool:
    """Whether values go one way, apart from far fewer restarts than chance would give."""
    steps = np.diff(values)
    down, up = sorted([int((steps < 0).sum()), int((steps > 0).sum())])
    # In a random order, half of the steps go down, with a variance of a twelfth for each step.
    return not down or (up >= 2 * down and (up - down) / 2 > 4 * np.sqrt((up + down) / 12))


def _counts_rows(values: np.ndarray, subject: np.ndarray | None, spread: float) -> bool:
    """Whether whole numbers count all rows, or each subject's rows, in any order."""
    if spread + 1 == len(values) == len(np.unique(values)):
        return True
    if subject is None or spread < 2 or spread + 1 != (sizes := np.bincount(subject)).max():
        return False
    counted = np.arange(len(values)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.array_equal(values[np.lexsort((values, subject))] - values.min(), counted)


def _is_shuffled_grid(values: np.ndarray) -> bool:
    """Whether values are evenly spaced from the start, and none is more frequent than the one before it."""
    distinct, counts = np.unique(values, return_counts=True)
    steps = np.diff(distinct)
    is_grid = len(distinct) >= 5 and np.allclose(steps, steps[0], rtol=0.01)
    return bool(is_grid and (np.diff(counts) <= 0).all() and (counts[0] == 1 or distinct[0] <= steps[0]))
