"""What the text of one cell stands for: nothing, a number, yes or no, a range, or a date."""

import math
import re

MOST_CATEGORIES = 50
MISSING = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
# "none" is missing among numbers, but it is an answer among categories such as walking aids.
_NOTHING = {*MISSING, "n.a.", "nat", "<na>", "missing", "?", ".", "--", "---", "–", "\u2014", "−"} - {"none"}
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_SHORT_TRUTH = {"y": 1.0, "t": 1.0, "1": 1.0, "1.0": 1.0, "n": 0.0, "f": 0.0, "0": 0.0, "0.0": 0.0}
_DIGITS = r"[+\-−]?(?:\d{1,3}(?:[ '\u2019.,]\d{3})+(?:[.,]\d*)?|\d+[.,]?\d*|[.,]\d+)(?:[eE][+\-−]?\d+)?"
_NUMBER = re.compile(rf"'?{_DIGITS}|[+\-−]?inf(inity)?", re.IGNORECASE)
_WITH_UNIT = re.compile(rf"([$€£]?) ?({_DIGITS}) ?((?:[%°$€£]|[^\W\d_])(?:[^\W\d_]|[/.]|\^\d)*|)")
# A limit such as 1,000 is not read, since its comma may be a decimal mark.
_LIMIT = r"([\-−]?(?:0[.,]\d+|\d+(?:[.,](?:\d{1,2}|\d{4,}))?))"
_RANGES = (
    re.compile(rf"{_LIMIT} ?(?:[-–\u2014~]|to|\.\.) ?{_LIMIT}"),
    re.compile(r"[(\[](-?\d+(?:\.\d+)?)[,;] ?(-?\d+(?:\.\d+)?)[)\]]"),
)
_BOUND = re.compile(rf"(?:[<>]=?|[≤≥]|under|over|below|above) ?{_LIMIT}|{_LIMIT} ?\+")
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)\.?"
)
_CLOCK = r"\d+:\d\d(?::\d\d)?(?:[.,]\d+)?"
_STAMP = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d|\d{4}))\.?(?:[ t_,].*)?"
    r"|(?:19|20)\d\d[-/](?:0[1-9]|1[0-2])|\d\d?[-/](?:19|20)\d\d|\d{8}[t_ -]\d{4,6}.*"
    rf"|(?:[a-z]+,? )?(?:\d\d?(?:st|nd|rd|th)?\.?[-/ ]?{_MONTH}|{_MONTH}[-/ ]?\d+)(?:[-/ ,]*\d.*)?"
    rf"|{_CLOCK} ?(?:[ap]m|z|[+-]\d\d:?\d\d)?"
)


def is_nothing(text: str) -> bool:
    """Whether a cell marks a missing value."""
    return text.casefold() in _NOTHING


def is_number(text: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return bool(_NUMBER.fullmatch(text))


def is_word(text: str) -> bool:
    """Whether a cell cannot be a mistyped number. A spreadsheet's error, such as #DIV/0!, is a word."""
    return not re.search(r"\d", text) or bool(re.match(r"#[A-Z]|[^\W\d_]{3}", text))


def is_figures(text: str) -> bool:
    """Whether a cell has digits and no letters."""
    return bool(re.search(r"\d", text)) and not re.search(r"[^\W\d_]", text)


def truth(text: str, *, short: bool = False) -> float | None:
    """1 for yes and 0 for no. The `short` forms have other meanings too, such as F for female."""
    return (_TRUTH | _SHORT_TRUTH if short else _TRUTH).get(text.casefold())


def number_and_unit(text: str) -> tuple[str, str] | None:
    """The parts of a cell such as "12,5 kg" or "$3"."""
    found = _WITH_UNIT.fullmatch(text)
    return (found[2], found[1] + found[3]) if found and (found[1] or found[3]) else None


def bound(text: str) -> float | None:
    """The limit of an open range such as ">95" or "95+"."""
    found = _BOUND.fullmatch(text.casefold())
    return _value(found[1] or found[2]) if found else None


def limits(text: str) -> tuple[float, float] | None:
    """The limits of a range such as "80-84". An open range has its one limit twice."""
    for pattern in _RANGES:
        if (found := pattern.fullmatch(text.casefold())) and _value(found[1]) < _value(found[2]):
            return _value(found[1]), _value(found[2])
    return None if (limit := bound(text)) is None else (limit, limit)


def is_stamp(text: str) -> bool:
    """Whether a cell is a date, a time of day or both."""
    return bool(_STAMP.fullmatch(text.casefold()))


def seconds(text: str) -> float | None:
    """A length of time such as "1:05.2" or "00:01:05"."""
    if not re.fullmatch(_CLOCK, text):
        return None
    return math.fsum(_value(part) * 60**power for power, part in enumerate(reversed(text.split(":"))))


def _value(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))


def most_categories(filled: int) -> float:
    """With more different texts than this in so many cells, a column holds free text or identifiers."""
    return min(MOST_CATEGORIES, max(filled / 2, 2))
