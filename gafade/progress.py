"""Telling the user, on standard error, how far long work has come."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from gafade.errors import Notice

_SECONDS_PER_LINE = 10
_QUIET_S = 1.0


# How `say` words the settings that a message names. The command line sets it while a command runs.
rewording: ContextVar[Callable[[str], str]] = ContextVar("rewording", default=str)


def say(text: str, enabled: bool = True) -> None:
    """One line of news."""
    if enabled:
        Console(stderr=True).print(rewording.get()(text), markup=False, highlight=False, emoji=False, soft_wrap=True)


def warn(text: str) -> None:
    """News that must be seen even when progress is off."""
    warnings.warn(text, Notice, stacklevel=2)


def duration(seconds: float) -> str:
    """A span of time, roughly."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@contextmanager
def progress_bar(title: str, enabled: bool = True, first: float = 0.0) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. A terminal or a notebook gets a bar, a log a line now and then."""
    console = Console(stderr=True)
    started = last_line = time.monotonic()
    live = enabled and (console.is_terminal or (console.is_jupyter and _has_widgets()))
    columns = (TextColumn(title, markup=False), BarColumn(), TaskProgressColumn(), TextColumn("{task.description}"))
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("", total=1)
    bar.update(task, completed=first)

    def update(share: float) -> None:
        nonlocal last_line
        now = time.monotonic()
        left = f"about {duration((now - started) * (1 - share) / (share - first))} left" if share > first else ""
        bar.update(task, completed=share, description=left)
        if not live and first < share < 1 and now - last_line >= _SECONDS_PER_LINE:
            last_line = now
            say(f"{title}: {share:.0%}, {left}", enabled)

    if live:
        with bar:
            yield update
    else:
        say(title, enabled)
        yield update


@contextmanager
def late_progress_bar(title: str, enabled: bool = True) -> Iterator[Callable[[float], None]]:
    """The same for work that is usually quick: nothing is shown during its first second."""
    started, shown = time.monotonic(), list[Callable[[float], None]]()
    with ExitStack() as stack:

        def update(share: float) -> None:
            if enabled and not shown and share < 1 and time.monotonic() - started > _QUIET_S:
                shown.append(stack.enter_context(progress_bar(title, first=share)))
            if shown:
                shown[0](share)

        yield update


def _has_widgets() -> bool:
    from importlib.util import find_spec

    return find_spec("ipywidgets") is not None
