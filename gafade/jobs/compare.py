"""The job `compare`: the steps of `select`, with every selector."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gafade.errors import InputError
from gafade.jobs.load import Data, Labels, Names
from gafade.jobs.prepare import Request
from gafade.jobs.select import run_selectors
from gafade.run import Run
from gafade.selection.held_out.work import SELECTORS


def compare(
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
    """Do as `select` does, with filter and embedded selectors beside it on the same folds. See `Run.comparison`.

    The options are those of `select`. Both presets always run, so here `method="thesis"` only brings the published
    trigger, penalty and weights.
    """
    request = Request.of(locals())
    if request.settings.outer == "none":
        raise InputError("Selectors are compared on held-out subjects, so `outer` cannot be none here.")
    settings = request.settings.with_default_search(has_trigger=not request.table)
    return run_selectors(data, replace(request, settings=settings), list(SELECTORS))
