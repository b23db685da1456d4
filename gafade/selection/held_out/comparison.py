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
from gafade.selection.problem.metrics import score_names
from gafade.selection.problem.rows import Units
from gafade.selection.search import presets

COLUMNS = (
    "selector", "f_score", "cost", "sensors", "features", "seconds", "f_score_low", "f_score_high", "precision",
    "precision_low", "precision_high", "recall", "recall_low", "recall_high", "p_value", "hypervolume", "stability",
    "beats_gafade_on", "f_difference", "f_difference_low", "f_difference_high",
)  # fmt: skip
_QUANTITY_COLUMNS = (
    "selector", "r2", "cost", "sensors", "features", "seconds", "r2_low", "r2_high", "mae", "mae_low", "mae_high",
    "p_value", "hypervolume", "stability", "beats_gafade_on", "r2_difference", "r2_difference_low",
    "r2_difference_high",
)  # fmt: skip
_MEASURES = (("cost", "cost", -1), ("sensors", "sensors", -1), ("hypervolume", "hypervolume", 1))


def columns_for(units: Units) -> tuple[str, ...]:
    """The columns of a comparison."""
    return _QUANTITY_COLUMNS if units.is_quantity else COLUMNS


def difference_key(units: Units) -> str:
    """The column of a selector's score less ours."""
    return "r2_difference" if units.is_quantity else "f_difference"


def compare_selectors(fronts: NestedFronts, policy: Policy) -> list[dict[str, Any]]:
    """A row for each selector that reached every outer fold, ours first; none for a run of one selector.

    The policy chooses from every selector's front, but the published preset keeps its own formula.
    """
    selectors = [name for name in fronts.searches if fronts.folds(name)]
    if len(selectors) < 2 or OURS not in selectors:
        return []
    problem = fronts.problem
    names, difference = score_names(problem.units), difference_key(problem.units)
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
        for key in ("r2", "mae") if problem.units.is_quantity else SCORES:
            row[key], (row[f"{key}_low"], row[f"{key}_high"]) = scores[key], scores[f"{key}_interval"]
        row |= dict.fromkeys((difference, f"{difference}_low", f"{difference}_high", "p_value"))
        if name != OURS:
            row[difference], bounds, row["p_value"] = paired_difference(problem.units, outputs, ours)
            row[f"{difference}_low"], row[f"{difference}_high"] = bounds
        rows.append(row)
    measures = ((names.short, names.key, 1), *_MEASURES)
    for row, p_value in zip(rows, [None, *holm([row["p_value"] for row in rows[1:]])], strict=True):
        wins = [word for word, key, sign in measures if sign * (row[key] - rows[0][key]) > 1e-9]
        row |= {"p_value": p_value, "beats_gafade_on": " ".join(wins)}
    return rows
