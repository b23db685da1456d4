"""A pattern such as {subject}/{label}/*.csv, which says what the parts of each path mean."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from gafade.errors import InputError, listing, require_choice
from gafade.files.packing import plain_name

FIELDS = ("subject", "label", "placement", "recording", "activity", "instrument")
_ALIASES = {"trial": "recording", "sensor": "instrument"}
_PIECE = re.compile(r"(\{[^{}]*\}|\*\*/|\*+|\?)")
_WILDCARDS = {"**/": "(?:[^/]+/)*", "**": ".*", "?": "[^/]"}
# A field that nothing separates from what follows it ends where a word or a number ends.
_WORD_END = r"(?!(?<=[^\W\d_])(?-i:[a-z])|(?<=(?-i:[A-Z]))(?-i:[A-Z](?![a-z]))|(?<=\d)\d)"


def matches(layout: str, names: Sequence[str], root: Path) -> dict[str, re.Match[str]]:
    """The files that fit a layout, which may start at any folder. `root` is where the names start."""
    pattern = _compiled(layout)
    for prefix in ("", f"{unicodedata.normalize('NFC', root.absolute().as_posix())}/"):
        found = {name: match for name in names if (match := _match(pattern, prefix + name, layout.endswith("}")))}
        if found:
            return found
    raise InputError(f"{root}: no file fits `layout={layout!r}`. Its files are named like {listing(names, 3)}.")


def _match(pattern: re.Pattern[str], name: str, ends_in_field: bool) -> re.Match[str] | None:
    unpacked = re.sub(r"\.zip/", "/", name, flags=re.IGNORECASE)
    bare = re.sub(r"\.\w+$", "", plain_name(unpacked))
    spellings = (bare,) if ends_in_field else (plain_name(unpacked), unpacked, name, bare)
    return next(filter(None, map(pattern.fullmatch, spellings)), None)


def _compiled(layout: str) -> re.Pattern[str]:
    written = unicodedata.normalize("NFC", layout).replace("\\", "/").removeprefix("./")
    pieces, seen, text = [piece for piece in _PIECE.split(written) if piece], set(), "(?:.*?/)??"
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=True):
        if not _PIECE.fullmatch(piece):
            if set(piece) & set("{}"):
                raise InputError(f"`layout={layout!r}` has a brace without its partner.")
            text += re.escape(piece)
        elif piece[0] != "{":
            text += _WILDCARDS.get(piece, "[^/]*")
        else:
            field = _ALIASES.get(piece[1:-1].strip().lower(), piece[1:-1].strip().lower())
            require_choice("A field of `layout`", field, FIELDS)
            text += f"(?P={field})" if field in seen else f"(?P<{field}>[^/]+?)"
            text += _WORD_END * bool(_PIECE.fullmatch(following))
            seen.add(field)
    return re.compile(text, re.IGNORECASE)
