"""Groups of options that several commands share.

A group is a function whose parameters are the options and whose result is the keywords of the Python interface.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from gafade.errors import InputError

Options = dict[str, Any]
DataPath = Annotated[Path, typer.Argument(metavar="DATA", help="Recordings: a file, a folder or a zip.")]
DataPaths = Annotated[list[Path], typer.Argument(metavar="DATA...", help="One or more sets: files, folders or zips.")]
RunPath = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print everything as JSON.")]


def with_groups(*groups: Callable[..., Options]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the groups' options, and pass it those that were set as one dict named `options`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        own = [each for each in inspect.signature(command).parameters.values() if each.name != "options"]
        shared = {group: inspect.signature(group).parameters for group in groups}

        @wraps(command)
        def run(**given: Any) -> None:
            options: Options = {}
            for group, parameters in shared.items():
                options |= group(**{name: given.pop(name) for name in parameters})
            command(**given, options={name: value for name, value in options.items() if value is not None})

        merged = [*own, *(each for parameters in shared.values() for each in parameters.values())]
        run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in merged])  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in merged}
        return run

    return decorate


def _panel(title: str) -> Callable[..., Any]:
    def option(metavar: str | None, text: str, *flags: str) -> Any:
        return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=title, show_default=False)

    return option


_data, _files, _events, _search, _cost, _work, _table, _life = map(
    _panel,
    (
        "Data",
        "Overriding guesses",
        "Events and classifier",
        "Search",
        "Cost and choice",
        "Work",
        "Feature table",
        "Outside the lab",
    ),
)


def _words(text: str | None) -> tuple[str, ...] | None:
    return None if text is None else tuple(word.strip() for word in text.split(",") if word.strip())


def _numbers(option: str, text: str | None) -> tuple[float, ...] | None:
    try:
        return None if text is None else tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(f"{option} takes numbers with commas between them, not {text!r}.") from None


def _pairs(option: str, text: str | None, convert: Callable[[str], Any]) -> dict[str, Any] | None:
    try:
        pairs = [word.split("=", 1) for word in _words(text) or ()]
        return {name.strip(): convert(value.strip()) for name, value in pairs} or None
    except ValueError:
        raise InputError(f"{option} takes name=value pairs with commas between them, not {text!r}.") from None


Placements = Annotated[str | None, _data("A,B", "Use only these placements.")]
Subjects = Annotated[str | None, _data("GLOB", "Use only these subjects, as in 'SA*'.")]


def subset(
    placements: Placements = None,
    subjects: Subjects = None,
    rate: Annotated[float | None, _data("HZ", "Work at this rate. Default: the slowest placement's.")] = None,
) -> Options:
    """Which part of the data, at what rate."""
    return {"placements": _words(placements), "subjects": subjects, "rate_hz": rate}


def searched_subset(
    placements: Placements = None,
    subjects: Subjects = None,
    rate: Annotated[
        str | None, _data("HZ|auto|A,B", "Work at this rate, or search several. Default: the slowest placement's.")
    ] = None,
) -> Options:
    """The same, where the rate may be searched."""
    rates = rate if rate == "auto" else _numbers("--rate", rate)
    return subset(placements, subjects) | {"rate_hz": rates[0] if rates and len(rates) == 1 else rates}


def reading(
    format: Annotated[str | None, _files("NAME", "umafall, sisfall, fallalld, cogent, manifest or table.")] = None,
    layout: Annotated[str | None, _files("PATTERN", "What paths mean, as in '{subject}/{label}/*.csv'.")] = None,
    rename: Annotated[str | None, _files("OLD=NEW,..", "Rename placements, as in back=waist.")] = None,
    units: Annotated[str | None, _files("UNIT", "Of acceleration: g, mg or m/s2.")] = None,
    counts_per_g: Annotated[float | None, _files("N", "The scale of raw counts.")] = None,
    time_unit: Annotated[str | None, _files("UNIT", "s, ms, us or ns.")] = None,
    date_format: Annotated[str | None, _files("FORMAT", "Of dates, as in '%d/%m/%Y %H:%M:%S.%f'.")] = None,
    source_rate: Annotated[float | None, _files("HZ", "The rate of the rows; any time column is ignored.")] = None,
    align: Annotated[str | None, _files("HOW", "Join placements by their clock (default) or their start.")] = None,
    fall_labels: Annotated[str | None, _files("A,B", "The labels that mean a fall; no others do.")] = None,
    columns: Annotated[str | None, _files("ROLE=NAME,..", "Columns by name or number: x=3,y=4,z=5,time=t.")] = None,
    encoding: Annotated[str | None, _files("NAME", "Of text, as in cp1250.")] = None,
    delimiter: Annotated[str | None, _files("CHAR", "Between cells: a character, tab or space.")] = None,
    decimal: Annotated[str | None, _files("CHAR", "The decimal mark: . or ,")] = None,
    sheet: Annotated[str | None, _files("NAME", "The worksheet of a workbook.")] = None,
    no_rescale: Annotated[bool, _files(None, "Flag a wrong range setting, but keep the data.", "--no-rescale")] = False,
) -> Options:
    """Answers to what a reader would otherwise guess."""
    given = dict(locals())
    given["source_rate_hz"] = given.pop("source_rate")
    given["rescale"] = False if given.pop("no_rescale") else None
    given["rename"] = _pairs("--rename", rename, str)
    return given | {"fall_labels": _words(fall_labels), "columns": _pairs("--columns", columns, str)}


def gyroscope_unit(
    gyroscope_units: Annotated[str | None, _files("UNIT", "deg/s, rad/s, or a count's size: '0.07 deg/s'.")] = None,
) -> Options:
    """For a command that may read a gyroscope."""
    return dict(locals())


def gyroscopes(
    gyroscope: Annotated[bool, _data(None, "Add each gyroscope as a sensor of its own.", "--gyroscope")] = False,
) -> Options:
    """For a command that reads gyroscopes on request."""
    return {"gyroscope": gyroscope or None}


def plugins(
    plugin: Annotated[list[Path] | None, _work("FILE", "Run this Python file first, to register features.")] = None,
) -> Options:
    """The user's own features."""
    import runpy

    for path in plugin or ():
        if not path.is_file():
            raise InputError(f"{path}: no such plugin file.")
        runpy.run_path(str(path))
    return {}


def events(
    features: Annotated[str | None, _events("SET", "thesis, standard (default) or all.")] = None,
    threshold: Annotated[float | None, _events("G", "The magnitude that starts an event. Default: 1.6.")] = None,
    stages: Annotated[
        str | None, _events("PRE,IMPACT,POST", "The stages' lengths in seconds. Default: 1.5,1,1.")
    ] = None,
) -> Options:
    """How events are cut and described."""
    return {"features": features, "threshold_g": threshold, "stages_s": _numbers("--stages", stages)}


def training(
    classifier: Annotated[str | None, _events("NAME", "lr (default), svm, knn, cart, or the slow forest.")] = None,
    c: Annotated[
        float | None, _events("C", "The inverse penalty of lr or svm (default: to suit the mask).", "--c")
    ] = None,
    balance: Annotated[str | None, _events("HOW", "For rare falls: weights, smote, cascade or ranking.")] = None,
    seed: Annotated[int | None, _work("N", "Default: 0.")] = None,
    jobs: Annotated[int | None, _work("N", "Processes to use. Default: one per core, up to 16.")] = None,
) -> Options:
    """How classifiers are trained."""
    return dict(locals())


def searching(
    daily: Annotated[
        list[Path] | None, _life("DATA", "Recordings of ordinary life, without falls. May be repeated.")
    ] = None,
    mounting: Annotated[str | None, _life("HOW", "fixed, or any: no feature depends on rotation.")] = None,
    max_false_alarms: Annotated[float | None, _life("N", "Per 24 hours. Moves the decision threshold.")] = None,
    priority: Annotated[str | None, _events("A,B", "Which placement triggers first. Default: the trunk.")] = None,
    method: Annotated[str | None, _search("NAME", "pareto (default), or thesis for GA-Fade as published.")] = None,
    evaluations: Annotated[int | None, _search("N", "Distinct masks to score in each search. Default: 3000.")] = None,
    population: Annotated[int | None, _search("N", "Random masks to start from. Default: 40.")] = None,
    outer: Annotated[str | None, _search("loso|K|dataset|none", "Folds for the held-out score. Default: loso.")] = None,
    inner: Annotated[str | None, _search("loso|K", "Folds for the search score. Default: loso.")] = None,
    cost: Annotated[
        str | None, _cost("PROFILE", "cortex-m4 (default) or cortex-m0, either with -integer; host; a file.")
    ] = None,
    cost_per: Annotated[str | None, _cost("event|hour", "Default: event, or hour if rates are searched.")] = None,
    placement_weights: Annotated[str | None, _cost("A=W,..", "Multiply a placement's cost, as in wrist=2.")] = None,
    max_sensors: Annotated[int | None, _cost("N", "Try no mask with more sensors.")] = None,
    max_features: Annotated[int | None, _cost("N", "Try no mask with more features.")] = None,
    max_cost: Annotated[float | None, _cost("X", "Try no mask that costs more, in the profile's unit.")] = None,
    tolerance: Annotated[float | None, _cost("F", "The F-score to give up for a smaller detector.")] = None,
    weights: Annotated[str | None, _cost("F,COST,SENSORS", "Choose by the published formula, as in 1,0.5,0.5.")] = None,
    time_limit: Annotated[float | None, _work("S", "Stop searching after this many seconds in all.")] = None,
    scheduler: Annotated[str | None, _work("ADDRESS", "Work on this Dask cluster.")] = None,
    resume: Annotated[bool, _work(None, "Continue the run in --out.", "--resume")] = False,
    overwrite: Annotated[bool, _work(None, "Replace the run in --out.", "--overwrite")] = False,
) -> Options:
    """The search, its costs and its folds."""
    given = dict(locals())
    given["daily"] = daily or None
    given["time_limit_s"] = given.pop("time_limit")
    parsed = {"priority": _words(priority), "weights": _numbers("--weights", weights)}
    return given | parsed | {"placement_weights": _pairs("--placement-weights", placement_weights, float)}


def feature_table(
    table: Annotated[bool, _table(None, "DATA is a ready table with a column for each feature.", "--table")] = False,
    label: Annotated[str | None, _table("COLUMN", "Its label column. Default: label.")] = None,
    subject: Annotated[str | None, _table("COLUMN", "Its subject column. Default: subject, if there is one.")] = None,
    ignore: Annotated[list[str] | None, _table("A,B", "Its columns that are not features. May be repeated.")] = None,
) -> Options:
    """A table of features in place of recordings."""
    # Only the table's header can tell which commas are part of a name.
    return {"table": table or None, "label": label, "subject": subject, "ignore": ",".join(ignore or ()) or None}
