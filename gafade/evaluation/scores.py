"""Counting activities and turning counts into scores."""

from typing import Any

import numpy as np

from gafade.evaluation.problem import Activities


def f_score(tp: Any, fp: Any, fn: Any) -> Any:
    """The harmonic mean of precision and recall, for numbers or arrays; 0 where there is nothing to count."""
    return ratio(2 * tp, 2 * tp + fp + fn)


def ratio(part: Any, whole: Any) -> Any:
    """part / whole for counts, and 0 where the whole is 0."""
    return part / (whole + (whole == 0))


def counts_by_subject(activities: Activities, alarms: np.ndarray) -> np.ndarray:
    """Rows of (tp, fp, fn), one a subject. `alarms` counts each activity's alarms; any alarm flags it."""
    flagged, is_fall = alarms > 0, activities.is_fall
    kinds = (flagged & is_fall, flagged & ~is_fall, ~flagged & is_fall)
    subjects = len(activities.subject_names)
    return np.column_stack([np.bincount(activities.subject[kind], minlength=subjects) for kind in kinds])


def pooled_scores(activities: Activities, alarms: np.ndarray) -> dict[str, Any]:
    """Scores from counts pooled over subjects, beside the mean and spread of F over the subjects who fell."""
    counts = counts_by_subject(activities, alarms)
    tp, fp, fn = map(int, counts.sum(axis=0))
    own = f_score(*counts[counts[:, 0] + counts[:, 2] > 0].T)
    hours = float(activities.hours.sum())
    return {
        "f_score": f_score(tp, fp, fn),
        "precision": ratio(tp, tp + fp),
        "recall": ratio(tp, tp + fn),
        "tp": tp,
        "fp": fp,
        "fn": fn,
        "false_alarms_per_hour": int(alarms[~activities.is_fall].sum()) / hours if hours else None,
        "accuracy": 1 - (fp + fn) / len(activities),
        "mean_f_score": float(own.mean()) if len(own) else None,
        "sd_f_score": float(own.std(ddof=1)) if len(own) > 1 else None,
        "subjects_with_falls": len(own),
        **bootstrap_intervals(counts),
    }


def bootstrap_intervals(counts: np.ndarray, draws: int = 2000) -> dict[str, list[float]]:
    """95% percentile intervals of the pooled scores, drawing whole subjects with replacement."""
    picks = np.random.default_rng(0).multinomial(len(counts), np.full(len(counts), 1 / len(counts)), draws)
    totals = picks @ counts
    with_falls = totals[totals[:, 0] + totals[:, 2] > 0]
    tp, fp, fn = (with_falls if len(with_falls) else totals).T
    scores = {"f_score": f_score(tp, fp, fn), "precision": ratio(tp, tp + fp), "recall": ratio(tp, tp + fn)}
    return {f"{name}_interval": np.percentile(values, [2.5, 97.5]).tolist() for name, values in scores.items()}


def breakdown(activities: Activities, alarms: np.ndarray) -> dict[str, list[dict[str, Any]]]:
    """The counts of each subject, and the errors of each kind of activity."""
    wrong = (alarms > 0) != activities.is_fall
    tallies: dict[tuple[str, bool], list[int]] = {}
    for kind, is_fall, error in zip(activities.kind, activities.is_fall.tolist(), wrong.tolist(), strict=True):
        tally = tallies.setdefault((str(kind), is_fall), [0, 0])
        tally[0] += 1
        tally[1] += error
    counts = counts_by_subject(activities, alarms).tolist()
    return {
        "by_subject": [
            {"subject": name, "tp": tp, "fp": fp, "fn": fn, "f_score": f_score(tp, fp, fn) if tp + fn else None}
            for name, (tp, fp, fn) in zip(activities.subject_names, counts, strict=True)
        ],
        "by_activity": [
            {"activity": kind, "is_fall": is_fall, "count": count, "errors": errors}
            for (kind, is_fall), (count, errors) in sorted(tallies.items())
        ],
    }
