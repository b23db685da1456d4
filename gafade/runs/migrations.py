"""Reading the run folders and checkpoints of earlier format versions. Each function brings one file up to date."""

from collections import Counter
from typing import Any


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
    return content


def migrated_plan(content: dict[str, Any], version: int) -> dict[str, Any]:
    """A checkpoint's plan.json. Version 1 did not name its build, and its `c` says nothing about an SVM."""
    if version < 2:
        content["build"] = "0.1.0"
        if content["settings"]["classifier"] == "svm":
            del content["settings"]["c"]
    return content


def _count_alarms(search: dict[str, Any]) -> None:
    """Version 1 listed an activity's number for every alarm, and did not say which other activities a fold tested."""
    alarms = [Counter[int](listed) for listed in search["alarms"]]
    tested = sorted(set().union(*alarms))
    search |= {"tested": tested, "outputs": [[own[at] for at in tested] for own in alarms]}
    search |= {"preferred": None, "reserve": [], "scored": []}
