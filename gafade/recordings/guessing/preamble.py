"""The sampling rate that a file states above its header."""

import re
from collections.abc import Sequence

from gafade.files.name_words import words_of
from gafade.options.reading import MAX_RATE_HZ
from gafade.recordings import signals

_NUMBER = r"(?<![\w.])(?<!\d,)(\d+(?:[.,]\d+)?)"
_RATE_WORD = r"(?:sampl\w*|update|output|data|measurement|logging)[ _-]*(?:rate|freq\w*)|\b(?:rate|frequency|fs|odr)\b"
_NOT_SAMPLING = re.compile(r"filter|cut.?off|band|[lh]pf|pass|baud|heart|mains|notch|clock")
_IN_HERTZ = re.compile(rf"{_NUMBER} ?(k?)hz\b")
_AFTER_ITS_NAME = re.compile(rf"(?:{_RATE_WORD})[^\w]*(?:(?:in )?hz[^\w]*)?{_NUMBER}()(?![\w.:/-]| ?[a-z%])")
_PER_SECOND = re.compile(rf"{_NUMBER}() ?(?:samples ?(?:/|per) ?s|sps\b)")
_PERIOD = re.compile(rf"sampl\w*[ _-]*(?:period|interval|time)[^\w]*{_NUMBER} ?(ms|s)\b")


def stated_rates_hz(preamble: Sequence[str]) -> list[float]:
    """The different rates that the lines give for the accelerometer, or for the whole file.

    >>> stated_rates_hz(["// Update Rate: 100.0Hz", "// Filter cut-off: 20 Hz", "Gyroscope rate: 200 Hz"])
    [100.0]
    """
    found: dict[int, set[float]] = {}
    for clause in (clause for line in preamble for clause in re.split(r"[;|,](?=\W*[a-z])", line.casefold())):
        signal = signals.split_signal(words_of(clause))[0]
        for before, rate_hz in _rates_in(clause):
            if signal in signals.USABLE and not _NOT_SAMPLING.search(before) and 0.5 <= rate_hz <= MAX_RATE_HZ:
                is_named = bool(re.search(rf"{_RATE_WORD}|sampl|\bat $", before))
                found.setdefault(2 * is_named + bool(signal), set()).add(rate_hz)
    return sorted(found[max(found)]) if found else []


def _rates_in(clause: str) -> list[tuple[str, float]]:
    """Each rate, with the text since the one before it."""
    matches = [
        match for pattern in (_IN_HERTZ, _AFTER_ITS_NAME, _PER_SECOND, _PERIOD) for match in pattern.finditer(clause)
    ]
    rates, end = [], 0
    for match in sorted({match.start(1): match for match in matches}.values(), key=lambda match: match.start(1)):
        if number := float(match[1].replace(",", ".")):
            rate_hz = {"k": 1000 * number, "ms": 1000 / number, "s": 1 / number}.get(match[2], number)
            rates.append((clause[end : match.start(1)], rate_hz))
        end = match.end()
    return rates
