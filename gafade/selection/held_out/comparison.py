"""Selectors side by side, on the same outer folds."""

from collections import Counter
from dataclasses import replace
from statistics import fmean
from typing import Any

from gafade.selection.choice.policy import Policy
from gafade.selection.held_out.fronts import NestedFronts
from gafade.selection.held_out.intervals import SCORES, holm, paired_difference, pooled_scores
from gafade.selection.held_out.quality import held_out_hypervolume, stability
from gafade.selection.held_out.work import OURS, THESIS
from gafade.selection.search import presets

COLUMNS = (
    "selector", "f_score", "cost", "sensors", "features", "seconds", "f_score_low", "f_score_high", "precision",
    "precision_low", "precision_high", "recall", "recall_low", "recall_high", "p_value", "hypervolume", "stability",
    "beats_gafade_on", "f_difference", "f_difference_low", "f_difference_high",
)  # fmt: skip
_MEASURES = (("F", "f_score", 1), ("cost", "cost", -1), ("sensors", "sensors", -1), ("hypervolume", "hypervolume", 1))


def compare_selectors(fronts: NestedFronts, policy: Policy) -> list[dict[str, Any]]:
    """A row for each selector that reached every outer fold, ours first; none for a run of one selector.

    The policy chooses from every selector's front, but the published preset keeps its own formula.
    """
    selectors = [name for name in fronts.searches if fronts.folds(name)]
    if len(selectors) < 2 or OURS not in selectors:
        return []
    problem = fronts.problem
    rows = []
    ours = fronts.fold_choices(policy)[1]
    for name in selectors:
        published = replace(policy, weights=policy.weights or presets.THESIS.fitness_weights)
        choices, outputs = fronts.fold_choices(published if name == THESIS else policy, name)
        chosen = [choice.point for choice in choices]
        row: dict[str, Any] = {
            "selector": name,
            "cost": fmean(point.cost for point in chosen),
            "sensors": fmean(point.sensors for point in chosen),
            "features": fmean(len(point.mask) for point in chosen),
            "seconds": round(fmean(fold.seconds for fold in fronts.folds(name)), 4),
            "hypervolume": held_out_hypervolume(fronts, policy, name),
            "stability": stability([tuple(problem.in_table(point.mask)) for point in chosen], problem.width),
            "features_picked": dict(Counter(f for point in chosen for f in problem.names_of(point.mask)).most_common()),
            "placements_picked": dict(Counter(s for point in chosen for s in problem.sensors_of(point.mask))),
        }
        scores = pooled_scores(problem.units, outputs)
        for key in SCORES:
            row[key], (row[f"{key}_low"], row[f"{key}_high"]) = scores[key], scores[f"{key}_interval"]
        row |= dict.fromkeys(("f_difference", "f_difference_low", "f_difference_high", "p_value"))
        if name != OURS:
            row["f_difference"], bounds, row["p_value"] = paired_difference(problem.units, outputs, ours)
            row["f_difference_low"], row["f_difference_high"] = bounds
        rows.append(row)
    for row, p_value in zip(rows, [None, *holm([row["p_value"] for row in rows[1:]])], strict=True):
        wins = [word for word, key, sign in _MEASURES if sign * (row[key] - rows[0][key]) > 1e-9]
        row |= {"p_value": p_value, "beats_gafade_on": " ".join(wins)}
    return rows
