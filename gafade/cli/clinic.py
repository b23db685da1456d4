"""The command for mobility tests."""

import warnings
from typing import Annotated

import typer

import gafade
from gafade.cli.options import DataPath, Options, with_options
from gafade.errors import InputError
from gafade.options.calls import MobilityCall
from gafade.options.reading import Positives


@with_options(MobilityCall, Positives, required=["out"])
def mobility(
    data: DataPath,
    test: Annotated[str, typer.Option("--test", metavar="NAME", help="tug, sit-to-stand or balance.")],
    options: Options,
) -> None:
    """Turn recordings of a mobility test into a table of features, for select --table."""
    from gafade.report.sentences import grouped_guesses
    from gafade.report.text import titled
    from gafade.text.numbers import count
    from gafade.text.options import with_flags

    if "fall_labels" in options:
        raise InputError("mobility reads no labels, so leave out --fall-labels. --join adds labels from a table.")
    warnings.filterwarnings("ignore", ".* recordings are left out")  # They are all listed below.
    table = gafade.mobility(data, test, **options)
    out, join, plots = map(options.get, ("out", "join", "plots"))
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
