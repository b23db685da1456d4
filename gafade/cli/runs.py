"""Commands that make a run or work on one."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import gafade
from gafade.cli.options import DataPaths, Options, RunPath, with_options
from gafade.errors import InputError, require_choice
from gafade.options.calls import SelectCall
from gafade.options.reading import require_rate
from gafade.options.selecting import Events, WindowLength

if TYPE_CHECKING:
    from gafade.run import Run
    from gafade.task.profile import Profile

_selection_options = with_options(SelectCall, plugins=True, required=["out"])


def demo(
    out: Annotated[Path, typer.Option(metavar="RUN", help="The run folder to write.")] = Path("demo-run"),
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the run in --out.")] = False,
    activities: Annotated[bool, typer.Option("--activities", help="Recognise activities, not falls.")] = False,
    gestures: Annotated[bool, typer.Option("--gestures", help="Spot gestures as events, not falls.")] = False,
) -> None:
    """Run the whole selection on simulated recordings."""
    from gafade.recordings.writing import wide_csv
    from gafade.storage.atomic import write_files

    table = out / "simulated.csv"
    if activities and gestures:
        raise InputError("Give --activities or --gestures, not both.")
    if table.exists() and not overwrite:
        raise InputError(f"{out}: already holds a demo. Choose another --out, or replace it with --overwrite.")
    options: dict[str, Any] = {"max_features": 10}
    if gestures:
        data = gafade.simulate_gestures()
        options = {"window_s": 1.5, "overlap": 0.75, "background": "unlabelled", "outer": 4, "max_features": 20}
    elif activities:
        data = gafade.simulate_activities()
        options |= {"window_s": 3, "outer": 4}
    else:
        data = gafade.simulate()
    run = gafade.select(data, out=out, overwrite=overwrite, **options)
    write_files({table: wide_csv(data)})
    _show(run, out)
    print(f"The simulated recordings are in {table}, to try the other commands on.")


@_selection_options
def select(data: DataPaths, options: Options) -> None:
    """Find which sensors and features to use, and how well they do on new people."""
    _show(gafade.select(data, **options), options["out"])


@_selection_options
def compare(data: DataPaths, options: Options) -> None:
    """Do as select does, with SelectKBest, RFE and other selectors beside it on the same folds."""
    _show(gafade.compare(data, **options), options["out"])


@with_options(plugins=True)
def choose(
    run: RunPath,
    options: Options,
    row: Annotated[int | None, typer.Option(metavar="N", help="Take this row of the front, counted from 0.")] = None,
    max_sensors: Annotated[int | None, typer.Option(metavar="N", help="Use no more sensors.")] = None,
    max_cost: Annotated[float | None, typer.Option(metavar="X", help="Cost no more, in the run's unit.")] = None,
    max_features: Annotated[int | None, typer.Option(metavar="N", help="Use no more features.")] = None,
    min_recall: Annotated[float | None, typer.Option(metavar="R", help="Reach this search recall, 0 to 1.")] = None,
    max_false_alarms: Annotated[
        float | None, typer.Option(metavar="N", help="Per 24 hours. Moves the decision threshold; inf lifts it.")
    ] = None,
    min_battery_days: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Last this long, by the estimate for the run's --hardware.")
    ] = None,
    max_flash: Annotated[int | None, typer.Option(metavar="BYTES", help="Take no more flash, by the estimate.")] = None,
    max_ram: Annotated[int | None, typer.Option(metavar="BYTES", help="Take no more RAM, with the stack.")] = None,
    default: Annotated[bool, typer.Option("--default", help="Go back to the choice that the run made.")] = False,
) -> None:
    """Choose another point of a run's front and rewrite its detector. With no option, list the front."""
    from gafade.report.listings import front_listing
    from gafade.run import load_run

    loaded = load_run(run)
    limits: dict[str, Any] = {"max_sensors": max_sensors, "max_cost": max_cost, "max_features": max_features}
    limits |= {"min_recall": min_recall, "max_false_alarms": max_false_alarms, "min_battery_days": min_battery_days}
    limits |= {"max_flash_bytes": max_flash, "max_ram_bytes": max_ram}
    if row is None and not default and all(limit is None for limit in limits.values()):
        print(front_listing(loaded))
        return
    chosen = loaded.choose(row, default=default, **limits)
    if chosen is not loaded:
        chosen.save(run, overwrite=True)
    _show(chosen, run)


@with_options(plugins=True)
def report(run: RunPath, options: Options) -> None:
    """Write a run's report.html and pareto.png again, and print its summary."""
    from gafade.run import write_pictures

    _show(write_pictures(run), run)


@with_options(Events, WindowLength, plugins=True)
def costs(
    options: Options,
    cost: Annotated[str | None, typer.Option(metavar="PROFILE", help="A profile, as for select.")] = None,
    rate: Annotated[float, typer.Option(metavar="HZ", help="The sampling rate.")] = 50,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Store the profile, for --cost FILE.")] = None,
    measure: Annotated[
        bool, typer.Option("--measure", help="Measure a shipped profile again, in an emulator.")
    ] = False,
) -> None:
    """Show what each feature costs."""
    from gafade.activities.costs import measure_host
    from gafade.activities.features import Window
    from gafade.cost.named import DEFAULT_PROFILE, profile_named
    from gafade.falls.costs import profile_for
    from gafade.falls.segmentation import Trigger
    from gafade.report.costs import cost_listing, window_cost_listing
    from gafade.storage.atomic import write_files
    from gafade.task.settings import Settings

    settings = Settings(**options)
    require_rate("--rate", rate)
    if measure and cost != "host":
        profile = _emulated(cost or DEFAULT_PROFILE)
    else:
        profile = profile_named(cost, measure_host) if settings.window_s else profile_for(cost, settings.features)
    for seconds in settings.window_s:
        print(window_cost_listing(profile, Window.of(seconds, 0, rate)))
    if not settings.window_s:
        print(cost_listing(profile, settings.features, Trigger.of(settings), rate))
    if out:
        write_files({out: profile.to_json()})


def hardware(
    parts: Annotated[str | None, typer.Argument(metavar="PARTS", help="Check and show only these.")] = None,
) -> None:
    """List the sensors, processors and batteries that --hardware can name, with their figures and sources."""
    from gafade.hardware.named import hardware_named
    from gafade.report.hardware import parts_listing

    print(parts_listing(None if parts is None else hardware_named(parts)))


def _emulated(target: str) -> "Profile":
    from gafade.activities.firmware.measure import with_windows
    from gafade.device.model_profile import with_models
    from gafade.falls.firmware.measure import measure_device
    from gafade.progress import progress_bar
    from gafade.task.profile import SHIPPED

    require_choice("--cost with --measure", target, SHIPPED)
    with progress_bar(f"Measuring {target}") as show:
        return with_models(with_windows(measure_device(target, show)))


@with_options(plugins=True)
def export(
    run: RunPath,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the C files.")],
    options: Options,
    integer: Annotated[
        bool | None,
        typer.Option(
            "--integer/--no-integer",
            help="Take raw counts, and use no floating point. With --hardware, the default is what the run priced.",
        ),
    ] = None,
    counts_per_g: Annotated[float | None, typer.Option(metavar="N", help="The scale of those counts.")] = None,
    gyroscope_units: Annotated[
        str | None, typer.Option(metavar="SIZE", help="A gyroscope's count, as in '0.07 deg/s'.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="The prefix of files and symbols. Default: the task's."),
    ] = None,
    arduino: Annotated[bool, typer.Option("--arduino", help="Write a library with an example sketch.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace other files of the same names.")] = False,
    url: Annotated[str | None, typer.Option("--url", metavar="URL", help="The page of the Arduino library.")] = None,
) -> None:
    """Write a run's detector or model as C99. For a detector, tell what it takes on a microcontroller."""
    from gafade.device import toolchain
    from gafade.jobs import export as job
    from gafade.jobs import table_runs
    from gafade.progress import say
    from gafade.report.costs import footprint_listing
    from gafade.report.hardware import memory_listing, settings_listing
    from gafade.report.integer import export_listing

    form = job.ExportOptions(integer, counts_per_g, gyroscope_units, name, arduino, overwrite, url)
    table_model = table_runs.table_model_of(run)
    if table_model:
        names = table_runs.export(table_model, out, vars(form))
        print(f"Wrote {', '.join(names)} in {out}. The header lists the columns, their order and their encoding.")
        return
    firmware, names = job.export(run, out, form)
    print(f"Wrote {', '.join(names)} in {out}")
    if firmware.detector.hardware:
        cycles = job.estimated_cycles(firmware, firmware.detector.hardware)
        print(f"\n{settings_listing(firmware.detector, *cycles, firmware.segment)}")
    if firmware.integer:
        print(f"\n{export_listing(firmware.integer, job.changed_decisions(run, firmware))}")
    if firmware.detector.hardware:
        processor = firmware.detector.hardware.processor
        print(f"\n{memory_listing(firmware.estimated_memory(processor.core), processor)}")
    if not toolchain.is_installed():
        print(f"For flash, RAM and instruction counts, {toolchain.INSTALL}.")
        return
    say("Compiling and emulating; the first time, the compiler builds its runtime")
    print(f"\n{footprint_listing(job.footprints(firmware), firmware.segment)}")
    if firmware.integer and firmware.measuring_note:
        print(firmware.measuring_note)


def _show(run: "Run", folder: Path) -> None:
    from gafade.report.listings import run_listing
    from gafade.report.sentences import choice_command, sections

    print(f"{run_listing(run, sections(run.task, run.summary, command=partial(choice_command, str(folder))))}\n")
    if run.task.caution:
        print(run.task.caution)
    print(f"Open {folder / 'report.html'}, or list the other choices with: gafade choose {folder}")
