"""The options of a search: its events, its classifier, its costs and limits, and how the work is carried out."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from gafade.errors import InputError
from gafade.options.declare import CHOICE, DAILY, EVENTS, FIRST, SEARCH, TABLE, WINDOWS, WORK, Option, Plain, declared
from gafade.options.values import FilePath, Labels, Names, floats, labels, numbers, pairs, words
from gafade.text.names import placement_name, placement_names


@declared
class Events:
    """How events are cut and described."""

    features: Plain[str] = Option(EVENTS, "SET", "The candidates: thesis, standard or all.", default="standard")
    threshold_g: Plain[float | None] = Option(EVENTS, "G", "The magnitude that starts an event. Default: 1.6.", float)
    stages_s: Option[Sequence[float] | None, tuple[float, ...] | None] = Option(
        EVENTS, "PRE,IMPACT,POST", "The stages' lengths in seconds. Default: 1.5, 1 and 1.", keep=floats, parse=numbers
    )


def _lengths(given: float | Sequence[float] | None) -> tuple[float, ...]:
    try:
        lengths = floats(given if isinstance(given, Iterable) else () if given is None else [given])
    except (TypeError, ValueError):
        lengths = (0,)
    if isinstance(given, str) or not all(0 < each < math.inf for each in lengths):
        raise InputError(f"`window_s` takes a number of seconds above 0, or several. Not {given!r}.")
    return tuple(sorted(set(lengths)))


@declared
class WindowLength:
    """Whether labels are activities, and not falls and the rest."""

    window_s: Option[float | Sequence[float] | None, tuple[float, ...]] = Option(
        WINDOWS,
        "S|A,B",
        "Recognise every label as an activity, in windows of so many seconds. With a list, the length is searched too.",
        keep=_lengths,
        parse=numbers,
    )


FILTERS = ("auto", "order")
UNLABELLED = "unlabelled"


def _smoothing(given: float | str | None) -> float | str | None:
    if given is None or given in FILTERS:
        return given
    try:
        seconds = float(given)
    except (TypeError, ValueError):
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise InputError(f"`smooth_s` is a number of seconds, 0 or more, or auto or order. Not {given!r}.")
    return seconds


def _background(given: Labels | None) -> tuple[str, ...]:
    spellings = ("", "unlabeled", UNLABELLED)
    return tuple(UNLABELLED if label.casefold() in spellings else label for label in labels(given))


@declared
class Windows(WindowLength):
    """How activities are cut, which are classes, and how they are decided."""

    overlap: Plain[float] = Option(WINDOWS, "SHARE", "How much of a window the next one shares.", float, 0.5)
    smooth_s: Plain[float | str | None] = Option(
        WINDOWS,
        "auto|order|S",
        "auto filters the classes over time, as strongly as helps. order also learns which class follows which. "
        "A number averages the features with that delay, and 0 judges each window alone. Default: auto.",
        keep=_smoothing,
    )
    max_delay_s: Plain[float | None] = Option(
        WINDOWS, "S", "Limit the median delay, with the window, the filter and the sensor's buffer.", float
    )
    background: Option[Labels | None, tuple[str, ...]] = Option(
        WINDOWS,
        "A,B",
        "The labels that are no event; unlabelled names the time without one. Every other class is an event to spot.",
        keep=_background,
        parse=lambda text: words(text) or ("",),
    )
    unknown: Plain[float | None] = Option(
        WINDOWS, "SHARE", "Give no class to a window unlike all training, and so to this share of known ones.", float
    )
    tilt_deg: Plain[float] = Option(
        WINDOWS,
        "DEGREES",
        "Train on windows that are tilted at random, by about so much around each axis.",
        float,
        15.0,
    )
    drop_classes: Option[Labels | None, tuple[str, ...]] = Option(
        WINDOWS, "A,B", "Leave out the time with these labels. Globs such as 'stairs*' work.", keep=labels, parse=words
    )
    merge_classes: Option[Mapping[str, str] | None, Mapping[str, str]] = Option(
        WINDOWS,
        "OLD=NEW,..",
        "New names for labels, as in `merge_classes={'stairs*': 'stairs'}`. Those with one name are one class.",
        keep=lambda given: {str(old): str(new) for old, new in (given or {}).items()},
        parse=pairs(str),
    )


@declared
class Training:
    """How classifiers are trained."""

    classifier: Plain[str | None] = Option(
        EVENTS,
        "NAME",
        "lr, svm, trees (boosted), knn, cart, or the slow forest. auto takes trees where they clearly beat lr. "
        "Default: auto for a table, and lr for recordings.",
    )
    c: Plain[float | None] = Option(EVENTS, "C", "The inverse penalty of lr or svm. Default: to suit the mask.", float)
    balance: Plain[str] = Option(EVENTS, "HOW", "For rare falls: weights, smote, cascade or ranking.", default="none")
    seed: Plain[int] = Option(WORK, "N", "The seed of everything that is random.", int, 0)


@declared
class Wear:
    """What only a search on recordings has."""

    mounting: Plain[str | None] = Option(
        FIRST,
        "HOW",
        "With any, no feature depends on how the sensor is turned. Default: fixed, unless the data sets' axes differ.",
    )
    hardware: Option[FilePath | None, str | None] = Option(
        FIRST,
        "PARTS",
        "Search for battery life with these parts, as in `hardware='lis2dw12,nrf52840,225mAh'`, or a TOML file's.",
        keep=lambda given: ",".join(map(str, given)) if isinstance(given, list | tuple) else given and str(given),
    )
    min_battery_days: Plain[float | None] = Option(
        CHOICE, "DAYS", "With `hardware`, try no mask whose estimated battery life is shorter.", float
    )
    max_flash_bytes: Plain[int | None] = Option(
        CHOICE, "BYTES", "Try no detector that needs more flash. Default: what the processor of `hardware` has.", int
    )
    max_ram_bytes: Plain[int | None] = Option(CHOICE, "BYTES", "The same for RAM, with the stack.", int)
    max_false_alarms: Plain[float | None] = Option(
        DAILY, "N", "Per 24 hours. The decision threshold is fitted to it inside each fold.", float
    )
    priority: Option[Names | None, tuple[str, ...]] = Option(
        EVENTS, "A,B", "Which placement triggers first. Default: the trunk.", keep=placement_names
    )
    cost_per: Plain[str | None] = Option(
        CHOICE, "event|hour", "Price an event or an hour of wear. Default: event, or hour if rates are searched."
    )
    placement_weights: Option[Mapping[str, float] | None, Mapping[str, float]] = Option(
        CHOICE,
        "A=W,..",
        "Multiply a placement's cost, as in `placement_weights={'wrist': 2}`.",
        keep=lambda given: {placement_name(name): float(weight) for name, weight in (given or {}).items()},
        parse=pairs(float),
    )


def _features(given: Any) -> tuple[str | int, ...]:
    items = () if given is None else [given] if isinstance(given, str | Integral) else given
    return tuple(
        int(each) if isinstance(each, Integral) and not isinstance(each, bool) else str(each) for each in items
    )


@declared
class Searching:
    """The search, its folds, its costs and its limits."""

    method: Plain[str] = Option(SEARCH, "NAME", "pareto, or thesis for GA-Fade as published.", default="pareto")
    evaluations: Plain[int | None] = Option(SEARCH, "N", "Distinct masks to score in each search. Default: 3000.", int)
    population: Plain[int] = Option(SEARCH, "N", "Random masks to start from.", int, 40)
    outer: Plain[str | int] = Option(SEARCH, "loso|K|dataset|none", "The folds of the held-out score.", default="loso")
    inner: Plain[str | int] = Option(SEARCH, "loso|K", "The folds of the search score.", default="loso")
    cost: Option[FilePath | None, str | None] = Option(
        CHOICE,
        "PROFILE",
        "cortex-m4 or cortex-m0, either with -integer after it; host; or a file. Default: cortex-m4.",
        keep=lambda given: None if given is None else str(given),
    )
    max_sensors: Plain[int | None] = Option(FIRST, "N", "Try no mask with more sensors.", int)
    max_features: Plain[int | None] = Option(CHOICE, "N", "Try no mask with more features.", int)
    min_features: Plain[int | None] = Option(CHOICE, "N", "Try no mask with fewer features.", int)
    keep: Option[str | Sequence[str | int] | None, tuple[str | int, ...]] = Option(
        CHOICE,
        "A,B",
        "Features that every mask must have.",
        list[str],
        keep=_features,
        parse=",".join,
    )
    max_cost: Plain[float | None] = Option(CHOICE, "X", "Try no mask that costs more, in the profile's unit.", float)
    tolerance: Plain[float | None] = Option(CHOICE, "F", "The F-score to give up for a smaller mask.", float)
    weights: Option[Sequence[float] | None, tuple[float, float, float] | None] = Option(
        CHOICE,
        "F,COST,SENSORS",
        "Choose by the published formula, as in `weights=(1, 0.5, 0.5)`.",
        keep=floats,
        parse=numbers,
    )


@declared
class LabelColumns:
    """The columns of the label and the subject, in a feature table or in recordings of activities."""

    label: Plain[str | None] = Option(TABLE, "COLUMN", "The label column. Default: label.")
    subject: Plain[str | None] = Option(TABLE, "COLUMN", "The subject column. Default: subject, if there is one.")

    @property
    def named_columns(self) -> dict[str, str]:
        """The option `columns` of recordings, with these two."""
        own = {"label": self.label, "subject": self.subject}
        return {**getattr(self, "columns", {}), **{role: name for role, name in own.items() if name is not None}}


@declared
class TableColumns(LabelColumns):
    """Which columns of a feature table are not features, and what its label is."""

    predict: Plain[str | None] = Option(
        TABLE, "classes|quantity", "What the label is. Default: a quantity, if it has fractions or many numbers."
    )
    ignore: Option[Names | None, Sequence[str]] = Option(
        TABLE,
        "A,B",
        "Columns that are not features.",
        list[str],
        keep=lambda given: () if given is None else given,
        parse=",".join,  # Only the table's header can tell which commas are part of a name.
    )


@declared
class Progress:
    """For a job that may take long. The command line always shows progress."""

    progress: Plain[bool] = Option(WORK, None, "Show progress.", None, True)


@declared
class Jobs:
    """For a job that uses several cores."""

    jobs: Plain[int | None] = Option(WORK, "N", "Processes to use. Default: one per core, up to 16.", int)


@declared
class Work(Jobs, Progress):
    """Where and for how long a run works. Only `time_limit_s` can change its result."""

    out: Option[FilePath | None, Path | None] = Option(
        FIRST, "RUN", "The run folder to write.", Path, keep=lambda given: None if given is None else Path(given)
    )
    overwrite: Plain[bool] = Option(WORK, None, "Replace the run in `out`.", default=False)
    resume: Plain[bool] = Option(WORK, None, "Continue the run in `out`.", default=False)
    time_limit_s: Plain[float | None] = Option(WORK, "S", "Stop searching after this many seconds in all.", float)
    scheduler: Plain[str | None] = Option(WORK, "ADDRESS", "Work on this Dask cluster.")
