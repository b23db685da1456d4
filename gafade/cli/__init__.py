"""The command line: parse, call a job, print. Commands import what they need when they run."""

import io
import sys
import warnings
from typing import Annotated, Any

import typer

from gafade.cli import clinic, recordings, runs
from gafade.errors import InputError, Notice, explaining_lack_of_memory
from gafade.progress import rewording
from gafade.text.options import with_flags
from gafade.workers.garbage import collect_garbage_seldom

app = typer.Typer(
    help="Choose the sensors and features of a wearable fall or activity detector. Start with: gafade demo",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    runs.demo, recordings.inspect, runs.select, runs.compare, runs.choose, runs.report, recordings.detect, runs.export,
    recordings.score, recordings.evaluate, runs.costs, runs.hardware, clinic.mobility,
):  # fmt: skip
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"gafade {version('gafade')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A user's mistake exits with 2 and no traceback."""
    if arguments is None:  # The process is ours.
        collect_garbage_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    earlier = rewording.set(with_flags)
    try:
        with warnings.catch_warnings(), explaining_lack_of_memory():
            warnings.simplefilter("always", Notice)
            warnings.showwarning = _show_warning
            app(arguments, prog_name="gafade")
    except InputError as error:
        _tell(f"Error: {error}")
        sys.exit(2)
    finally:
        rewording.reset(earlier)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _tell(f"Warning: {message}")


def _tell(text: str) -> None:
    from gafade.report.text import printable

    print(printable(with_flags(text)), file=sys.stderr)
