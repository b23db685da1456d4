"""A pattern such as {subject}/{label}/*.csv, which says what the parts of each path mean."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from gafade.errors import InputError, listing, require_choice
from gafade.files.packing import plain_name
from gafade.text.numbers import count

FIELDS = ("subject", "label", "placement", "recording", "activity", "instrument")
_ALIASES = {"trial": "recording", "sensor": "instrument"}
_PIECE = re.compile(r"(\{[^{}]*\}|\*\*/|\*+|\?)")
_SHORTEST, _LONGEST = "?", ""
_WILDCARDS = {"**/": "(?:[^/]+/)*", "**": ".*", "?": "[^/]"}
# A field that nothing separates from what follows it ends where a word or a number ends.
_WORD_END = r"(?!(?<=[^\W\d_])(?-i:[a-z])|(?<=(?-i:[A-Z]))(?-i:[A-Z](?![a-z]))|(?<=\d)\d)"


def matches(layout: str, names: Sequence[str], root: Path) -> dict[str, re.Match[str]]:
    """The files that fit a layout, which may start at any folder. `root` is where the names start."""
    pattern = _compiled(layout, _SHORTEST)
    for prefix in ("", f"{unicodedata.normalize('NFC', root.absolute().as_posix())}/"):
        found = {name: match for name in names if (match := _match(pattern, prefix + name, layout.endswith("}")))}
        if found:
            return found
    raise InputError(f"{root}: no file fits `layout={layout!r}`. Its files are named like {listing(names, 3)}.")


def other_reading(layout: str, taken: Mapping[str, re.Match[str]]) -> str | None:
    """A sentence on the names whose fields would differ if each part of the layout matched as much as it can."""
    pattern = _compiled(layout, _LONGEST)
    others = {name: (pattern.fullmatch(match.string) or match).groupdict() for name, match in taken.items()}
    ambiguous = [name for name, fields in others.items() if fields != taken[name].groupdict()]
    if not ambiguous:
        return None
    name = ambiguous[0]
    differences = [
        f"the {field} {text!r}, not {others[name][field]!r}"
        for field, text in taken[name].groupdict().items()
        if text != others[name][field]
    ]
    return (
        f"the layout fits {count(len(ambiguous), 'name')} in more than one way, and each part takes as little as it "
        f"can: {name} has {', and '.join(differences)} (`layout`)"
    )


def _match(pattern: re.Pattern[str], name: str, ends_in_field: bool) -> re.Match[str] | None:
    unpacked = re.sub(r"\.zip/", "/", name, flags=re.IGNORECASE)
    bare = re.sub(r"\.\w+$", "", plain_name(unpacked))
    spellings = (bare,) if ends_in_field else (plain_name(unpacked), unpacked, name, bare)
    return next(filter(None, map(pattern.fullmatch, spellings)), None)


def _compiled(layout: str, amount: str) -> re.Pattern[str]:
    written = unicodedata.normalize("NFC", layout).replace("\\", "/").removeprefix("./")
    pieces, seen, text = [piece for piece in _PIECE.split(written) if piece], set(), "(?:.*?/)??"
    for piece, following in zip(pieces, [*pieces[1:], ""], strict=True):
        if not _PIECE.fullmatch(piece):
            if set(piece) & set("{}"):
                raise InputError(f"`layout={layout!r}` has a brace without its partner.")
            text += re.escape(piece)
        elif piece[0] != "{":
            text += _WILDCARDS.get(piece, f"[^/]*{amount}")
        else:
            field = _ALIASES.get(piece[1:-1].strip().lower(), piece[1:-1].strip().lower())
            require_choice("A field of `layout`", field, FIELDS)
            text += f"(?P={field})" if field in seen else f"(?P<{field}>[^/]+{amount})"
            text += _WORD_END * bool(_PIECE.fullmatch(following))
            seen.add(field)
    return re.compile(text, re.IGNORECASE)
