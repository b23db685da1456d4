"""Commands that work on recordings."""

import json
from pathlib import Path
from typing import Annotated

import typer

from gafade.cli import options as groups
from gafade.cli.options import AsJson, DataPath, Options, RunPath, with_groups
from gafade.errors import InputError


@with_groups(groups.subset, groups.reading)
def inspect(data: DataPath, options: Options, as_json: AsJson = False) -> None:
    """Show what the data holds, what was guessed, and what is wrong with it."""
    from gafade.data.load import load
    from gafade.report.listings import data_listing, describe
    from gafade.study.progress import say

    say("Reading the recordings")
    found = describe(load(data, **options))
    print(json.dumps(found, indent=2) if as_json else data_listing(found))


@with_groups(groups.plugins, groups.reading)
def detect(
    run: RunPath,
    data: Annotated[
        str, typer.Argument(metavar="DATA", help="Recordings, with or without labels; - for standard input.")
    ],
    options: Options,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the alarms here, not to the screen.")] = None,
    subjects: Annotated[str | None, typer.Option(metavar="GLOB", help="Use only these subjects.")] = None,
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="The rate of data that has no time.")] = None,
) -> None:
    """Run a run's detector over recordings, and list its alarms as CSV."""
    from gafade.detection.detector import Detector
    from gafade.report.words import count, fault_lines
    from gafade.storage import csv_line, to_csv, write_files
    from gafade.study.detect import HEADER, Detection
    from gafade.study.progress import say

    if out and out.exists() and Path(data).exists() and out.samefile(data):
        raise InputError(f"{out}: is the data itself. Choose another --out.")
    detection = Detection(Detector.load(run), data, options | {"subjects": subjects, "rate_hz": rate})
    rows = []
    for row in detection:
        if not out:  # At once, for the sake of a live stream.
            print(("" if rows else csv_line(HEADER)) + csv_line(row), end="", flush=True)
        rows.append(row)
    if out:
        write_files({out: to_csv(HEADER, rows)})
    elif not rows:
        print(csv_line(HEADER), end="")
    for line in (
        *(f"Guessed {guess}" for guess in detection.reading.guesses),
        *fault_lines(map(vars, detection.reading.faults)),
    ):
        say(line)
    say(f"{count(len(rows), 'alarm')} in {count(detection.recordings, 'recording')}")
