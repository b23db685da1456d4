"""The tasks. Each is loaded only for a run that is about it."""

from importlib import import_module
from typing import Any

from gafade.task.base import Task

# A task's name in stored runs, the module that has its `TASK`, and the option that asks for it.
# The first that is asked for is used, and the one without an option is the default.
TASKS: dict[str, tuple[str, str | None]] = {
    "table": ("gafade.tables.task", "table"),
    "activities": ("gafade.activities.task", "window_s"),
    "falls": ("gafade.falls.task", None),
}


def task_name_for(call: object) -> str:
    """The name of the task that a job's call is for."""
    return next(name for name, (_, option) in TASKS.items() if option is None or getattr(call, option, None))


def task_named(name: str) -> Task[Any]:
    """A task, by its name."""
    return import_module(TASKS[name][0]).TASK
