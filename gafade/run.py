"""A finished run, in memory and on disk."""

import os
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, cast

from gafade.errors import InputError
from gafade.report import sentences
from gafade.report.listings import run_listing
from gafade.runs.files import read_record, record_files, require_one_run
from gafade.runs.folder import locked, refuse_existing, replace_run_files
from gafade.runs.result import Result
from gafade.runs.summary import summarise
from gafade.storage.atomic import is_half_replaced, write_files
from gafade.storage.formats import reading_json, to_json
from gafade.task.summary import Summary
from gafade.text.options import with_keywords

if TYPE_CHECKING:
    from sklearn.pipeline import Pipeline

    from gafade.activities.detector import ActivityDetector
    from gafade.falls.detector import Detector


class Run(Result):
    """What `select` or `compare` found.

    Public: `summary`, `front`, `history`, `comparison`, `detector`, `choose`, `pipeline` and `save`.
    """

    @cached_property
    def summary(self) -> Summary:
        """The content of summary.json: `chosen`, `held_out`, `warnings`, `settings`, `data` and more."""
        return self.stored_summary or summarise(self)

    @cached_property
    def detector(self) -> "Detector | ActivityDetector | None":
        """The chosen mask's detector, trained on all subjects; None for a ready table."""
        return cast("Detector | ActivityDetector | None", self.chosen_detector)

    def __repr__(self) -> str:
        return run_listing(self, sentences.sections(self.task, self.summary, with_keywords))

    def _repr_html_(self) -> str:
        from gafade.report.page import overview_html

        return overview_html(self, sentences.sections(self.task, self.summary, with_keywords))

    def pipeline(self) -> "Pipeline":
        """For a run on a table: a fitted scikit-learn Pipeline, which takes a DataFrame with the table's columns.

        It picks and encodes the chosen columns, imputes, standardises and predicts. It was trained on all rows.
        """
        if not self.is_table:
            raise InputError("Only a run on a ready table has a pipeline. This one has a detector: run.detector.")
        from gafade.tables.pipeline import pipeline_of

        return pipeline_of(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a run folder. One that holds a run already is replaced only with `overwrite`."""
        with locked(Path(folder)):
            if not overwrite:
                refuse_existing(Path(folder))
            write_run(self, Path(folder))


def write_run(run: Run, folder: Path) -> None:
    """Write all of a run's files into a folder that the caller holds."""
    replace_run_files(folder, record_files(run) | _pictures(run, folder) | {"summary.json": to_json(run.summary)})


def write_pictures(folder: Path) -> Run:
    """Draw a stored run's picture and page again, and return the run."""
    with locked(folder):
        run = load_run(folder)
        write_files({folder / name: content for name, content in _pictures(run, folder).items()})
    return run


def _pictures(run: Run, folder: Path) -> dict[str, str | bytes]:
    from gafade.charts import drawing  # Matplotlib is slow to import, and the workers should not wait for it.
    from gafade.report.front import drawn_front, plot_front
    from gafade.report.page import report_html

    front = drawn_front(run)
    return {
        "pareto.png": drawing.png(lambda ax: plot_front(run, ax=ax)) if run.compared else front[1].png,
        "report.html": report_html(run, run.summary, str(folder), front),
    }


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read a run folder. Its summary, comparison, chosen point and detector are those that were stored."""
    path = Path(folder)
    if is_half_replaced(path):
        with locked(path):  # Taking the folder undoes a replacement that was cut short.
            pass
    run = read_record(path, Run)
    with reading_json(path / "summary.json", "run summary") as content:
        summary = cast(Summary, content)
        sentences.sections(run.task, summary)  # Touches every field that is shown, so that a missing one is reported.
        require_one_run(path, run, summary)
    return replace(run, stored_summary=summary)
