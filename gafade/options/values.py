"""The kinds of value that options take: how each is written on the command line, and how it is kept."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NewType, Protocol, TypeAlias

if TYPE_CHECKING:
    from pandas import DataFrame

    class Dataset(Protocol):
        """Recordings that are loaded already."""

        @property
        def recordings(self) -> tuple[Any, ...]: ...

    Frame: TypeAlias = DataFrame
    Data: TypeAlias = str | os.PathLike[str] | DataFrame | Dataset
else:  # The command line starts without pandas, and a run on a ready table without recordings.
    Frame, Data = NewType("DataFrame", object), NewType("Data", object)

FilePath: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Sequence[str]
Labels: TypeAlias = str | int | Sequence[str | int]


def words(text: str) -> tuple[str, ...]:
    """Words with commas between them."""
    return tuple(word.strip() for word in text.split(",") if word.strip())


def numbers(text: str) -> tuple[float, ...]:
    """Numbers with commas between them."""
    try:
        return tuple(map(float, text.split(",")))
    except ValueError:
        raise ValueError("numbers with commas between them") from None


def pairs(convert: Callable[[str], Any]) -> Callable[[str], dict[str, Any]]:
    """The parser of name=value pairs."""

    def parse(text: str) -> dict[str, Any]:
        try:
            return {
                name.strip(): convert(value.strip()) for name, value in (word.split("=", 1) for word in words(text))
            }
        except ValueError:
            raise ValueError("name=value pairs with commas between them") from None

    return parse


def rates(text: str) -> str | float | tuple[float, ...]:
    """One rate, several, or auto."""
    if text == "auto":
        return text
    return several[0] if len(several := numbers(text)) == 1 else several


def floats(given: Sequence[float] | None) -> Any:
    """Numbers as a tuple of floats."""
    return None if given is None else tuple(map(float, given))


def labels(given: Labels | None) -> tuple[str, ...]:
    """One label or several, as texts."""
    return tuple(map(str, [given] if isinstance(given, str | int) else () if given is None else given))


def listed(data: Any) -> list[Any]:
    """One source of data or several, as a list."""
    return list(data) if isinstance(data, list | tuple) else [] if data is None else [data]
