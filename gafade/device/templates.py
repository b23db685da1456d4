"""Filling in templates of C files, and writing the result."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from gafade.errors import InputError
from gafade.models.c_text import initialiser, number
from gafade.storage.atomic import write_files

# Keywords of C and C++, and names from the standard library and Arduino that a user might well choose.
_TAKEN = frozenset(
    """and asm auto bool break case catch char class const continue default delete do double else enum explicit
    export extern false float for friend goto if inline int long mutable namespace new not operator or private
    protected public register restrict return short signed sizeof static struct switch template this throw true try
    typedef typename union unsigned using virtual void volatile while xor abs alarm arduino assert byte clock errno
    example exit exp features floor free index limits log loop main map math max min pow random round samples serial
    setup signal sin stddef stdint stdio stdlib string strings system tan time tone wire word""".split()  # noqa: SIM905
)


def rendered(package: str, template: str, context: Mapping[str, Any]) -> str:
    """The text of a template in a package's folder `c`, named without its .j2. It may include this package's files."""
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(each, "c") for each in (package, "gafade.device")])
    templates = jinja2.Environment(loader=loader, trim_blocks=True, keep_trailing_newline=True)
    templates.filters |= {"number": number, "initialiser": initialiser}
    return templates.get_template(f"{template}.j2").render(context)


def comment(text: str) -> str:
    """A user's text reaches C only inside comments, and only as letters, digits, dots and underscores."""
    return re.sub(r"[^A-Za-z0-9_.]", "_", text)[:100]


def prose(text: str) -> str:
    """The same for a sentence, with spaces and the marks that can neither end a comment nor join lines."""
    return re.sub(r"[^A-Za-z0-9 .,:;()+-]", "_", text.replace("deg/s", "dps").replace("µ", "u"))[:500]


def readable(text: str) -> str:
    """The same in quotation marks, for a name that a reader must recognise. It keeps the letters of any alphabet."""
    printable = "".join(character if character.isprintable() else "_" for character in text[:100])
    return '"' + re.sub(r"[*\\]|\?(?=\?)", "_", printable) + '"'


def string(text: str) -> str:
    """A user's text as a literal in UTF-8. Whatever could mean something else, also to a renaming, is in octal."""
    odd = rb"[^A-Za-z0-9 _,()+-]|_(?=detector|prediction|DETECTOR)"
    escaped = re.sub(odd, lambda match: b"\\%03o" % match[0][0], text.encode(errors="replace"))
    return f'"{escaped.decode()}"'


def write_sources(sources: Mapping[str, str], folder: Path, overwrite: bool) -> list[str]:
    """Write the files, and return their names. A file with other content is replaced only with `overwrite`."""
    for name, text in sources.items():
        if not overwrite and (folder / name).is_file() and (folder / name).read_bytes() != text.encode():
            raise InputError(
                f"{folder / name}: exists with other content. Choose another `out`, or give `overwrite=True`."
            )
    for parent in dict.fromkeys((folder / name).parent for name in sources):
        write_files({folder / name: text for name, text in sources.items() if (folder / name).parent == parent})
    return list(sources)


def require_free_name(name: str, sources: Mapping[str, str], suffix: str) -> None:
    """Refuse a prefix of symbols that is no identifier, or is taken. The message offers it with `suffix`."""
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name) or len(name) > 40:
        raise InputError(
            f"`name` takes up to 40 letters, digits and underscores, and starts with a letter. Not {name!r}."
        )
    code = re.sub(r'/\*.*?\*/|//[^\n]*|"[^"\n]*"', "", "".join(sources.values()), flags=re.DOTALL)
    if name.lower() in _TAKEN or name.lower().split("_")[0] == "gf" or re.search(rf"(?<![\w.>]){name}\b", code):
        raise InputError(f"{name!r} means something else in the C code. Give another, such as `name='{name}{suffix}'`.")
