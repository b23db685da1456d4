"""The sentences that the terminal summary, the notebook view and the HTML page share."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from gafade.errors import listing
from gafade.hardware.descriptions import battery_lines
from gafade.hardware.device import Hardware
from gafade.report.alternatives import alternative_texts
from gafade.report.streams import change_lines, event_class_lines, event_lines, unknown_lines
from gafade.selection.scorers.classifiers import LINEAR, TREES
from gafade.task.base import Task
from gafade.task.summary import Summary
from gafade.text.names import joined
from gafade.text.numbers import about, amount, count, interval, percent, traits_text

_OLD_COUNTING = (
    "This run was made by gafade 0.1.0, which ignored fall times, counted a long stretch of false alarms once, and "
    "kept tied masks on the front. Run the selection again for corrected figures."
)
_OLD_ROW = (
    "This row was chosen by gafade 0.2.0, which held each fold to the row's sensors, so its held-out score is too "
    "high. Choose the row again for a corrected one."
)
TRAITS = {"sensors": "sensors", "rate_hz": "rate", "threshold_g": "threshold", "window_s": "window"}
PYTHON_CHOICE = "run.choose({})".format
_FEATURES_LISTED = 20
_OPTION = re.compile(r"(?= \(--[a-z-]+\)$)")
_LEFT_OUT = {
    "damaged": "damaged",
    "no gravity": "without gravity",
    "unknown unit": "in an unknown unit",
    "not read": "in a logger's own format",
    "missing placement": "lacking a candidate placement",
}


def choice_command(folder: str, row: int) -> str:
    """The command that takes a row."""
    return shlex.join(["gafade", "choose", folder, "--row", str(row)])


def score_lines(scores: Mapping[str, Any], falls: str = "falls", scored: str = "row") -> list[str]:
    """Pooled scores, the headline first."""
    if "r2" in scores:
        return [
            f"R² {scores['r2']:.3f} (95% interval {interval(scores['r2_interval'])})",
            f"Mean absolute error {scores['mae']:.4g}; predicting the mean has {scores['mae_of_the_mean']:.4g}",
        ]
    if "classes" in scores:
        return [*_class_lines(scores, scored), *change_lines(scores), *unknown_lines(scores)]
    if "events" in scores:
        of_life = [daily_life_line(scores["daily_life"])] if scores["daily_life"] else []
        return [*event_lines(scores), *of_life, *unknown_lines(scores)]
    found = f"{scores['tp']:,} of {scores['tp'] + scores['fn']:,} {falls} found, {scores['fp']:,} wrongly flagged"
    lines = [
        f"F-score {scores['f_score']:.3f} (95% interval {interval(scores['f_score_interval'])})",
        f"{found}: precision {scores['precision']:.3f}, recall {scores['recall']:.3f}",
    ]
    if "roc_auc" in scores:
        lines.insert(1, f"ROC AUC {scores['roc_auc']:.3f} (95% interval {interval(scores['roc_auc_interval'])})")
    if scores.get("every_alarm_counts"):
        lines.append("In the long recordings, every false alarm counts as an error")
    if (rate := scores["false_alarms_per_hour"]) is not None and "daily_hours" in scores:
        hours = f"{scores['daily_hours']:.3g} hours of daily activities"
        lines.append(f"{rate:.2f} false alarms per hour: {scores['false_alarms']:,} in {hours}")
    elif rate is not None:  # The summary of a run in format version 1.
        lines.append(f"{rate:.2f} false alarms per recorded hour, falls included")
    if life := scores.get("daily_life"):
        lines.append(daily_life_line(life))
    lines += [
        f"{each['dataset']}: F-score {each['f_score']:.3f}, {each['fn']:,} missed, {each['fp']:,} wrongly flagged"
        for each in scores.get("by_dataset", ())
    ]
    if scores["sd_f_score"] is not None:
        lines.append(
            f"Mean F-score of the {scores['subjects_with_falls']} subjects with {falls}: "
            f"{scores['mean_f_score']:.3f} ± {scores['sd_f_score']:.3f}"
        )
    return lines


def daily_life_line(rate: Mapping[str, Any]) -> str:
    """The false alarms in recordings of ordinary life, with the hours behind them."""
    low, high = map(amount, rate["interval"])
    line = (
        f"In daily life, {amount(rate['per_24_hours'])} false alarms per 24 hours (95% interval {low} to {high}): "
        f"{rate['alarms']:,} in {amount(rate['hours'])} hours of {count(rate['subjects'], 'subject')}"
    )
    is_one_person = rate["subjects"] > 2 and rate["alarms"] > 5 and rate["most_in_one_subject"] > rate["alarms"] / 2
    return line + f". One subject has {rate['most_in_one_subject']:,}, so the interval is too narrow" * is_one_person


def _class_lines(scores: Mapping[str, Any], scored: str) -> list[str]:
    rows, errors = (sum(each[key] for each in scores["by_class"]) for key in ("rows", "errors"))
    worst = sorted(scores["by_class"], key=lambda each: each["f_score"])[:3]
    lines = [
        f"Macro F-score {scores['f_score']:.3f} (95% interval {interval(scores['f_score_interval'])})",
        f"{rows - errors:,} of {rows:,} {scored}s classified correctly: accuracy {scores['accuracy']:.3f}",
        "Lowest F-scores: " + ", ".join(f"{each['f_score']:.3f} for class {each['class']}" for each in worst),
    ]
    if scores["sd_f_score"] is not None:
        subjects = len(scores["by_subject"])
        lines.append(f"Mean of the {subjects} subjects: {scores['mean_f_score']:.3f} ± {scores['sd_f_score']:.3f}")
    return lines


def fault_lines(faults: Iterable[Mapping[str, str]]) -> list[str]:
    """How much was left out, and how much was flagged."""
    counts = Counter(kind for kind, _, _ in {(each["kind"], each["recording"], each["placement"]) for each in faults})
    left_out = [f"{counts[kind]:,} {words}" for kind, words in _LEFT_OUT.items() if counts[kind]]
    flagged = [f"{number:,} {kind}" for kind, number in sorted(counts.items()) if kind not in _LEFT_OUT]
    parts = (("Left out", left_out), ("Streams flagged", flagged))
    return [f"{title}: {', '.join(items)}" for title, items in parts if items]


def warning_lines(summary: Mapping[str, Any]) -> list[str]:
    """A run's own warnings, and one for stored scores that were reached in an earlier way."""
    is_first, is_held = summary["gafade_version"] == "0.1.0", bool(summary["chosen"]["rule"].get("sensors"))
    return [*summary["warnings"], *[_OLD_COUNTING] * is_first, *[_OLD_ROW] * is_held]


def _size(data: Mapping[str, Any], task: Task) -> str:
    if "quantity" in data:
        labels = f"a quantity from {data['quantity']['lowest']:.6g} to {data['quantity']['highest']:.6g}"
    else:
        labels = f"{len(data['classes'])} classes" if "classes" in data else count(data["falls"], task.positive)
    return ", ".join(
        [count(data["recordings"], task.row), labels, *[count(data["subjects"], "subject")][: data["subjects"]]]
    )


def grouped_guesses(guesses: Iterable[str]) -> list[str]:
    """One line for each option that overrides guesses. Of many guesses of one kind, only the first is shown.

    >>> grouped_guesses([f"acceleration columns: {p}_x (--columns)" for p in "abc"] + ["time column: t (--columns)"])
    ['acceleration columns: a_x and 2 more like it; time column: t (--columns)']
    """
    by_option: dict[str, dict[str, list[str]]] = {}
    for guess in guesses:
        text, *option = _OPTION.split(guess)
        kind = re.split(r"[:,]", re.sub(r"'[^']*'", "", text))[0]
        by_option.setdefault("".join(option), {}).setdefault(kind, []).append(text)
    return [
        "; ".join(
            "; ".join(texts) if len(texts) < 3 else f"{texts[0]} and {len(texts) - 1} more like it"
            for texts in kinds.values()
        )
        + option
        for option, kinds in by_option.items()
    ]


def _cost_lines(summary: Mapping[str, Any], priced: str) -> list[str]:
    """The cost that was searched, and then the other one. The summary of format version 1 has less."""
    chosen = summary["chosen"]
    unit = "cycles" if "devices" in chosen else chosen["cost_unit"]
    per = chosen.get("cost_per", priced)
    of_all = f"of the cost of all {summary['all_features']['features']} features"
    hourly = [] if chosen["cost_per_hour"] is None else [_hourly_line(summary, unit, of_all)]
    if per != "hour":
        noun = "feature" if (chosen["cost"], unit) == (1, "features") else unit
        return [f"{amount(chosen['cost'])} {noun} per {per}, {percent(chosen['cost_share'])} {of_all}", *hourly]
    if "events_per_hour" not in chosen:
        return hourly
    basis = "daily life" if "daily" in summary["data"] else "these recordings"
    events = f"{about(chosen['events_per_hour'])} events per hour in {basis}"
    of_events = f"That is the work on every sample, and {about(chosen['cost_per_event'])} {unit} for each of {events}"
    return [*hourly, of_events]


def _hourly_line(summary: Mapping[str, Any], unit: str, of_all: str) -> str:
    chosen, own_rate_hz = summary["chosen"], summary["data"]["rate_hz"]
    line = f"{about(chosen['cost_per_hour'])} {unit} per hour of wear"
    if chosen.get("cost_share_per_hour"):
        line += f", {percent(chosen['cost_share_per_hour'])} {of_all} per hour"
    if summary["settings"].get("rates_hz"):
        line += f" at {own_rate_hz:g} Hz"
    if chosen.get("cost_share_at_same_rate") and chosen["rate_hz"] != own_rate_hz:
        line += f", and {percent(chosen['cost_share_at_same_rate'])} of theirs at {chosen['rate_hz']:g} Hz"
    return line


def _memory_lines(chosen: Mapping[str, Any]) -> list[str]:
    if "flash_bytes" not in chosen:
        return []
    sizes = f"{chosen['flash_bytes']:,} bytes of flash and {chosen['ram_bytes']:,} of RAM"
    lines = [f"An estimated {sizes}, {chosen['memory_for']}"]
    limits = {kind: chosen["rule"].get(f"max_{kind.lower()}_bytes") for kind in ("flash", "RAM")}
    if any(limits.values()):
        lines.append("Limits: " + " and ".join(f"{size:,} bytes of {kind}" for kind, size in limits.items() if size))
    return lines


def _model_lines(summary: Mapping[str, Any]) -> list[str]:
    """Which model `auto` took, and what the other scored."""
    trial, classifier = summary["chosen"].get("trial"), summary["chosen"].get("classifier")
    key, score, linear_model = "f_score", "F", "logistic regression"
    if "quantity" in summary["data"]:
        key, score, linear_model = "r2", "R²", "ridge regression"
    if not trial and classifier == TREES:
        return ["Boosted trees"]
    if not trial:
        return [linear_model.capitalize()] if key == "r2" and classifier == LINEAR else []
    linear, trees = trial[f"linear_{key}"], trial[f"trees_{key}"]
    if linear is None:
        return [f"{linear_model.capitalize()}. The data is too small to test boosted trees against it"]
    if trial["takes_trees"]:
        line = f"Boosted trees. In a quick trial they scored {score} {trees:.3f}, and {linear_model} {linear:.3f}"
    else:
        line = (
            f"{linear_model.capitalize()}. In a quick trial it scored {score} {linear:.3f}, and boosted trees "
            f"{trees:.3f}"
        )
        line += ", which is not clearly better" if trees > linear else ""
    if not summary["held_out"]:
        return [line]
    with_trees, folds = summary["held_out"]["classifiers_picked"].get(TREES, 0), summary["held_out"]["folds"]
    return [line, f"Each outer fold had a trial of its own, and {with_trees} of {folds} took trees"]


def _tested(data: Mapping[str, Any]) -> str:
    """What the folds hold out."""
    return "subjects" if data["subjects"] > 1 else re.sub(r"( of .*)?$", r"s\1", data.get("folds_by", "row"), count=1)


def _fold_lines(summary: Mapping[str, Any]) -> list[str]:
    """What the outer folds chose, since the held-out score is theirs."""
    data, held_out = summary["data"], summary["held_out"]
    picked = ", ".join(f"{name} in {times}" for name, times in Counter(held_out["placements_picked"]).most_common())
    people, has_choice = _tested(data), len(data["placements"]) > 1
    searches = f"From {held_out['folds']} separate searches, each without its test {people}"
    lines = [f"{searches}. They chose {picked}" if has_choice else searches]
    if summary["chosen"]["rule"].get("is_budget"):
        budget = "cost and number of sensors" if has_choice else "cost"
        lines.append(f"This is the score of the row's budget: each chose freely within its {budget}")
    if rates := held_out.get("rates_picked"):
        setups = (f"{traits_text(each).replace(', ', ' and ')} in {each['folds']}" for each in rates)
        lines.append(f"They took {listing(setups)}")
    alike = {name: times for name, times in held_out.get("folds_alike", {}).items() if has_choice or name != "sensors"}
    if alike:
        same = ", ".join(f"the {TRAITS[name]} in {times}" for name, times in alike.items())
        lines.append(f"The same as the final choice: {same}")
    return lines


def _search_score(chosen: Mapping[str, Any]) -> str:
    if "search_r2" in chosen:
        return f"R² {chosen['search_r2']:.3f}"
    return f"F-score {chosen['search_f_score']:.3f}"


def sections(
    task: Task, summary: Summary, reword: Callable[[str], str] = str, command: Callable[[int], str] = PYTHON_CHOICE
) -> dict[str, list[str]]:
    """A run in a few titled groups of lines.

    `reword` is applied to the lines that name settings by their flags. `command` says how to choose a row.
    """
    chosen, data, held_out = summary["chosen"], summary["data"], summary["held_out"]
    own, people = defaultdict(list, task.sections(summary, reword)), _tested(data)
    if len(names := chosen["features"]) > _FEATURES_LISTED:
        own["Features"] = [f"{len(names):,}: {listing([joined([name], ', ') for name in names], 6)}"]
    # What is said of a table's columns is grouped already, and too long to share a line.
    apart = [guess for guess in data["guesses"] if data["rate_hz"] is None and not _OPTION.search(guess)]
    guesses = [*apart, *grouped_guesses(guess for guess in data["guesses"] if guess not in apart)]
    found = {
        "Sensors": own["Sensors"],
        "Features": own["Features"],
        "Model": _model_lines(summary),
        "Decider": own["Decider"],
        "Battery": battery_lines(hardware, chosen) if (hardware := Hardware.from_dict(data.get("hardware"))) else [],
        "Cost": [*_cost_lines(summary, task.priced), *own["Cost"]],
        "Memory": _memory_lines(chosen),
        "Threshold": own["Threshold"],
        "Held-out": [*score_lines(held_out, f"{task.positive}s", task.scored), *_fold_lines(summary)]
        if held_out
        else [],
        "Events": event_class_lines(held_out) if held_out and "events" in held_out else [],
        "Instead": [f"{text}: {command(row)}" for row, text in alternative_texts(summary).items()],
        "Search": [
            f"{_search_score(chosen)}, which is optimistic: the mask was chosen from "
            f"{summary['evaluations']:,} on these same {people}"
        ],
        "Data": [f"{data['source']}: {_size(data, task)}", *own["Data"], *fault_lines(data["faults"])],
        "Guessed": list(map(reword, guesses)),
        "Warning": list(map(reword, warning_lines(summary))),
        "Next": summary.get("next_steps", []),
    }
    return {title: lines for title, lines in found.items() if lines}
