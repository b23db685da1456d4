"""A record as the files of a run folder, and back."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from gafade.errors import InputError
from gafade.runs.migrations import migrated_record
from gafade.runs.result import Result
from gafade.selection.choice.policy import Policy
from gafade.selection.fitness.sizing import Sizing
from gafade.selection.fitness.worth import ChoicePenalties
from gafade.selection.held_out import comparison
from gafade.selection.held_out.nested import Trial
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.front import Point
from gafade.selection.problem.memory import Memory
from gafade.selection.problem.rows import Problem, Rows, Stream, origin_of
from gafade.storage.arrays import npz, opened
from gafade.storage.formats import reading_json, to_csv, to_json
from gafade.task.profile import Profile
from gafade.task.registry import task_named
from gafade.task.settings import Settings
from gafade.task.summary import Summary
from gafade.task.units import CountedUnits
from gafade.text.names import joined

Loaded = TypeVar("Loaded", bound=Result)
_LONGEST_TRIAL_OF_VERSION_1_S = 181
_OPTIONAL = ("source", "daily_life", "recording", "time_s", "event")


def record_files(record: Result) -> dict[str, str | bytes]:
    """The files that `read_record` needs, with front.csv and the task's own."""
    problem = record.problem
    columns = sorted({column for point in record.task.stored_points(record) for column in point.mask})
    search = {
        "task": record.task_name,
        "gafade_version": record.version,
        "fingerprint": record.fingerprint,
        "settings": record.settings.resolved(),
        "data": record.data,
        "features": problem.features,
        "sensors": problem.sensors,
        "sensor_of": problem.sensor_of,
        "companions": problem.companions,
        "variants": problem.variants,
        "subjects": problem.units.group_names,
        "stress_tests": bool(record.stress),
        "classes": problem.units.class_names,
        "everything": record.everything,
        "all_held_out": record.all_held_out,
        "reference_cost": record.reference_cost,
        "policy": asdict(record.policy),
        "columns": columns,
        "row": record.chosen_row,
        "findings": record.findings,
        "memory": record.memory,
        "outcomes": {name: [vars(replace(each, scored=[])) for each in own] for name, own in record.searches.items()},
    }
    front = record.front_with_memory
    front = front.assign(features=front.features.map(joined))
    files: dict[str, str | bytes] = {
        "costs.json": record.profile.to_json(),
        "events.npz": _pack(problem, columns, record.task.keeps_tested_rows(record)),
        "search.json": to_json(search, indent=None),
        "front.csv": to_csv(list(front.columns), zip(*(front[name].tolist() for name in front), strict=True)),
    }
    files |= record.task.files(record)
    if record.chosen_detector:
        files["detector.json"] = record.chosen_detector.to_json()
    if record.compared:
        header = comparison.columns_for(problem.units)
        files["comparison.csv"] = to_csv(header, [list(map(row.get, header)) for row in record.compared])
    return files


def read_record(folder: Path, kind: type[Loaded]) -> Loaded:
    """Read a run folder."""
    if not (folder / "search.json").is_file():
        unfinished = (
            " Its run did not get far; continue it with `resume=True`." if (folder / "checkpoint").is_dir() else ""
        )
        raise InputError(f"{folder}: not a run folder; it has no search.json.{unfinished}")
    with reading_json(folder / "search.json", "run record", migrated_record) as search:
        features, sensors, sensor_of = (tuple(search[key]) for key in ("features", "sensors", "sensor_of"))
        tables, activities, columns = _unpack(folder / "events.npz", len(features), search)
        policy, weights = search["policy"], search["policy"]["weights"]
        task, settings = task_named(search["task"]), Settings(**search["settings"])
        record = kind(
            problem=Problem(
                features,
                sensors,
                sensor_of,
                tables,
                activities,
                companions=tuple(search["companions"]),
                variants=search["variants"],
            ),
            searches={name: list(map(search_from_json, own)) for name, own in search["outcomes"].items()},
            everything=Point.from_list(search["everything"]),
            task_name=search["task"],
            settings=settings,
            variants=task.stored_variants(search["data"], settings),
            data=search["data"],
            profile=Profile.load(folder / "costs.json"),
            policy=Policy(
                **policy | {"weights": weights and tuple(weights), "prices": ChoicePenalties(*policy.get("prices", ()))}
            ),
            row=search["row"],
            fingerprint=search["fingerprint"],
            version=search["gafade_version"],
            all_held_out=search.get("all_held_out"),
            memory=[Memory(*sizes) for sizes in search.get("memory", ())],
            findings=search.get("findings"),
            reference_cost=search.get("reference_cost"),
        )
        is_mixed, has_stress_tests = columns != search["columns"], search["stress_tests"]
    if is_mixed:
        raise _mixed(folder, "events.npz")
    stress = task.stored_stress_tests(folder) if has_stress_tests else {}
    return replace(record, stress=stress, stored_detector=task.stored_detector(folder))


def search_from_json(content: dict[str, Any]) -> FoldSearch:
    """Rebuild one fold's search from the JSON of its `vars`."""
    fields = {name: content[name] for name in vars(FoldSearch())}
    fields |= {name: list(map(Point.from_list, fields[name])) for name in ("front", "scored")}
    fields["history"] = [(evaluation, Point.from_list(point)) for evaluation, point in fields["history"]]
    fields["preferred"] = fields["preferred"] and Point.from_list(fields["preferred"])
    fields["sizing"] = Sizing(*fields["sizing"])
    fields["trial"] = fields["trial"] and Trial(*fields["trial"])
    return FoldSearch(**fields)


def require_one_run(folder: Path, record: Result, summary: Summary) -> None:
    """Refuse a folder whose files come from different runs, or from different choices of one."""
    features = record.problem.names_of(record.point.mask)
    told = (summary["chosen"]["features"], summary["data"], summary["evaluations"], summary["settings"]["seed"])
    if told != (features, record.data, record.main.evaluations, record.settings.seed):
        raise _mixed(folder, "summary.json")
    if record.stored_detector and list(record.stored_detector.features) != features:
        raise _mixed(folder, "detector.json")


def _mixed(folder: Path, name: str) -> InputError:
    return InputError(
        f"{folder}: mixes two runs; {name} does not belong with search.json. "
        "Run the selection again with `overwrite=True`."
    )


def _pack(problem: Problem, columns: list[int], keeps_tested_rows: bool) -> bytes:
    """The activities, and the events' values in the front's columns: enough to train any of its masks."""
    activities = problem.units
    arrays = {"columns": np.array(columns), "kind": activities.kind.astype(str)}
    arrays |= {"subject": activities.group, "label": activities.label, "hours": activities.hours}
    arrays["counts_each"] = activities.counts_each
    arrays |= {name: values for name in _OPTIONAL if (values := getattr(activities, name)) is not None}
    for number, table in enumerate(problem.tables):
        own = _of_table(columns, number, len(problem.tables), problem.variants, problem.width)
        values = table.values[:, own]
        if not keeps_tested_rows:
            values[~table.trains] = 0
        arrays |= {f"values_{number}": values, f"activity_{number}": table.unit}
        arrays[f"trains_{number}"] = table.trains
        if table.stream:
            arrays |= {f"{name}_{number}": value for name, value in vars(table.stream).items()}
        if table.categorical:
            arrays[f"categorical_{number}"] = np.array(table.categorical)
    return npz(arrays)


def _of_table(columns: list[int], table: int, tables: int, variants: int, width: int) -> list[int]:
    """Those of some columns that are in a table's variant, as the table numbers them."""
    return [column % width for column in columns if column // width == table // (tables // variants)]


def _unpack(path: Path, features: int, search: dict[str, Any]) -> tuple[tuple[Rows, ...], CountedUnits, list[int]]:
    with opened(path) as arrays:
        tables = []
        count, width = sum(name.startswith("values_") for name in arrays), features // search["variants"]
        for number in range(count):
            values = np.full((len(arrays[f"activity_{number}"]), width), np.nan)
            own = _of_table(arrays["columns"].tolist(), number, count, search["variants"], width)
            values[:, own] = arrays[f"values_{number}"]
            categorical = tuple(map(int, arrays.get(f"categorical_{number}", ())))
            unit, trains = arrays[f"activity_{number}"], arrays[f"trains_{number}"]
            tables.append(Rows(values, unit, trains, categorical, _stream_in(arrays, number)))
        kinds, hours = arrays["kind"].astype(object), arrays["hours"]
        label = arrays["label" if "label" in arrays else "is_fall"]
        # Format version 1 has no `label`, and tells how long each activity is but not how long its recording is.
        counts_each = arrays.get("counts_each", (label == 0) & (3600 * hours > _LONGEST_TRIAL_OF_VERSION_1_S))
        subjects, classes = tuple(search["subjects"]), tuple(search["classes"])
        activities = CountedUnits(arrays["subject"], label, counts_each, subjects, hours, kinds, class_names=classes)
        activities = replace(activities, origin=origin_of(label), **{name: arrays.get(name) for name in _OPTIONAL})
        return tuple(tables), activities, arrays["columns"].tolist()


def _stream_in(arrays: Any, table: int) -> Stream | None:
    if f"place_{table}" not in arrays:
        return None
    step_s, wait_s = float(arrays[f"step_s_{table}"]), float(arrays[f"wait_s_{table}"])
    return Stream(arrays[f"place_{table}"], arrays[f"is_silent_{table}"], step_s, wait_s)
