"""The jobs `detect`, `score` and `export` for a run on a ready table."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gafade.device.templates import write_sources
from gafade.errors import InputError
from gafade.options.calls import ScoreCall
from gafade.options.declare import changed, options_of
from gafade.progress import say
from gafade.run import Run, load_run
from gafade.tables.reading import TableOptions

if TYPE_CHECKING:
    from gafade.tables.predicting import TableModel


def table_model_of(run: object) -> "TableModel | None":
    """The model of a run or of its folder; None unless it is a run on a ready table."""
    if isinstance(run, str | os.PathLike) and Path(run, "search.json").is_file():
        run = None if Path(run, "detector.json").exists() else load_run(run)
    if not isinstance(run, Run) or not run.is_table:
        return None
    from gafade.tables.predicting import TableModel  # Detectors of recordings start sooner without scikit-learn.

    return TableModel(run)


def detect(model: "TableModel", data: str, options: Mapping[str, Any]) -> Iterator[str]:
    """CSV text in blocks, with a line for each row."""
    if data == "-":
        raise InputError("A table is read from a file, and not from standard input. Give its path.")
    if options.get("subjects"):
        raise InputError("For a table, detect gives a line for every row, so it does not take `subjects`.")
    reading = model.reading(_of_tables(options))
    yield from model.csv_blocks(data, reading)
    for guess in reading.guesses:
        say(f"Guessed {guess}")


def score(model: "TableModel", call: ScoreCall) -> dict[str, Any]:
    """The scores on other rows."""
    from gafade.tables.scoring import score_table

    options = {name: value for name, value in changed(call).items() if name not in ("label", "subject", "progress")}
    return score_table(model, call.data, call, _of_tables(options))


def export(model: "TableModel", out: Path, options: Mapping[str, Any]) -> list[str]:
    """Write the C files, and return their names. `options` has the fields of `ExportOptions`."""
    from gafade.device.table_code import table_sources

    for name, value in options.items():
        if value and name not in ("name", "overwrite"):
            raise InputError(f"`{name}` is for detectors of recordings. A table's model is plain C in floating point.")
    return write_sources(table_sources(model, options["name"]), out, options["overwrite"])


def _of_tables(options: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    known = {option.name for option in options_of(TableOptions)}
    for name in sorted(given.keys() - known):
        raise InputError(f"`{name}` applies to recordings, not to a ready table.")
    return given
