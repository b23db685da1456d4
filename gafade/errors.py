"""What the user is told when something cannot be done, or is done otherwise than expected."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from gafade.text.options import Setting, settings_in


class InputError(ValueError):
    """A file, option or argument cannot be used. The message names the place, the cause and the fix.

    `settings` holds the settings that the message offers as the fix. See `gafade.text.options` for how to name one.
    """

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.settings: tuple[Setting, ...] = settings_in(str(self))


class OutOfMemory(InputError, MemoryError):
    """The data is too large for the memory that is free."""


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    """Turn a `MemoryError` into a message that says what lowers the need."""
    try:
        yield
    except OutOfMemory:
        raise
    except MemoryError as error:
        raise OutOfMemory(
            "The memory ran out. Use less data with `subjects`, `placements` or a lower `rate_hz`. A search also takes "
            "less with `jobs=1`, and for activities with a lower `overlap`."
        ) from error


class Notice(UserWarning):
    """Something was done otherwise than the user may expect."""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + rest


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A question that offers the nearest name, after a space; nothing if none is near."""
    return "".join(f" Did you mean {each!r}?" for each in get_close_matches(name, list(known), 1))


def require_choice(what: str, value: object, choices: Iterable[object]) -> None:
    """Refuse a value that is not among the choices."""
    allowed = list(choices)
    if value not in allowed:
        raise InputError(f"{what} cannot be {value!r}. Use one of: {listing(allowed, 20)}.")
