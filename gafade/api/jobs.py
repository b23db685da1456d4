"""The jobs, as functions."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gafade.api.run import Run, publish
from gafade.data.raw import ReadOptions
from gafade.study.outcome import OURS
from gafade.study.prepare import prepare_recordings
from gafade.study.select import run_study
from gafade.study.settings import Execution, Settings, take_fields


def select(data: Any, **options: Any) -> Run:
    """Search for the front of F-score, cost and sensor count, choose a point, and test that on held-out subjects.

    `data` is a `Dataset`, or anything that `load` takes, with its options. The other options, all by keyword:

    Candidates: `placements`, `priority` (who triggers first), `features` ("thesis", "standard" or "all"),
    `threshold_g`, `stages_s` (pre-impact, impact, post-impact).
    Search: `method` ("pareto" or "thesis"), `evaluations` (3000), `population` (40), `seed` (0).
    Classifier: `classifier` ("lr", "cart", "knn", "svm" or "forest"), `c`, `balance`.
    Cost: `cost` ("cortex-m4", "cortex-m0", "host" or a file), `placement_weights`, `max_cost`, `max_sensors`.
    Choice: `tolerance`, or `weights` for the published formula.
    Folds: `outer` ("loso", a count or "none"), `inner` ("loso" or a count).
    Work: `out` (a run folder), `overwrite`, `resume`, `jobs` (every core), `scheduler`, `time_limit_s`, `progress`.
    A ready feature table: `table=True`, with the columns `label` and `subject`, and any to `ignore`.

    >>> import gafade
    >>> run = gafade.select(gafade.simulate(4, repeats=1), evaluations=200, jobs=1, progress=False)
    >>> list(run.front.columns)
    ['search_f_score', 'cost', 'sensors', 'features']
    """
    return _run(data, options, [OURS])


def _run(data: Any, options: dict[str, Any], selectors: Sequence[str]) -> Run:
    settings = Settings(**take_fields(Settings, options))
    execution = Execution(**take_fields(Execution, options))
    reading = take_fields(ReadOptions, options)
    if options:
        raise TypeError(f"There is no option {next(iter(options))!r}; help(gafade.select) lists them.")
    prepare = partial(prepare_recordings, data, reading, settings, execution.progress)
    return run_study(prepare, selectors, execution, Run, publish)
