"""The job `compare`: the steps of `select`, with every selector."""

from gafade.errors import InputError
from gafade.jobs.select import run_selectors
from gafade.options.calls import SelectCall
from gafade.options.declare import takes
from gafade.run import Run
from gafade.selection.held_out.work import SELECTORS
from gafade.task.registry import task_name_for, task_named
from gafade.task.settings import Settings


@takes(SelectCall)
def compare(call: SelectCall) -> Run:
    """Do as `select` does, with filter and embedded selectors beside it on the same folds. See `Run.comparison`.

    Both presets always run, so here `method="thesis"` only brings the published
    trigger, penalty and weights.
    """
    settings = Settings.of(call)
    if settings.outer == "none":
        raise InputError("Selectors are compared on held-out subjects, so `outer` cannot be none here.")
    task = task_named(task_name_for(call))
    return run_selectors(call, settings.with_default_search(task.preset_settings), list(SELECTORS))
