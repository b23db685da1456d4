"""Turning declared options into a command's flags."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from gafade.errors import InputError
from gafade.options.declare import FIRST, WORK, Option, options_of
from gafade.text.options import Setting, with_flags

Options = dict[str, Any]
Command = Callable[..., None]
DataPath = Annotated[Path, typer.Argument(metavar="DATA", help="Recordings: a file, a folder or a zip.")]
DataPaths = Annotated[list[Path], typer.Argument(metavar="DATA...", help="One or more sets: files, folders or zips.")]
RunPath = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print everything as JSON.")]
_PLUGIN = Option[Any, Any](WORK, "FILE", "Run this Python file first, to register features.", list[Path], name="plugin")


def with_options(*kinds: type, plugins: bool = False, required: Collection[str] = ()) -> Callable[[Command], Command]:
    """Give a command the flags of some classes of options. It gets those that were set as a dict named `options`."""
    shared = [each for kind in kinds for each in options_of(kind) if each.written] + [_PLUGIN] * plugins

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            written = {each: given.pop(each.name) for each in shared}
            _run_plugins(written.pop(_PLUGIN, None) or ())
            values = {each.name: _value(each, text) for each, text in written.items()}
            command(**given, options={name: value for name, value in values.items() if value is not None})

        own = [each for each in inspect.signature(command).parameters.values() if each.name != "options"]
        merged = [*own, *(_parameter(each, each.name in required) for each in shared)]
        run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in merged])  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in merged}
        return run

    return decorate


def flag_of(option: Option[Any, Any]) -> str:
    """An option's flag. A switch's changes the default."""
    return Setting(option.name, None if option.metavar else not option.default).as_arguments()[0]


def help_of(option: Option[Any, Any]) -> str:
    """An option's help for the command line."""
    default = f" Default: {option.default}." if option.metavar and option.default is not None else ""
    return with_flags(option.help) + default + " May be repeated." * (option.written in (list[str], list[Path]))


def _parameter(option: Option[Any, Any], is_required: bool) -> inspect.Parameter:
    panel = None if option.group == FIRST else option.group  # The panel without a name comes first.
    flag = typer.Option(
        flag_of(option), metavar=option.metavar, help=help_of(option), rich_help_panel=panel, show_default=False
    )
    kind, default = (option.written | None, None) if option.metavar else (bool, False)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if is_required else default,
        annotation=Annotated[kind, flag],
    )


def _value(option: Option[Any, Any], written: Any) -> Any:
    if not option.metavar:
        return not option.default if written else None
    try:
        return None if written is None or written == [] else option.parse(written)
    except ValueError as wanted:
        raise InputError(f"{flag_of(option)} takes {wanted}, not {written!r}.") from None


def _run_plugins(paths: Collection[Path]) -> None:
    import runpy

    for path in paths:
        if not path.is_file():
            raise InputError(f"{path}: no such plugin file.")
        runpy.run_path(str(path))
