"""Where tasks run: in this process, or on this machine's cores."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any, TypeVar

import joblib

from gafade.workers.garbage import collect_garbage_seldom

Result = TypeVar("Result")
_MOST_BY_DEFAULT = 16  # Each process takes memory, and there are seldom many more folds.


class WorkerLost(Exception):
    """A worker died, and tasks with it. They can be sent again."""


def worker_count(jobs: int | None) -> int:
    """How many processes `jobs` asks for."""
    return joblib.effective_n_jobs(jobs) if jobs else min(joblib.cpu_count(), _MOST_BY_DEFAULT)


class Workers:
    """This machine's cores. `run` hands back each result as it arrives."""

    _warming: Any = ()

    def __init__(self, jobs: int | None) -> None:
        self.count: int = worker_count(jobs)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if error and self._warming:  # A message about a mistake should not wait for the compiler.
            time.sleep(0.2)  # loky prints a traceback if it is stopped before it has queued its tasks.
            _close_quietly(self._warming)
        else:
            self.finish_warming()

    def warm_up(self, first: Callable[[], object], others: Callable[[], object]) -> None:
        """Start the processes now. While the data is being read, one does `first`, and the rest do `others`."""
        if self.count > 1:
            calls = [first, *[others] * (self.count - 1)]
            self._warming = self._parallel()(joblib.delayed(call)() for call in calls)

    def run(self, function: Callable[..., Result], shared: Any, calls: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
        """Give `function(shared, *call)` for each call, in any order. `shared` is the same for a whole run."""
        if self.count == 1 or len(calls) == 1:
            yield from (function(shared, *call) for call in calls)
            return
        try:
            self.finish_warming()
            yield from _closing_quietly(self._parallel()(joblib.delayed(function)(shared, *call) for call in calls))
        except BrokenExecutor as error:
            raise WorkerLost(str(error).splitlines()[0]) from error

    def _parallel(self) -> Any:
        # A worker that has grown is replaced between two tasks. Nothing is lost, but joblib would warn.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given", module="joblib")
        return joblib.Parallel(
            self.count,
            batch_size=1,
            return_as="generator_unordered",
            initializer=_exit_with_parent,
            initargs=(os.getpid(),),
        )

    def finish_warming(self) -> None:
        """Wait for that work."""
        warming, self._warming = self._warming, ()
        list(warming)


def _closing_quietly(results: Any) -> Iterator[Any]:
    """joblib warns of tasks that an error or Ctrl-C leaves unread, which tells a user nothing."""
    try:
        for result in results:  # noqa: UP028  (`yield from` would close it before the warning is silenced.)
            yield result
    finally:
        _close_quietly(results)


def _close_quietly(results: Any) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results.close()


def _exit_with_parent(parent: int) -> None:
    """Make a new worker ignore Ctrl-C, which its parent handles, and end as soon as its parent is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_garbage_seldom()
    if os.name != "posix":  # Elsewhere a process keeps the number of a parent that has died.
        return

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
