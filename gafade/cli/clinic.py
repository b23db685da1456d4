"""The command for mobility tests."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

import gafade
from gafade.cli import options as groups
from gafade.cli.options import DataPath, Options, with_groups
from gafade.errors import InputError


@with_groups(groups.reading, groups.gyroscope_unit)
def mobility(
    data: DataPath,
    test: Annotated[str, typer.Option("--test", metavar="NAME", help="tug, sit-to-stand or balance.")],
    out: Annotated[Path, typer.Option(metavar="TABLE", help="The CSV or Parquet file to write.")],
    options: Options,
    join: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add this table's columns, by subject or recording.")
    ] = None,
    plots: Annotated[Path | None, typer.Option(metavar="DIR", help="Draw each recording with its phases.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the table in --out.")] = False,
    placements: groups.Placements = None,
    subjects: groups.Subjects = None,
) -> None:
    """Turn recordings of a mobility test into a table of features, for select --table."""
    from gafade.report.text import titled
    from gafade.report.words import count, grouped_guesses
    from gafade.wording import with_flags

    if "fall_labels" in options:
        raise InputError("mobility reads no labels, so leave out --fall-labels. --join adds labels from a table.")
    warnings.filterwarnings("ignore", ".* recordings are left out")  # They are all listed below.
    given: Options = {"join": join, "plots": plots, "placements": placements, "subjects": subjects, **options}
    table = gafade.mobility(data, test, out=out, overwrite=overwrite, **given)
    size = f"{count(len(table), 'recording')}, {count(len(set(table.subject) - {''}), 'subject')}"
    facts = {
        "Wrote": [
            f"{out}: {size}, {count(table.shape[1] - 2, 'other column')}",
            *[f"Pictures in {plots}"] * bool(plots),
        ],
        "Left out": [with_flags(f"{name}: {why}") for name, why in table.attrs["left_out"].items()],
        "Guessed": grouped_guesses(map(with_flags, table.attrs["guesses"])),
        "Next": [
            f"{'' if join else 'Add a label with --join, and then: '}gafade select {out} --table --label NAME --out run"
        ],
    }
    print(titled(facts))
