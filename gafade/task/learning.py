"""Whether more people would help: each outer fold's choice, fitted again on fewer of that fold's training subjects.

The masks, thresholds and tunings stay those that all of them chose. So the curve is flatter than the true one.
"""

from typing import Any

import numpy as np

from gafade.selection.choice.policy import Choice
from gafade.selection.held_out.intervals import paired_difference
from gafade.selection.held_out.work import FoldSearch
from gafade.selection.problem.metrics import mean_score, total_counts
from gafade.task.findings import LearningCurve
from gafade.task.record import Record

# The training subjects are dealt into so many parts. Two parts of each deal are fitted, and their scores averaged.
_DEALS = (4, 2)
_FITTED_PARTS = 2


def learning_curve(record: Record[Any]) -> LearningCurve | None:
    """The curve; None without subjects or outer folds, or if a fold has only one training subject."""
    units, folds = record.problem.units, record.folds()
    if not units.group_names or not folds:
        return None
    subjects = [_training_subjects(record, fold) for fold in folds]
    deals = [parts for parts in _DEALS if parts <= min(map(len, subjects))]
    if not deals:
        return None
    sizes, scores = [], []
    for parts in deals:
        draws = [[of_fold[part::parts] for of_fold in subjects] for part in range(_FITTED_PARTS)]
        outputs = [_held_out_outputs(record, draw) for draw in draws]
        sizes.append(float(np.mean([len(of_fold) for draw in draws for of_fold in draw])))
        scores.append(float(np.mean([mean_score(total_counts(units, of_draw)) for of_draw in outputs])))
    with_all = record.fold_choices(record.policy)[1]
    sizes.append(float(np.mean(list(map(len, subjects)))))
    scores.append(float(mean_score(total_counts(units, with_all))))
    gain, bounds, _ = paired_difference(units, with_all, *outputs)
    return {"subjects": sizes, "scores": scores, "gain": gain, "gain_interval": bounds}


def _training_subjects(record: Record[Any], fold: FoldSearch) -> np.ndarray:
    """Those with labelled data, in a random order. Those with positives come first, so that each part gets some."""
    units = record.problem.units
    is_training = ~units.is_daily_life
    is_training[fold.tested] = False
    subjects = np.random.default_rng([record.settings.seed, *fold.tested[:1]]).permutation(
        np.unique(units.group[is_training])
    )
    if units.label.dtype != bool:
        return subjects
    lacks_positives = ~np.isin(subjects, units.group[is_training & units.label])
    return subjects[np.argsort(lacks_positives, kind="stable")]


def _held_out_outputs(record: Record[Any], subjects: list[np.ndarray]) -> np.ndarray:
    """What the folds make of their held-out units, when each learns from some subjects and from its daily life."""
    units = record.problem.units
    outputs: np.ndarray = np.zeros(len(units), units.output_type)
    for fold, pick, of_fold in zip(record.folds(), record.picks, subjects, strict=True):
        outputs[fold.tested] = _refitted(record, fold, pick, np.isin(units.group, of_fold) | units.is_daily_life)
    return outputs


def _refitted(record: Record[Any], fold: FoldSearch, pick: Choice, is_training: np.ndarray) -> np.ndarray:
    mask = pick.point.mask
    is_test = np.isin(np.arange(len(is_training)), fold.tested)
    is_kept = is_training | is_test
    problem = record.problem.only(mask, record.problem.table_of(mask)).take(is_kept)
    point = pick.point._replace(mask=tuple(range(len(mask))))
    row = fold.front.index(pick.point)
    tested = np.flatnonzero(is_test[is_kept]).tolist()
    smaller_fold = FoldSearch([point], tested=tested, tunings=fold.tunings[row : row + 1])
    logits = type(record.logits)(problem, record.settings_of(fold), {})
    return np.array(logits.outputs(smaller_fold, pick._replace(point=point)))
