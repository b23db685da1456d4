"""The job `mobility`: from recordings of a clinical test to a table of features."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from gafade.clinic.joining import joined
from gafade.clinic.phases import Trial
from gafade.clinic.trials import TESTS, trials_of
from gafade.errors import InputError, listing
from gafade.options.calls import MobilityCall
from gafade.options.declare import filled, takes
from gafade.options.values import Data
from gafade.progress import late_progress_bar, say, warn
from gafade.recordings.raw import ReadOptions
from gafade.storage.atomic import write_files
from gafade.storage.formats import to_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@takes(MobilityCall)
def mobility(call: MobilityCall) -> pd.DataFrame:
    """Measure a mobility test in each recording. Returns a row for each, with `subject`, `recording` and the measures.

    A recording in which the test cannot be found has no row, and a warning names it. `attrs["left_out"]` has the reason
    for each, and `attrs["guesses"]` what was inferred.

    `test` is "tug" or "sit-to-stand" from an accelerometer and a gyroscope, or "balance" from a force plate. For a
    force plate, `units` is the unit of length: "cm", "mm" or "m".

    Examples
    --------
    >>> import gafade
    >>> gafade.mobility(gafade.simulate_mobility("tug", 2), "tug", progress=False).columns[:3].tolist()
    ['subject', 'recording', 'tug.duration_s']
    """
    options = filled(ReadOptions, vars(call))
    test = call.test
    out = call.out
    progress = call.progress
    if out and Path(out).suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"{out}: the table is written as CSV or Parquet, so its name must end in .csv or .parquet.")
    say("Reading the recordings", progress)
    trials, guesses = trials_of(call.data, test, options, progress)
    if call.plots:
        _write_plots(trials, Path(call.plots), progress)
    left_out = {trial.name: trial.why_not for trial in trials if trial.why_not}
    reasons = [why if name in why else f"{name} ({why})" for name, why in left_out.items()]
    measured = [trial for trial in trials if not trial.why_not]
    if not measured:
        raise InputError(f"The test {test} was found in no recording. {listing(reasons, 2)}".strip())
    table = pd.DataFrame(
        {"subject": trial.subject, "recording": trial.name}
        | {f"{TESTS[test]}.{key}": value for key, value in trial.measures.items()}
        for trial in measured
    )
    table = table if call.join is None else joined(table, call.join)
    table.attrs = {"left_out": left_out, "guesses": guesses}
    if reasons:
        warn(f"{len(reasons):,} of {len(trials):,} recordings are left out: {listing(reasons, 3)}")
    if (table.subject == "").any():
        warn("Some recordings name no subject. Give `layout`, or give `join` a table of recording and subject.")
    if out:
        _write(table, Path(out), call.overwrite)
    return table


def plot_phases(
    data: Data, test: str, recording: str | None = None, *, placement: str | None = None, ax: "Axes | None" = None
) -> "Axes":
    """One recording's signals with the phases of its test; by default the first.

    For data that needs reading options, give the result of `load`, or give `plots` to `mobility`.
    """
    from gafade.report.phases import draw_trial

    options = ReadOptions(placements=(placement,) if placement else ())
    trials = [trial for trial in trials_of(data, test, options, False)[0] if trial.curves]
    wanted = [trial for trial in trials if recording in (None, trial.name)]
    if not wanted:
        raise InputError(
            f"There is no recording {recording!r} to draw, only {listing(trial.name for trial in trials)}."
        )
    return draw_trial(wanted[0], ax)


def _write(table: pd.DataFrame, path: Path, overwrite: bool) -> None:
    if path.suffix.lower() == ".parquet":
        content = table.to_parquet()
    else:
        rows = ([_cell(value) for value in row] for row in table.itertuples(index=False))
        content = to_csv(list(table.columns), rows).encode()
    if path.is_file() and not overwrite and path.read_bytes() != content:
        raise InputError(f"{path}: exists with other content. Choose another `out`, or give `overwrite=True`.")
    write_files({path: content})


def _cell(value: object) -> object:
    if pd.isna(value):
        return ""
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _write_plots(trials: Sequence[Trial], folder: Path, progress: bool) -> None:
    from gafade.charts import drawing
    from gafade.report import phases

    taken: set[str] = set()
    with late_progress_bar("Drawing", progress) as show:
        for done, trial in enumerate((trial for trial in trials if trial.curves), 1):
            stem = re.sub(r"[^\w-]+", "_", trial.name)[:100]
            if stem.casefold() in taken:
                stem += f"-{done}"
            taken.add(stem.casefold())
            write_files({folder / f"{stem}.png": drawing.png(partial(phases.draw_trial, trial), phases.SIZE, dpi=100)})
            show(done / len(trials))
