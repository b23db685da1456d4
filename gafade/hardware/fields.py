"""From a table of TOML or JSON to a part, with every key checked."""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin

from gafade.errors import InputError, did_you_mean, listing

Kind = TypeVar("Kind")


def built(kind: type[Kind], content: Any, place: str) -> Kind:
    """A dataclass from a table. `place` is the table's dotted name."""
    known = {each.name: each for each in fields(kind)}  # type: ignore[arg-type]
    require_keys(content, list(known), place)
    if missing := [name for name, each in known.items() if each.default is MISSING and name not in content]:
        raise InputError(f"[{place}] lacks {listing(missing)}.")
    values = {name: checked(known[name].type, value, f"{place}.{name}") for name, value in content.items()}
    try:
        return kind(**values)
    except InputError as error:
        raise InputError(f"in [{place}], {error}") from None


def require_keys(content: Any, known: list[str], place: str) -> None:
    """Refuse what is no table, and a key that may be mistyped."""
    if not isinstance(content, Mapping):
        raise InputError(f"{place} must be a table, as in [{place}], and not {content!r}.")
    for key in (key for key in content if key not in known):
        advice = did_you_mean(key, known) or f" The keys are {listing(known, 20)}."
        raise InputError(f"{f'[{place}]' if place else 'the file'} has the unknown key {key!r}.{advice}")


def checked(kind: Any, value: Any, place: str) -> Any:
    """A value as a field of this type holds it. No number may be negative."""
    if isinstance(kind, UnionType):
        return None if value is None and NoneType in get_args(kind) else checked(get_args(kind)[0], value, place)
    if isinstance(kind, type) and is_dataclass(kind):
        return built(kind, value, place)
    if get_origin(kind) is Mapping:
        require_keys(value, list(value) if isinstance(value, Mapping) else [], place)
        return {name: checked(get_args(kind)[1], each, f"{place}.{name}") for name, each in value.items()}
    if get_origin(kind) is tuple:
        if not isinstance(value, list | tuple):
            raise InputError(f"{place} must be a list, as in [25, 50], and not {value!r}.")
        return tuple(checked(get_args(kind)[0], each, place) for each in value)
    if kind is str:
        if not isinstance(value, str):
            raise InputError(f"{place} must be a text in quotes, and not {value!r}.")
        return value
    if kind is bool:
        if not isinstance(value, bool):
            raise InputError(f"{place} must be true or false, and not {value!r}.")
        return value
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < 1e15
    if not is_number or (kind is int and value != math.floor(value)):
        raise InputError(f"{place} takes {'whole ' * (kind is int)}numbers from 0 up, and not {value!r}.")
    return kind(value)
