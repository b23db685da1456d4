"""The words of a name."""

import re
import unicodedata

_RUN_TOGETHER = re.compile(r"(linear|lin|user|total|raw|free)(acc[a-z]*)")
_SERIAL_NUMBER = re.compile(r"(?<![^\W_])(?=[A-F]*\d)[0-9A-F]{4,}(?![^\W_])")
_CAMEL = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])(?![A-Z]s(?![a-z]))")  # But not ADLs.


def words_of(name: str) -> list[str]:
    """A name's words in lower case, also where only a capital letter starts the next one.

    >>> words_of("Shimmer_0A1B_userAccelerationX")
    ['shimmer', '0a1b', 'user', 'acceleration', 'x']
    """
    name = _SERIAL_NUMBER.sub(lambda serial: serial[0].lower(), unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+", _RUN_TOGETHER.sub(r"\1 \2", _CAMEL.sub(" ", name).casefold()))
