"""Where tasks run: in this process, on this machine's cores, or on a Dask cluster. All go through joblib."""

import os
import threading
import time
from collections.abc import Iterable, Iterator
from functools import cache

import joblib

from gafade.study.outcome import Outcome, Task, advance
from gafade.study.settings import Execution
from gafade.study.study import Study


class Workers:
    """Runs slices of tasks, and hands back each outcome as it arrives."""

    def __init__(self, execution: Execution) -> None:
        self.count: int = joblib.effective_n_jobs(execution.jobs or -1)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def run(self, study: Study, work: list[tuple[Task, Outcome]], seconds: float) -> Iterable[tuple[Task, Outcome]]:
        """Advance each task by up to so many seconds."""
        if self.count == 1 or len(work) == 1:
            return (advance(study, *each, seconds) for each in work)
        return self._in_processes(study, work, seconds)

    def _in_processes(
        self, study: Study, work: list[tuple[Task, Outcome]], seconds: float
    ) -> Iterator[tuple[Task, Outcome]]:
        parallel = joblib.Parallel(self.count, batch_size=1, return_as="generator_unordered")
        return parallel(joblib.delayed(_advance_for)(os.getpid(), study, *each, seconds) for each in work)


def _advance_for(parent: int, study: Study, task: Task, before: Outcome, seconds: float) -> tuple[Task, Outcome]:
    if os.getpid() != parent:
        _exit_with_parent()
    return advance(study, task, before, seconds)


@cache
def _exit_with_parent() -> None:
    """A worker whose run was killed would otherwise linger for minutes."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
