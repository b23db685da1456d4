"""The job `select`: read, prepare, search, test and write."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from gafade.jobs.schedule import work_through
from gafade.models.registry import CLASSIFIERS
from gafade.options.calls import SelectCall
from gafade.options.declare import filled, takes
from gafade.progress import say
from gafade.run import Run, load_run, write_run
from gafade.runs.checkpoint import Checkpoint, Plan
from gafade.runs.folder import claimed, refuse_existing
from gafade.selection.held_out.all_features import scores_of_all_features
from gafade.selection.held_out.work import (
    MAIN_SEARCH,
    OURS,
    FoldSearch,
    SearchKey,
    get_ready,
    keys_of,
)
from gafade.selection.problem.rows import Problem
from gafade.selection.scorers.classifiers import LINEAR
from gafade.task.findings import Findings
from gafade.task.learning import learning_curve
from gafade.task.prepared import Prepared
from gafade.task.registry import task_name_for, task_named
from gafade.task.settings import Execution, Settings
from gafade.workers.cluster import Cluster
from gafade.workers.local import Workers
from gafade.workers.memory import require_memory


@takes(SelectCall)
def select(call: SelectCall) -> Run:
    """Search for the front of F-score, cost and sensor count, choose a point, and test that on held-out subjects.

    `data` is a `Dataset`, anything that `load` takes, or a list of such data sets.

    Examples
    --------
    >>> import gafade
    >>> run = gafade.select(gafade.simulate(4, repeats=1), evaluations=200, jobs=1, progress=False)
    >>> list(run.front.columns)
    ['search_f_score', 'cost', 'sensors', 'features']
    """
    return run_selectors(call, Settings.of(call), [OURS])


def run_selectors(call: SelectCall, settings: Settings, selectors: list[str]) -> Run:
    """Run each selector on all subjects and on each outer fold, keeping the work safe on the way."""
    execution = filled(Execution, vars(call))
    out = call.out
    task_name = task_name_for(call)
    with (
        claimed(execution),
        Cluster(execution.scheduler) if execution.scheduler else Workers(execution.jobs) as workers,
    ):
        checkpoint = Checkpoint(out, execution.resume)
        finished = load_run(out) if out and checkpoint.is_finished else None
        settings = _with_earlier_defaults(settings, call, vars(finished.settings) if finished else checkpoint.settings)
        may_need_solver = settings.learner.classifier == LINEAR and not settings.window_s
        workers.warm_up(partial(get_ready, may_need_solver, True), partial(get_ready, may_need_solver, False))

        prepared = task_named(task_name).prepare(call, settings, finished.profile if finished else checkpoint.profile)
        nested = prepared.nested
        plan = Plan(prepared.settings.resolved(), selectors, nested.fingerprint())
        if out and finished:
            if not finished.is_complete:
                refuse_existing(out)
            Plan.of(finished).require_same(plan, out)
            say(f"{out} is complete already.", execution.progress)
            return finished
        _require_memory(nested.problem, 1 if execution.scheduler else workers.count)
        searches = checkpoint.begin(plan, prepared.profile, keys_of(nested, selectors))

        try:
            work_through(nested, searches, workers, checkpoint, execution)
        except KeyboardInterrupt:
            if out and searches[MAIN_SEARCH].front:
                say("Writing the front so far. Ctrl-C again leaves only the checkpoint.")
                write_run(_run_of(task_name, prepared, plan, searches), out)
                say(f"Stopped. The front so far is in {out}. The same command with `resume=True` continues.")
            raise

        run = _run_of(task_name, prepared, plan, searches)
        if prepared.stress_tests:
            say("Stress-testing the choices", execution.progress)
            run = replace(run, stress=prepared.stress_tests(run))
        if run.is_complete and run.picks:
            run = replace(run, findings=_findings_of(run))
        if out:
            write_run(run, out)
        if run.is_complete:
            checkpoint.remove()
        return run


def _findings_of(run: Run) -> Findings:
    """A model that answers only yes or no, or by a few votes, is always confident. So it suspects no label."""
    is_graded = CLASSIFIERS[run.settings.learner.classifier].is_graded
    return {"suspects": run.task.suspects(run) if is_graded else [], "learning_curve": learning_curve(run)}


def _with_earlier_defaults(settings: Settings, call: SelectCall, earlier: Mapping[str, Any]) -> Settings:
    """A resumed run keeps the defaults from before 0.4.0, if it began with them."""
    for name, default in (("classifier", LINEAR), ("smooth_s", 0.0)):
        if getattr(call, name) is None and earlier.get(name) == default:
            settings = replace(settings, **{name: earlier[name]})
    return settings


def _require_memory(problem: Problem, searches: int) -> None:
    tables = {id(table.values): table.values for table in problem.tables}.values()
    size = f"{problem.width:,} features of {sum(map(len, tables)):,} rows"
    advice = "Less data or fewer candidates lower that: see `subjects`, `placements` and, for a table, `ignore`."
    require_memory(size, sum(values.nbytes for values in tables), searches, advice, is_computed=True)


def _run_of(task_name: str, prepared: Prepared, plan: Plan, searches: dict[SearchKey, FoldSearch]) -> Run:
    ours = [search for key, search in searches.items() if key.selector == OURS]
    everything, all_held_out = scores_of_all_features(prepared.nested, ours)
    run = Run(
        problem=prepared.nested.problem,
        searches={
            name: [search for key, search in searches.items() if key.selector == name] for name in plan.selectors
        },
        everything=everything,
        all_held_out=all_held_out,
        reference_cost=prepared.nested.reference_cost,
        task_name=task_name,
        settings=prepared.settings,
        data=prepared.data,
        variants=prepared.variants,
        profile=prepared.profile,
        policy=prepared.settings.policy,
        fingerprint=plan.fingerprint,
    )
    return replace(run, policy=run.default_policy, memory=run.estimated_memory(run.points))
