"""What the experiments share. Each script takes data paths and prints Markdown tables."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import PredefinedSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from gafade.options.calls import SelectCall
from gafade.selection import tuning
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.problem.rows import Rows
from gafade.task.registry import task_name_for, task_named
from gafade.task.settings import Settings


def arguments(description: str | None, *paths: str, **defaults: Any) -> argparse.Namespace:
    """Parse data paths, and options with defaults."""
    parser = argparse.ArgumentParser(f"python -m experiments {Path(sys.argv[0]).stem}", description=description)
    for name in paths:
        parser.add_argument(name, type=Path)
    for name, default in defaults.items():
        parser.add_argument(f"--{name}", type=type(default), default=default, help=f"default: {default}")
    return parser.parse_args()


def retune(changes: str) -> None:
    """Give numbers of `tuning` other values in this process, as in `MOST_C=1,BAND=1.3`."""
    for name, value in (change.split("=") for change in changes.split(",") if change):
        setattr(tuning, name, type(getattr(tuning, name))(value))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is there."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def percent(share: float | None) -> str:
    """A score as the papers give it."""
    return "" if share is None else f"{100 * share:.1f}"


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds that some work takes, and its result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def nested_of(data: Any, **settings: Any) -> NestedSearch:
    """The events, features and costs that `select` would search."""
    call = SelectCall(data, progress=False, **settings)
    return task_named(task_name_for(call)).prepare(call, Settings.of(call), None).nested


def training_only(nested: NestedSearch) -> NestedSearch:
    """One row an activity, each of which trains: a plain table that other tools can take as well."""
    table, activities = nested.problem.tables[0], nested.problem.units
    owners = table.unit[table.trains]
    rows = activities.take(owners)
    events = Rows(table.values[table.trains], np.arange(len(owners)), np.ones(len(owners), bool))
    return replace(nested, problem=replace(nested.problem, tables=(events,), units=rows))


@dataclass(frozen=True)
class Plain:
    """A table of events as scikit-learn takes it, with the stock pipeline and leave-one-subject-out splits."""

    values: np.ndarray
    labels: np.ndarray
    splits: list[tuple[np.ndarray, np.ndarray]]
    model: Any

    @classmethod
    def of(cls, nested: NestedSearch, trigger: int = 0) -> "Plain":
        """The table of one trigger."""
        table, activities = nested.problem.tables[trigger], nested.problem.units
        splits = [
            (train[table.trains[train]], test) for train, test in PredefinedSplit(activities.group[table.unit]).split()
        ]
        model = make_pipeline(StandardScaler(), LogisticRegression(C=tuning.MOST_C))
        return cls(table.values, activities.label[table.unit], splits, model)
