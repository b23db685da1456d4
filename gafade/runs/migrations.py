"""Reading the run folders and checkpoints of earlier format versions. Each function brings one file up to date."""

import math
from collections import Counter
from typing import Any

from gafade.selection.scorers.classifiers import fixed_c


def migrated_record(content: dict[str, Any], version: int) -> dict[str, Any]:
    """search.json. Version 1 ignored `c` with the SVM, which was therefore trained with C = 1."""
    if version < 2:
        content |= {"gafade_version": "0.1.0", "classes": [], "max_false_alarms": None, "stress_tests": False}
        content |= {"companions": [], "variants": 1}
        for searches in content["outcomes"].values():
            for search in searches:
                _count_alarms(search)
        if content["settings"]["classifier"] == "svm":
            content["settings"]["c"] = 1.0
    if version < 3:
        content["task"] = "table" if content["data"]["rate_hz"] is None else "falls"
        _to_policy(content)
    if version < 4:
        for searches in content["outcomes"].values():
            for search in searches:
                search |= {"trial": None, "tunings": []}
    return content


def migrated_plan(content: dict[str, Any], version: int) -> dict[str, Any]:
    """A checkpoint's plan.json. Version 1 did not name its build, and its `c` says nothing about an SVM."""
    if version < 2:
        content["build"] = "0.1.0"
        if content["settings"]["classifier"] == "svm":
            del content["settings"]["c"]
    return content | {"settings": _without_fixed_c(content["settings"])} if version < 3 else content


def settings_to_resume(settings: dict[str, Any], release: str) -> dict[str, Any]:
    """The settings of a finished run of some release, as a call that repeats it has them."""
    return _without_fixed_c(settings) if release in ("0.1.0", "0.2.0") else settings


def _without_fixed_c(settings: dict[str, Any]) -> dict[str, Any]:
    """Settings of version 1 or 2, without a `c` that may just be their default. It then matches a call without one."""
    usual = fixed_c(settings["classifier"])
    return {name: value for name, value in settings.items() if (name, value) != ("c", usual)}


def _first_default(front: list[list[Any]], positives: int) -> list[Any] | None:
    """The point that the default rule of versions 1 and 2 took, by its soft score: few sensors, and then a low cost."""
    if not front:
        return None
    best = max(point[2] for point in front)
    noise = [2.5 * math.sqrt(max(2 - best - point[2], 0) / (2 * max(positives, 1))) for point in front]
    sensors = min(point[5] for point, margin in zip(front, noise, strict=True) if best - point[2] <= margin)
    best = max(point[2] for point in front if point[5] <= sensors)
    enough = best - max(0.0015, 0.05 * (1 - best))
    return min((point for point in front if point[2] >= enough), key=lambda point: (point[5], point[4]))


def _count_alarms(search: dict[str, Any]) -> None:
    """Version 1 listed an activity's number for every alarm, and did not say which other activities a fold tested."""
    alarms = [Counter[int](listed) for listed in search["alarms"]]
    tested = sorted(set().union(*alarms))
    search |= {"tested": tested, "outputs": [[own[at] for at in tested] for own in alarms]}
    search |= {"reserve": [], "scored": []}


def _to_policy(content: dict[str, Any]) -> None:
    """Version 2 held each fold to a row's sensors, with a reserve of masks for that. It kept no held-out logits."""
    rule, searches = content.pop("rule"), [search for own in content["outcomes"].values() for search in own]
    is_budget = rule.pop("sensors", None) is not None
    content["policy"] = rule | {"max_false_alarms": content.pop("max_false_alarms"), "is_budget": is_budget}
    points = content["outcomes"]["gafade"][0]["front"]
    if content["task"] == "falls" and content["gafade_version"] != "0.1.0":
        points = [point for search in searches for point in (*search["front"], *search["reserve"])]
    content["columns"] = sorted({column for point in points for column in point[0]})
    for search in searches:
        search |= {"outputs": search["outputs"][: len(search["front"])], "logits": [], "sizing": []}
        search["preferred"] = search.get("preferred") or _first_default(search["front"], search["positives"])
