"""Commands that work on recordings."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

import gafade
from gafade.cli.options import AsJson, DataPath, Options, RunPath, with_options
from gafade.errors import InputError
from gafade.options.calls import EvaluateCall, LoadCall, ScoreCall
from gafade.options.declare import options_of
from gafade.options.reading import GyroscopeUnits, Positives, Samples
from gafade.options.selecting import TableColumns

_DETECTORS = (
    "event-ml, fnsw, fosw, staged-window, cascade, impact-posture, threshold, energy, kalman, wavelet-vote, "
    "wavelet-gate, window-forest, cnn or state-machine."
)
# The faults that can cost alarms are named, and the others only counted.
_NAMED_FAULTS = (
    "damaged",
    "no gravity",
    "unknown unit",
    "not read",
    "missing placement",
    "short stream",
    "stray lines",
)
_MAX_NAMED = 10


@with_options(LoadCall, TableColumns)
def inspect(
    data: Annotated[
        list[Path], typer.Argument(metavar="DATA", help="Recordings: a file, a folder or a zip. Or a table's files.")
    ],
    options: Options,
    table: Annotated[bool, typer.Option("--table", help="The data is a ready table. Show how it is read.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw a few recordings as they were read: PNG, SVG or PDF.")
    ] = None,
    write_manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draft a manifest of the files, to correct by hand.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show what the data holds, what was guessed, and what is wrong with it."""
    from gafade.jobs import draft
    from gafade.jobs.inspect import inspect_recordings, inspect_table
    from gafade.progress import say
    from gafade.report.columns import table_listing
    from gafade.report.dataset import data_listing, draft_listing

    if table + bool(plot) + bool(write_manifest) > 1:
        raise InputError("Give only one of --table, --plot and --write-manifest. The last two are for recordings.")
    if table:
        found = inspect_table(data, options)
        print(json.dumps(found, indent=2) if as_json else table_listing(found))
        return
    if "window_s" in options:
        named = {role: options.pop(role) for role in ("label", "subject") if role in options}
        options["columns"] = options.get("columns", {}) | named
    if len(data) > 1 or {each.name for each in options_of(TableColumns)} & set(options):
        raise InputError("A second file, `label`, `subject`, `ignore` and `predict` go with `table=True`.")
    say("Reading the recordings")
    if write_manifest:
        columns = draft.write_manifest(data[0], write_manifest, options)
        print(json.dumps(columns, indent=2) if as_json else draft_listing(columns, write_manifest))
        return
    found = inspect_recordings(data[0], options, plot)
    print(json.dumps(found, indent=2) if as_json else data_listing(found))


@with_options(Samples, Positives, GyroscopeUnits, plugins=True)
def detect(
    run: RunPath,
    data: Annotated[
        str, typer.Argument(metavar="DATA", help="Recordings, or - for standard input. For a run on a table, new rows.")
    ],
    options: Options,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table here, not to the screen.")] = None,
    rate: Annotated[float | None, typer.Option(metavar="HZ", help="The rate of data that has no time.")] = None,
) -> None:
    """List as CSV the alarms, the events or the activities in recordings, or a prediction for each row of a table."""
    from gafade.device.streaming import Streaming
    from gafade.jobs import table_runs
    from gafade.jobs.detect import Detection
    from gafade.progress import say
    from gafade.recordings.model import Fault
    from gafade.report.sentences import fault_lines
    from gafade.storage.atomic import write_files
    from gafade.storage.formats import csv_line, to_csv
    from gafade.text.numbers import count

    if out and out.exists() and Path(data).exists() and out.samefile(data):
        raise InputError(f"{out}: is the data itself. Choose another --out.")

    table_model = table_runs.table_model_of(run)
    if table_model:
        blocks = table_runs.detect(table_model, data, options | {"rate_hz": rate})
        if out:
            write_files({out: blocks})
        else:
            sys.stdout.writelines(blocks)
        return

    def tell(fault: Fault) -> None:
        say(f"{fault.kind.capitalize()}: {', '.join(filter(None, (fault.recording, fault.placement)))}: {fault.detail}")

    detection = Detection(Streaming.load(run), data, options | {"rate_hz": rate}, tell)
    rows: list[tuple[object, ...]] = []
    for row in detection:
        if not out:  # At once, for the sake of a live stream.
            print(("" if rows else csv_line(detection.header)) + csv_line(row), end="", flush=True)
        rows.append(row)
    if out:
        write_files({out: to_csv(detection.header, rows)})
    elif not rows:
        print(csv_line(detection.header), end="")
    for line in (
        *(f"Guessed {guess}" for guess in detection.reading.guesses),
        *fault_lines(map(vars, detection.reading.faults)),
    ):
        say(line)
    for fault in [fault for fault in detection.reading.faults if fault.kind in _NAMED_FAULTS][:_MAX_NAMED]:
        tell(fault)
    say(f"{count(len(rows), detection.noun)} in {count(detection.recordings, 'recording')}")


@with_options(EvaluateCall, plugins=True)
def evaluate(
    data: DataPath,
    detector: Annotated[str, typer.Option(metavar="NAME", help=_DETECTORS)],
    options: Options,
    as_json: AsJson = False,
) -> None:
    """Score a published detector on new people."""
    from gafade.report.listings import evaluation_listing

    found = gafade.evaluate(data, detector, **options)
    print(json.dumps(found, indent=2) if as_json else evaluation_listing(found))


@with_options(ScoreCall, plugins=True)
def score(
    run: RunPath,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="Other recordings, or for a run on a table other rows.")],
    options: Options,
    as_json: AsJson = False,
) -> None:
    """Score a run's detector on other data, with its errors by activity and subject."""
    from gafade.report.score import score_listing

    found = gafade.score(run, data, **options)
    print(json.dumps(found, indent=2) if as_json else score_listing(found))
