"""A run's stress tests as a table, and the warning that they call for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gafade.detectors.task import filtered_sensors_of
from gafade.falls.scores import counted_scores
from gafade.falls.stress.conditions import CLIPPED, CONDITIONS, SOFTER, UNFILTERED
from gafade.falls.stress.exercise import TRIALS
from gafade.falls.stress.trials import NAMES
from gafade.selection.choice.cut import flagged
from gafade.task.record import Record

# A detector breaks where F falls by this much through more than a few errors, or in this share of simulated trials.
_LOST_F, _FEW_ERRORS, _FLAGGED_SHARE = 0.05, 3, 0.1


def stress_table(record: Record) -> list[dict[str, Any]] | None:
    """A row for each condition, for the points that the folds chose; None if the run has no stress tests.

    The simulated trials are given to each fold's detector in turn.
    """
    chosen, units = list(enumerate(record.picks, 1)) or [(0, record.choice)], record.problem.units
    outputs, trials = np.zeros((len(CONDITIONS), len(units)), np.int64), []
    for number, (point, cut, _) in chosen:
        if not (tried := next((each for each in record.stress.get(number, ()) if point.mask in each.masks), None)):
            return None
        logits = tried.logits[tried.masks.index(point.mask)].astype(float)
        found = [
            flagged(logits[tried.condition == at], tried.unit[tried.condition == at], cut, size)
            for at, size in enumerate([len(units)] * len(CONDITIONS) + [TRIALS] * (len(NAMES) - len(CONDITIONS)))
        ]
        outputs += found[: len(CONDITIONS)]
        trials.append(found[len(CONDITIONS) :])
    labelled = units.take(~units.is_daily_life)
    rows = [
        {"condition": name, **counted_scores(labelled, own[~units.is_daily_life])}
        for name, own in zip(NAMES, outputs, strict=False)
    ]
    if not any(filtered_sensors_of(record, each.point) for each in (record.choice, *record.picks)):
        rows = [row for row in rows if row["condition"] != UNFILTERED]
    for row in rows:
        errors = row["fp"] + row["fn"] - rows[0]["fp"] - rows[0]["fn"]
        row["breaks"] = errors > _FEW_ERRORS and rows[0]["f_score"] - row["f_score"] > _LOST_F
    for name, share in zip(NAMES[len(CONDITIONS) :], (np.array(trials) > 0).mean(axis=(0, 2)).tolist(), strict=True):
        rows.append({"condition": name, "trials": TRIALS, "flagged_share": share, "breaks": share >= _FLAGGED_SHARE})
    return rows


def stress_warning(rows: Sequence[dict[str, Any]], has_daily_life: bool, threshold_g: float) -> list[str]:
    """One line that says where the detector breaks, and what helps."""
    by_help: dict[str, list[str]] = {}
    for row in (row for row in rows if row["breaks"]):
        if "flagged_share" in row:
            found = f"alarms in {row['flagged_share']:.0%} of trials"
            helps = f"{'more ' * has_daily_life}recordings of such movement as `daily` help"
        else:
            found = f"F {row['f_score']:.3f}"
            helps = {
                CLIPPED: "a sensor with a wider range helps",
                UNFILTERED: "the device needs the filter that its header describes",
                SOFTER: "softer falls in the data help" + ", and perhaps a lower `threshold_g`" * (threshold_g > 1.3),
            }.get(row["condition"], "`mounting='any'` helps")
        by_help.setdefault(helps, []).append(f"{row['condition']} ({found})")
    parts = [f"{' and '.join(conditions)}, where {helps}" for helps, conditions in by_help.items()]
    return [f"The detector breaks in these stress tests: {'; '.join(parts)}."] if parts else []


def advice_on_soft_falls(rows: Sequence[dict[str, Any]]) -> list[str]:
    """A next step, if softer falls break the detector."""
    return [
        "Try adding a public set of falls at the same placement, such as SisFall or UMAFall: give its path beside your "
        f"own. With falls a third softer, F drops to {row['f_score']:.3f}, and other people's falls may well be softer."
        for row in rows
        if row["condition"] == SOFTER and row["breaks"]
    ]
