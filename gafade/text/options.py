"""Naming a setting in a message, so that each front end can word it in its own way.

A message names a setting as the Python keyword between backticks, with or without a value: "Give `units='g'`." Python
shows that as it is. The command line shows "Give --units g."
"""

import ast
import re
import shlex
from typing import Any, NamedTuple

_MENTION = re.compile(r"`([a-z][a-z_]*)(?:=([^`]+))?`")
_FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]*)(?: ((?<=--rate )auto|(?<=--mounting )any)\b)?")
# Keywords carry their unit, and flags do not.
_FLAGS = {
    "rate_hz": "--rate",
    "source_rate_hz": "--source-rate",
    "threshold_g": "--threshold",
    "stages_s": "--stages",
    "window_s": "--window",
    "smooth_s": "--smooth",
    "max_delay_s": "--max-delay",
    "max_flash_bytes": "--max-flash",
    "max_ram_bytes": "--max-ram",
    "tilt_deg": "--tilt",
    "time_limit_s": "--time-limit",
}


class Setting(NamedTuple):
    """A keyword of the Python interface, and a value for it or None."""

    name: str
    value: Any = None

    def as_arguments(self) -> list[str]:
        """The words that give this setting on the command line."""
        flag = _FLAGS.get(self.name, f"--{self.name.replace('_', '-')}")
        if self.value is False:
            return [flag.replace("--", "--no-")]
        return [flag] if self.value is None or self.value is True else [flag, _as_word(self.value)]


def settings_in(text: str) -> tuple[Setting, ...]:
    """The settings that a message names."""
    return tuple(map(_setting_of, _MENTION.finditer(text)))


def split_at_settings(text: str) -> list[str]:
    """A message's plain pieces and the settings that it names, in turn.

    >>> split_at_settings("Give `units='g'`.")
    ['Give ', "units='g'", '.']
    """
    return re.split(r"`([a-z][a-z_]*(?:=[^`]+)?)`", text)


def with_flags(text: str) -> str:
    """A message for the command line.

    >>> with_flags("Give `units='g'`, `stages_s=(1, 1, 2)`, `rescale=False` or `source_rate_hz`.")
    'Give --units g, --stages 1,1,2, --no-rescale or --source-rate.'
    """
    return _MENTION.sub(lambda mention: shlex.join(_setting_of(mention).as_arguments()), text)


def with_keywords(text: str) -> str:
    """A note from a run's summary, which is stored with flags, for a reader in Python.

    >>> with_keywords("working rate: 20 Hz (--rate)")
    'working rate: 20 Hz (`rate_hz`)'
    """
    keywords = {flag: name for name, flag in _FLAGS.items()} | {"--no-rescale": "rescale=False"}

    def mention(flag: re.Match[str]) -> str:
        return f"`{keywords.get(flag[1], flag[1][2:].replace('-', '_'))}{f'={flag[2]!r}' if flag[2] else ''}`"

    return _FLAG.sub(mention, text)


def _setting_of(mention: re.Match[str]) -> Setting:
    try:
        return Setting(mention[1], mention[2] and ast.literal_eval(mention[2]))
    except (ValueError, SyntaxError):  # A placeholder, as in `source_rate_hz=HZ`.
        return Setting(mention[1], mention[2])


def _as_word(value: Any) -> str:
    if isinstance(value, dict):
        return ",".join(f"{key}={_as_word(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(_as_word, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
