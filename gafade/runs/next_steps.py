"""What to do after a run. Each step follows from a measurement."""

from collections.abc import Sequence

from gafade.runs.result import Result
from gafade.task.findings import LearningCurve, Suspect
from gafade.task.summary import Summary
from gafade.text.numbers import count, difference

_MOST_STEPS, _NAMED_SUSPECTS = 3, 3
_SMALL_GAIN = 0.01


def next_steps(record: Result, summary: Summary) -> list[str]:
    """The labels to check, the task's own advice, and whether to record more people."""
    steps = []
    if summary["suspects"]:
        steps.append(_on_labels(summary["suspects"]))
    steps += record.task.next_steps(summary)
    if summary["learning_curve"]:
        people = "subjects" if record.is_table else "people"
        steps.append(_on_people(summary["learning_curve"], record.score_names.short, people))
    return steps[:_MOST_STEPS]


def _on_labels(suspects: Sequence[Suspect]) -> str:
    recordings = list(dict.fromkeys(suspect["recording"] for suspect in suspects))
    named = ", ".join(recordings[:_NAMED_SUSPECTS])
    if len(recordings) > _NAMED_SUSPECTS:
        named = f"first of all {named}"
    return (
        f"Check the labels in {count(len(recordings), 'recording')}, where the held-out detector confidently says "
        f"something else: {named}. The report has the times. Nothing was left out."
    )


def _on_people(curve: LearningCurve, score: str, people: str) -> str:
    low, high = curve["gain_interval"]
    if low > 0 and curve["gain"] >= _SMALL_GAIN / 2:
        advice = f"More {people} would probably help."
    elif high < _SMALL_GAIN:
        advice = f"More {people} like these would probably add little."
    else:
        advice = f"This data cannot tell whether more {people} would help."
    fewer, every = (f"{round(subjects, 1):g}" for subjects in curve["subjects"][-2:])
    return (
        f"{advice} From {fewer} to {every} training subjects, the default's held-out {score} changed by "
        f"{difference(curve['gain'], curve['gain_interval'])}. The masks were chosen with all of a fold's subjects, "
        "so the true gain may be larger."
    )
