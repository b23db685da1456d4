"""Messages name settings as Python keywords, and only the command line turns them into flags."""

import ast
import inspect
import re
from pathlib import Path

import typer

import gafade
from gafade.cli import app
from gafade.text.options import settings_in

PACKAGE = Path(gafade.__file__).parent
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
COMPILER_FLAGS = {("toolchain.py", "--gc-sections"), ("toolchain.py", "--version")}
COMPILER_FLAGS |= {("avr.py", "--gc-sections"), ("avr.py", "--defsym")}


def strings_of(path):
    """The strings of a module, without docstrings. Each field of an f-string is read as VALUE."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:  # An f-string comes before its parts.
        if isinstance(node, ast.JoinedStr):
            skipped.update(node.values)
            yield "".join(part.value if isinstance(part, ast.Constant) else "VALUE" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in skipped:
            yield node.value


def strings_outside(*parts):
    paths = [path for path in PACKAGE.rglob("*.py") if path.relative_to(PACKAGE).parts[0] not in parts]
    return [(path.name, text) for path in paths for text in strings_of(path)]


def public_keywords():
    functions = [getattr(gafade, name) for name in gafade.__all__]
    for kind in list(filter(inspect.isclass, functions)):
        functions += [each for name, each in inspect.getmembers(kind) if name == "__init__" or name[0] != "_"]
    functions = [each for each in functions if inspect.isfunction(each) or inspect.ismethod(each)]
    return {name for function in functions for name in inspect.signature(function).parameters}


def test_only_the_front_ends_spell_flags():
    strings = strings_outside("cli", "report", "text")
    assert {(name, flag) for name, text in strings for flag in FLAG.findall(text)} == COMPILER_FLAGS


def test_every_setting_in_a_message_exists():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for command in commands for each in command.params for flag in (*each.opts, *each.secondary_opts)}
    keywords = public_keywords()
    named = [(name, setting) for name, text in strings_outside("text") for setting in settings_in(text)]
    assert "units" in {setting.name for _, setting in named}
    assert [
        (name, each) for name, each in named if each.name not in keywords and each.as_arguments()[0] not in flags
    ] == []
