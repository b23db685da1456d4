"""How well the label for the unknown works, found by leaving one class at a time out of training."""

from collections import defaultdict
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score
from threadpoolctl import threadpool_limits

from gafade.activities.deciding.streams import MaskStreams
from gafade.task.record import Record


def unknown_scores(record: Record[Any]) -> dict[str, Any]:
    """The share of the held-out windows that are rejected, and how each class stands out when it is not trained.

    Each fold keeps its mask and its limit, which were found with all classes.
    """
    units = record.problem.units
    is_rejected = np.zeros(len(units), bool)
    distances: dict[int, np.ndarray] = defaultdict(lambda: np.full(len(units), np.nan))
    with threadpool_limits(1):
        for fold, pick in zip(record.folds(), record.picks, strict=True):
            streams = MaskStreams(record.problem, pick.point.mask, record.settings)
            is_test = np.isin(np.arange(len(units)), fold.tested)
            values, novelty = streams.values[-len(units) :][is_test], streams.novelty(~is_test)[0]
            is_rejected[is_test] = streams.is_silent[-len(units) :][is_test] | novelty.is_far(values)
            for label in range(len(units.class_names)):
                is_known = ~is_test & (units.label != label)
                if is_known.any():
                    distances[label][is_test] = streams.classes_in(is_known).distances(values) / (novelty.limit or 1)
    by_class: list[dict[str, Any]] = []
    for label, name in enumerate(units.class_names):
        is_scored = np.isfinite(distances[label])
        is_member, relative = units.label[is_scored] == label, distances[label][is_scored]
        if is_member.any() and not is_member.all():
            auc, found_share = float(roc_auc_score(is_member, relative)), float((relative[is_member] > 1).mean())
            by_class.append({"class": name, "auc": auc, "found_share": found_share})
    means = {key: float(np.mean([of_class[key] for of_class in by_class])) for key in ("auc", "found_share")}
    return {"rejected_share": float(is_rejected.mean()), **means, "by_class": by_class}
