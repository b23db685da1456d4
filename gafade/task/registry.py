"""The tasks. Each is loaded only for a run that is about it."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from gafade.options.calls import SelectCall

if TYPE_CHECKING:
    from gafade.task.base import Task

# A task's name in stored runs, the module that has its `TASK`, and which calls are for it. The first that fits is used.
TASKS: dict[str, tuple[str, Callable[[SelectCall], bool]]] = {
    "table": ("gafade.tables.task", lambda call: call.table),
    "activities": ("gafade.activities.task", lambda call: bool(call.window_s)),
    "falls": ("gafade.falls.task", lambda call: True),
}


def task_name_for(call: SelectCall) -> str:
    """The name of the task that a call is for."""
    return next(name for name, (_, fits) in TASKS.items() if fits(call))


def task_named(name: str) -> "Task":
    """A task, by its name."""
    return import_module(TASKS[name][0]).TASK
