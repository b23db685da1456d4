"""The job `select`: read, prepare, search, test and write."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gafade.falls.stress.folds import stress_tests
from gafade.jobs.load import Data, Labels, Names
from gafade.jobs.prepare import Prepared, Request, prepare_recordings, prepare_table, read_recordings
from gafade.jobs.schedule import work_through
from gafade.progress import say
from gafade.run import Run, load_run, write_run
from gafade.runs.checkpoint import Checkpoint, Plan
from gafade.runs.folder import claimed, refuse_existing
from gafade.selection.held_out.work import MAIN_TASK, OURS, FoldSearch, Task, point_of_all_features, tasks_of
from gafade.workers.cluster import Cluster
from gafade.workers.local import Workers


def select(
    data: Data | Sequence[Data],
    *,
    daily: Data | Sequence[Data] | None = None,
    mounting: str | None = None,
    max_false_alarms: float | None = None,
    placements: Names | None = None,
    priority: Names | None = None,
    features: str = "standard",
    threshold_g: float | None = None,
    stages_s: Sequence[float] | None = None,
    method: str = "pareto",
    evaluations: int | None = None,
    population: int = 40,
    seed: int = 0,
    classifier: str = "lr",
    c: float | None = None,
    balance: str = "none",
    cost: str | os.PathLike[str] | None = None,
    cost_per: str | None = None,
    placement_weights: Mapping[str, float] | None = None,
    max_cost: float | None = None,
    max_sensors: int | None = None,
    max_features: int | None = None,
    tolerance: float | None = None,
    weights: Sequence[float] | None = None,
    outer: str | int = "loso",
    inner: str | int = "loso",
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    resume: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit_s: float | None = None,
    progress: bool = True,
    table: bool = False,
    label: str | None = None,
    subject: str | None = None,
    ignore: Names | None = None,
    subjects: str | None = None,
    rate_hz: float | str | Sequence[float] | None = None,
    gyroscope: bool = False,
    format: str | None = None,
    layout: str | None = None,
    rename: Mapping[str, str] | None = None,
    units: str | None = None,
    counts_per_g: float | None = None,
    gyroscope_units: str | None = None,
    rescale: bool = True,
    time_unit: str | None = None,
    date_format: str | None = None,
    source_rate_hz: float | None = None,
    align: str = "clock",
    fall_labels: Labels | None = None,
    columns: Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Run:
    """Search for the front of F-score, cost and sensor count, choose a point, and test that on held-out subjects.

    `data` is a `Dataset`, anything that `load` takes, or a list of such data sets. The options from `subjects` on are
    those of `load`.

    Parameters
    ----------
    daily : recordings of ordinary life, without labels or falls. Their events train, and every alarm in them counts
    mounting : "fixed", or "any" to allow only features that no rotation of the sensor changes. By default it is
        "fixed", unless the axes of the data sets point different ways
    max_false_alarms : per 24 hours; the decision threshold is fitted to it inside each fold
    rate_hz : one rate to work at; or "auto" or a list, to search the rate and the trigger's threshold too
    cost_per : "event", or "hour" for all the work of an hour of wear, which is the default when rates are searched
    placements, priority : the candidate placements, and which of them triggers first (by default the trunk)
    features : the set of candidates: "thesis", "standard" or "all"
    threshold_g, stages_s : the magnitude that starts an event, and its pre-impact, impact and post-impact lengths
    method : the preset: "pareto", or "thesis" for GA-Fade as published
    evaluations, population, seed : distinct masks to score in each search (3,000), masks to start from, and the seed
    classifier, c : "lr", "cart", "knn", "svm" or "forest", and the inverse penalty of "lr" or "svm", which by
        default suits each mask and the amount of data
    balance : for rare falls: "weights", "smote", "cascade" or "ranking"
    cost, placement_weights : "cortex-m4" (the default) or "cortex-m0", either with "-integer" after it, "host" or a
        file; and a factor for each placement
    max_cost, max_sensors, max_features : no mask beyond these limits is tried
    tolerance, weights : the F-score to give up for a smaller mask, or the weights of the published formula
    outer, inner : the folds of the held-out score and of the search score: "loso", a count, or for `outer` "dataset"
        or "none"
    out, overwrite, resume : the run folder to write, and whether to replace or to continue the run in it
    jobs, scheduler : the number of processes (by default one per core), or the address of a Dask cluster
    time_limit_s, progress : the seconds to search in all, and whether to show progress
    table, label, subject, ignore : whether `data` is a ready feature table, and its columns that are not features

    Examples
    --------
    >>> import gafade
    >>> run = gafade.select(gafade.simulate(4, repeats=1), evaluations=200, jobs=1, progress=False)
    >>> list(run.front.columns)
    ['search_f_score', 'cost', 'sensors', 'features']
    """
    return run_selectors(data, Request.of(locals()), [OURS])


def run_selectors(data: Data | Sequence[Data], request: Request, selectors: list[str]) -> Run:
    """Run each selector on all subjects and on each outer fold, keeping the work safe on the way."""
    execution, out = request.execution, request.execution.out
    with (
        claimed(execution),
        Cluster(execution.scheduler) if execution.scheduler else Workers(execution.jobs) as workers,
    ):
        checkpoint = Checkpoint(out, execution.resume)
        finished = load_run(out) if out and checkpoint.is_finished else None
        workers.warm_up()

        earlier_costs = finished.profile if finished else checkpoint.profile
        if request.table:
            prepared = prepare_table(data, request)
        else:
            prepared = prepare_recordings(read_recordings(data, request), request, earlier_costs)
        nested = prepared.nested
        plan = Plan(prepared.settings.resolved(), selectors, nested.fingerprint())
        if out and finished:
            if not finished.is_complete:
                refuse_existing(out)
            Plan.of(finished).require_same(plan, out)
            say(f"{out} is complete already.", execution.progress)
            return finished
        searches = checkpoint.begin(plan, prepared.profile, tasks_of(nested, selectors))

        try:
            work_through(nested, searches, workers, checkpoint, execution)
        except KeyboardInterrupt:
            if out and searches[MAIN_TASK].front:
                say("Writing the front so far. Ctrl-C again leaves only the checkpoint.")
                write_run(_run_of(prepared, plan, searches), out)
                say(f"Stopped. The front so far is in {out}. The same command with `resume=True` continues.")
            raise

        run = _run_of(prepared, plan, searches)
        if prepared.variants:
            say("Stress-testing the choices", execution.progress)
            run = replace(run, stress=stress_tests(run, nested, prepared.variants))
        if out:
            write_run(run, out)
        if run.is_complete:
            checkpoint.remove()
        return run


def _run_of(prepared: Prepared, plan: Plan, searches: dict[Task, FoldSearch]) -> Run:
    return Run(
        problem=prepared.nested.problem,
        searches={name: [each for task, each in searches.items() if task.selector == name] for name in plan.selectors},
        everything=point_of_all_features(prepared.nested),
        settings=prepared.settings,
        data=prepared.data,
        profile=prepared.profile,
        policy=prepared.settings.policy,
        fingerprint=plan.fingerprint,
    )
