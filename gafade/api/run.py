"""A finished run, in memory and on disk."""

import os
from functools import cached_property
from pathlib import Path
from typing import Any

from gafade.report import style, text, words
from gafade.report.front import plot_front
from gafade.report.listings import comparison_listing
from gafade.storage import to_json
from gafade.study.archive import read_result, result_files
from gafade.study.folder import locked, refuse_existing, write_run
from gafade.study.result import Result
from gafade.study.summary import summarise


class Run(Result):
    """What `select` or `compare` found.

    Public: `summary`, `front`, `history`, `comparison`, `detector`, `choose` and `save`.
    """

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json: `chosen`, `held_out`, `warnings`, `settings`, `data` and more."""
        return summarise(self)

    def __repr__(self) -> str:
        overview = text.titled(words.sections(self.summary))
        return f"{overview}\n\n{comparison_listing(self)}" if self.compared else overview

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write a run folder. One that holds a run already is replaced only with `overwrite`."""
        with locked(Path(folder)):
            if not overwrite:
                refuse_existing(Path(folder))
            publish(self, Path(folder))


def publish(run: Run, folder: Path) -> None:
    """Write all of a run's files into a folder that the caller holds."""
    files = result_files(run)
    files["pareto.png"] = style.png(lambda ax: plot_front(run, ax=ax))
    files["summary.json"] = to_json(run.summary)
    write_run(folder, files)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read a run folder."""
    return read_result(Path(folder), Run)
