"""Falls and daily activities that may be mislabelled."""

from typing import Any

import numpy as np
from scipy.special import expit, logit

from gafade.falls.counting import BEFORE_FALL
from gafade.task.findings import SUSPECT_PROBABILITY, Suspect
from gafade.task.record import Record
from gafade.task.suspects import suspect_at


def suspect_labels(record: Record[Any]) -> list[Suspect]:
    """Those with the most errors come first, and then the most confident. A fall without an event comes last."""
    units = record.problem.units
    highest = np.full(len(units), -np.inf)
    for fold, pick in zip(record.folds(), record.picks, strict=True):
        logits, unit = record.logits.held_out(pick.point.mask, fold.tested)
        np.maximum.at(highest, unit, logits)
    for_label = np.where(units.label, highest, -highest)
    alarms = units.counted(record.fold_choices(record.policy)[1])
    errors = np.where(units.label, alarms == 0, alarms)
    is_labelled = ~units.is_daily_life & (units.kind != BEFORE_FALL)
    found = np.flatnonzero(is_labelled & (for_label < logit(SUSPECT_PROBABILITY)))
    has_event = highest > -np.inf
    order = np.lexsort((for_label[found], ~has_event[found], -errors[found]))
    return [
        suspect_at(
            units,
            np.array([unit]),
            label=str(units.kind[unit]),
            called="no fall" if units.label[unit] else "a fall",
            probability=float(expit(for_label[unit])) if has_event[unit] else None,
            errors=int(errors[unit]),
        )
        for unit in found[order]
    ]
