"""The column that says which instrument each row is from, where one table holds the rows of several."""

from collections import Counter
from collections.abc import Collection, Sequence

from gafade.files.name_words import words_of
from gafade.files.table import Table
from gafade.recordings import signals
from gafade.recordings.guessing.placements import BODY_PARTS
from gafade.text.names import name_key

_USUAL_NAMES = ("instrument", "sensor_type", "sensor_name", "type", "data_type", "signal", "sensor", "name")
_LETTERS = {"a": signals.ACCELERATION, "g": signals.GYROSCOPE, "m": signals.MAGNETOMETER}
_MOST_TEXTS = 100


def split_instrument(text: str) -> tuple[str, list[str]]:
    """The signal that a cell names, and its other words."""
    letter = _LETTERS.get(text.casefold().strip(":"))
    return (letter, []) if letter else signals.split_signal(words_of(text))


def find_instrument(table: Table, taken: Collection[int] = ()) -> int | None:
    """A column with a usual name that names any instrument. Failing that, one whose texts alone show it.

    The columns that are `taken` have other roles, so a class such as "rotation" is no instrument.
    """
    texts = {column: _texts(table, column) for column in range(len(table.header)) if _holds_words(table, column)}
    for column, cells in texts.items():
        is_usual = "_".join(words_of(table.header[column])) in _USUAL_NAMES
        if is_usual and any(signals.split_signal(words_of(text))[0] for text in cells):
            return column
    return next((column for column, cells in texts.items() if column not in taken and _are_instruments(cells)), None)


def _holds_words(table: Table, column: int) -> bool:
    """Its first rows tell, which spares looking at every distinct number."""
    if not table.is_text(column):
        return False
    first = (str(cell or "").strip() for cell in table.cells[column][:_MOST_TEXTS].to_pylist())
    return any(not cell or cell[0].isalpha() or cell[0] in "[<$" for cell in first)


def _texts(table: Table, column: int) -> list[str]:
    return [text for text in table.categories(column, blank=True)[1][:_MOST_TEXTS] if text]


def _are_instruments(texts: Sequence[str]) -> bool:
    """An accelerometer beside anything else, or nothing but the plain names of instruments.

    The word "acceleration" may also be a class, so it needs another instrument beside it.
    """
    if any(len(text) == 1 for text in texts):
        letters = {text.casefold() for text in texts}
        return {"a"} < letters <= set(_LETTERS)
    named = [split_instrument(text) for text in texts]
    kinds = {signal for signal, _ in named if signal}
    are_plain = all(signal and not rest for signal, rest in named) and not set(map(name_key, texts)) & signals.DOUBTFUL
    has_accelerometer = any(signals.says_acceleration(key) and key != "acceleration" for key in map(name_key, texts))
    return bool(kinds) and (are_plain or has_accelerometer or (len(kinds) > 1 and bool(kinds & set(signals.USABLE))))


def signals_and_places(texts: Sequence[str], names_places: bool) -> tuple[list[str], list[str]]:
    """Each text's signal, and its placement if it needs one. The rows of ACC1 and ACC2 must not become one stream.

    Where the column `names_places`, "Waist accelerometer" has a placement, and "BMI160 Accelerometer" has none.
    """
    named, places = [], []
    for signal, rest in map(split_instrument, texts):
        is_placed = names_places and bool(BODY_PARTS & set(rest))
        named.append(signal or (signals.UNSTATED if is_placed else signals.OTHER))
        places.append("_".join(rest) if is_placed else "")
    spellings = Counter(key[:2] for key in set(zip(named, places, map(name_key, texts), strict=True)))
    if any(times > 1 and signal in signals.USABLE for (signal, _), times in spellings.items()):
        places = [place or _device(text) for place, text in zip(places, texts, strict=True)]
    return named, places


def _device(text: str) -> str:
    """What is left of a name without its instrument, as "sensor_2" is of ACC2 and of GYR2."""
    rest = split_instrument(text)[1]
    numbers = [word[-1] for word in words_of(text) if word not in rest and word[-1].isdecimal()]
    words = [*rest, *numbers]
    return "_".join(["sensor", *words] if "".join(words).isdecimal() else words)
