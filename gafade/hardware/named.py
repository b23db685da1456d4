"""From the setting `hardware` to parts: shipped ones by name, and a user's own from TOML files."""

import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from gafade.errors import InputError, did_you_mean, listing
from gafade.hardware.device import Hardware
from gafade.hardware.fields import built, checked, require_keys
from gafade.hardware.parts import Battery, Processor, SensorPart

USUAL_RANGE_G = 8
EXAMPLE = "`hardware='lis2dw12,nrf52840,225mAh'`"
_KINDS: dict[str, Any] = {"sensor": SensorPart, "processor": Processor, "battery": Battery}
_SETTINGS = {"range_g": float, "mode": str, "board_ua": float}
_AMOUNT = re.compile(r"[±]?(\d+\.?\d*|\.\d+) *(mah|ah|[uµμ]a|ma|g)")
_UNITS = {"mah": ("capacity_mah", 1), "ah": ("capacity_mah", 1000), "ma": ("board_ua", 1000), "g": ("range_g", 1)}


@cache
def shipped() -> dict[str, dict[str, Any]]:
    """The sensors, processors and batteries that can be named."""
    content = tomllib.loads(Path(__file__).with_name("parts.toml").read_text(encoding="utf-8"))
    tables = zip(_KINDS, ("sensors", "processors", "batteries"), strict=True)
    return {kind: {key: built(_KINDS[kind], own, key) for key, own in content[table].items()} for kind, table in tables}


def hardware_named(text: str) -> Hardware:
    """Commas part the words: parts, files, a range, a mode, a capacity and the board's current, in any order."""
    given: dict[str, Any] = {}
    words = [text] if Path(text).is_file() else filter(None, map(str.strip, text.split(",")))
    for word in words:
        for key, value in _meaning(word).items():
            if given.setdefault(key, value) is not value:
                raise InputError(f"`hardware={text!r}` gives the {key.partition('_')[0]} twice. Give it once.")
    if "capacity_mah" in given:
        battery = given.get("battery", Battery(1))
        given["battery"] = _at(f"`hardware={text!r}`", replace, battery, capacity_mah=given["capacity_mah"])
    if missing := [kind for kind in _KINDS if kind not in given]:
        raise InputError(
            f"`hardware={text!r}` has no {' and no '.join(missing)}. Give all three, as in {EXAMPLE}. "
            "gafade hardware lists the parts."
        )
    sensor = given["sensor"]
    range_g = given.get(
        "range_g", min(sensor.ranges_g, key=lambda each: (each < USUAL_RANGE_G, abs(each - USUAL_RANGE_G)))
    )
    parts = (given[kind] for kind in _KINDS)
    hardware = _at(f"`hardware={text!r}`", Hardware, *parts, range_g, given.get("board_ua", 0.0))
    if "mode" in given and given["mode"] not in sensor.modes:
        raise InputError(
            f"`hardware={text!r}`: the {sensor.name} has no mode {given['mode']!r}. It has {listing(sensor.modes)}."
        )
    return hardware.with_modes([given["mode"]]) if "mode" in given else hardware


def with_known_layout(hardware: Hardware) -> Hardware:
    """A sensor that states no layout, as in format version 3, has that of the shipped part of its name."""
    part = next((part for part in shipped()["sensor"].values() if part.name == hardware.sensor.name), None)
    if hardware.sensor.buffer or part is None:
        return hardware
    return replace(hardware, sensor=replace(hardware.sensor, buffer=part.buffer, buffer_samples=part.buffer_samples))


def _at(place: str, make: Any, *values: Any, **named: Any) -> Any:
    """A call whose errors name a place."""
    try:
        return make(*values, **named)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _meaning(word: str) -> dict[str, Any]:
    if word.lower().endswith(".toml") or Path(word).is_file():
        return _at(word, _of_file, Path(word))
    name, *details = word.split(":")
    found = _amount(name) or _part(name, list(_KINDS))
    for detail in details:
        if found.keys() & (own := _amount(detail) or {"mode": detail.strip()}).keys():
            raise InputError(f"{word!r} in `hardware` gives the {next(iter(own)).partition('_')[0]} twice.")
        found |= own
    return found


def _amount(word: str) -> dict[str, Any]:
    if not (match := _AMOUNT.fullmatch(word.strip().lower())):
        return {}
    key, factor = _UNITS.get(match[2], ("board_ua", 1))
    if key == "board_ua" and factor * float(match[1]) >= 50_000:
        raise InputError(f"{word!r} in `hardware` would be the board's current. For a battery, write {match[1]}mAh.")
    return {key: factor * float(match[1])}


def _part(name: str, kinds: list[str]) -> dict[str, Any]:
    key = re.sub(r"[\s_-]", "", name.lower())
    for kind in kinds:
        if key in shipped()[kind]:
            return {kind: shipped()[kind][key]}
    known = [each for kind in kinds for each in shipped()[kind]]
    near = did_you_mean(key, known)
    raise InputError(
        f"{name!r} is no known {kinds[0] if len(kinds) == 1 else 'part'}.{near} There are {listing(known, 20)}. "
        f"Write amounts with their unit, as in {EXAMPLE}, and describe other parts in a .toml file."
    )


def _of_file(path: Path) -> dict[str, Any]:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read this file of parts ({error.strerror}).") from None
    except UnicodeDecodeError as error:
        raise InputError(f"is not UTF-8 text, at byte {error.start}. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not valid TOML: {error}.") from None
    require_keys(content, [*_KINDS, *_SETTINGS], "")
    found: dict[str, Any] = {}
    for key, value in content.items():
        if key in _KINDS and isinstance(value, str):
            amount = _amount(value) if key == "battery" else {}
            found |= amount if "capacity_mah" in amount else _part(value, [key])
        else:
            found[key] = checked((_KINDS | _SETTINGS)[key], value, key)
    return found
