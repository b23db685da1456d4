"""The tables that commands print."""

import math
import textwrap
from typing import Any

from gafade.hardware.device import ESTIMATE
from gafade.report.sentences import TRAITS, fault_lines, grouped_guesses, score_lines
from gafade.report.text import table, titled
from gafade.runs.result import Result
from gafade.selection.held_out.comparison import difference_key
from gafade.text.names import joined, short
from gafade.text.numbers import about, amount, count, interval, told_apart, traits_text

_WIDEST_CELL = 56


def front_rows(run: Result) -> list[dict[str, Any]]:
    """Each row of the front, with its held-out score. Its texts tell rows apart, but give no estimate more digits."""
    costs = [point.cost for point in run.points]
    least = min((cost for cost in costs if cost), default=1)
    if run.hardware:
        amounts = list(map(about, costs))
    elif run.settings.is_hourly or all(cost == round(cost) for cost in costs):
        amounts = told_apart(costs, 0)
    else:
        amounts = told_apart(costs, max(1 - math.floor(math.log10(least)), 0))
    fitnesses = told_apart([point.fitness for point in run.points], 3)
    return [
        {
            "row": row,
            "chosen": point == run.point,
            "held_out": run.held_out_by_row[row],
            "alike": _alike_text(run, row),
            "search": point.score,
            "recall": point.recall,
            "fitness_text": fitnesses[row],
            "cost": point.cost,
            "cost_text": amounts[row],
            "days_text": about(run.battery_of(point)["battery_days"]) if run.hardware else "",
            "sensors": list(run.problem.sensors_of(point.mask)),
            "features": run.problem.names_of(point.mask),
            "setup": traits_text(run.traits(point)),
        }
        for row, point in enumerate(run.points)
    ]


def _alike_text(run: Result, row: int) -> str:
    """How many folds took a row's own sensors, rate and threshold, and how many had no mask within its budget."""
    point, policy = run.points[row], run.row_policy(row)
    picks = run.fold_choices(policy)[0]
    if not picks:
        return ""
    alike = run.folds_alike(point, picks)
    parts = [f"{TRAITS[name]} {times}" for name, times in alike.items() if name != "sensors" or run.whole[1] > 1]
    over = sum(pick.point.cost > point.cost or pick.point.sensors > point.sensors for pick in picks)
    if over and policy.is_budget:
        parts.append(f"over budget {over}")
    return ", ".join(parts)


def front_columns(run: Result, separator: str | None = None) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The front's cells by heading: the columns of numbers, and those of text. One that says nothing is left out.

    A `separator` stands between names, in place of the narrowest.
    """
    rows, score = front_rows(run), run.score_names.short
    numbers = {
        "row": [f"{'* ' if row['chosen'] else ''}{row['row']}" for row in rows],
        f"held-out {score}": ["-" if row["held_out"] is None else f"{row['held_out']:.3f}" for row in rows],
        f"search {score}": [f"{row['search']:.3f}" for row in rows],
        "search recall": [] if run.problem.units.is_quantity else [f"{row['recall']:.3f}" for row in rows],
        "fitness": [row["fitness_text"] for row in rows],
        "how many" if run.cost_text == "features" else run.cost_text: [row["cost_text"] for row in rows],
        "battery days": [row["days_text"] for row in rows],
        "flash": [f"{memory.flash_bytes:,}" for memory in run.memory],
        "RAM": [f"{memory.ram_bytes:,}" for memory in run.memory],
    }
    texts = {
        ", ".join(TRAITS.get(name, name) for name in run.traits(run.point)): [row["setup"] for row in rows],
        "sensors": [_names_text(row["sensors"], separator or ",") for row in rows] if run.has_sensors else [],
        f"alike in {len(run.folds())} folds": [row["alike"] for row in rows],
        "features": [_names_text(row["features"], separator or " ") for row in rows],
    }
    return _filled(numbers), _filled(texts)


def _names_text(names: list[str], separator: str) -> str:
    """All the names if they fit a cell, and otherwise their number and the first."""
    text = joined(names, separator)
    if len(text) <= _WIDEST_CELL:
        return text
    return f"{len(names):,}: {short(names, _WIDEST_CELL - 6)}"


def _filled(columns: dict[str, list[str]]) -> dict[str, list[str]]:
    return {heading: cells for heading, cells in columns.items() if any(cells)}


def front_listing(run: Result) -> str:
    """The front, for choosing from."""
    numbers, texts = front_columns(run)
    columns = numbers | texts
    rows = list(zip(*columns.values(), strict=True))
    note = textwrap.fill(f"* is chosen; --row N takes another, and --default goes back. {row_note(run)}", 120)
    return f"{table(list(columns), rows, left=range(len(numbers), len(columns)))}\n\n{note}"


def row_note(run: Result) -> str:
    """How to read the front's rows."""
    score, budget = run.score_names.short, "cost and number of sensors" if run.has_sensors else "cost"
    sentences = [
        f"The search maximises fitness, which luck moves less than it moves {score}, so a costlier row can have a "
        f"lower {score}. Held-out {score} is what choosing the row gives. For the default and the chosen row, each "
        "outer fold follows the rule that took them. For any other, it takes its own fittest mask within the row's "
        f"{budget}, or failing that its nearest."
    ]
    if run.has_sensors:
        traits = "" if run.is_table else ", and its rate, threshold or window"
        sentences.append(f'"Alike" counts the folds that took the row\'s own sensors{traits}.')
    sentences.append("If you pick a row by its held-out score, that score becomes optimistic too.")
    sentences.append("front.csv has every name and the exact costs.")
    if run.memory:
        sentences.append("Flash and RAM are estimates in bytes.")
    if run.hardware:
        sentences.append(f"Current and battery life are {ESTIMATE}, without the radio.")
    return " ".join(sentences)


_COMPARISON_NOTE = (
    "All scores are held-out, with 95% intervals, and are those of the run's default rule. The difference is a "
    "selector's {score} less gafade's, with a paired bootstrap interval: where that includes 0, the data cannot tell "
    "them apart. p is from the same bootstrap, with Holm's correction. {means} and seconds are means over the outer "
    "folds. Hypervolume sums up the held-out {score} at every {budget}. Stability is 1 when all folds pick the same "
    "features."
)
_OLD_COMPARISON_NOTE = (
    "Scores are held-out. This run's p is Wilcoxon's test and its hypervolume is that of the search scores, and both "
    "favour gafade. Run the comparison again for fair ones."
)


def comparison_note(run: Result) -> str:
    """How to read the table of selectors."""
    means, budget = "Cost, features", "cost"
    if run.has_sensors:
        means, budget = "Cost, sensors, features", "cost and number of sensors"
    note = _COMPARISON_NOTE.format(score=run.score_names.short, means=means, budget=budget)
    is_fair = difference_key(run.problem.units) in run.compared[0]
    return f"Cost is in {run.cost_text}. {note if is_fair else _OLD_COMPARISON_NOTE}"


def comparison_cells(run: Result) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of the table of selectors."""

    def bounded(row: dict[str, Any], key: str, sign: str = "") -> str:
        if row.get(key) is None:
            return ""
        return f"{row[key]:{sign}.3f} [{interval([row[f'{key}_low'], row[f'{key}_high']], ', ')}]"

    def cells_of(row: dict[str, Any]) -> dict[str, str]:
        cells = {
            "selector": row["selector"],
            run.score_names.short: bounded(row, run.score_names.key),
            "difference": bounded(row, difference_key(run.problem.units), "+"),
            "p": "" if row["p_value"] is None else f"{row['p_value']:.2f}",
        }
        if run.problem.units.is_quantity:
            cells["mean absolute error"] = f"{row['mae']:.4g}"
        else:
            cells |= {key: f"{row[key]:.3f}" for key in ("precision", "recall")}
        cells["cost"] = about(row["cost"])
        means = ("sensors", "features", "seconds") if run.has_sensors else ("features", "seconds")
        return (
            cells
            | {key: f"{row[key]:.1f}" for key in means}
            | {
                "hypervolume": f"{row['hypervolume']:.3f}",
                "stability": f"{row['stability']:.2f}",
                "beats gafade on": row["beats_gafade_on"].replace(" ", ", "),
            }
        )

    rows = list(map(cells_of, run.compared))
    return list(rows[0]), [list(row.values()) for row in rows]


def run_listing(run: Result, sections: dict[str, list[str]]) -> str:
    """A run's summary, and its table of selectors if it has one."""
    return f"{titled(sections)}\n\n{comparison_listing(run)}" if run.compared else titled(sections)


def comparison_listing(run: Result) -> str:
    """The selectors side by side."""
    header, rows = comparison_cells(run)
    note = textwrap.fill(comparison_note(run), 120)
    return f"{table(header, rows, left=(0, len(header) - 1))}\n\n{note}"


def evaluation_listing(found: dict[str, Any]) -> str:
    """The result of `evaluate`, for reading."""
    data = found["data"]
    name = ", ".join(str(found[key]) for key in ("detector", "variant", "classifier") if found[key])
    facts = {
        "Detector": [f"{name}, {found['preset']} settings"],
        "Protocol": [found["protocol"]],
        "Scores": [*score_lines(found), f"Accuracy {found['accuracy']:.4f}"],
        "Work": [
            f"{amount(found['segments_per_subject'])} segments per subject, "
            f"{amount(found['segments_per_hour'])} per hour",
            f"{amount(found['cost_per_hour'])} {found['cost_unit']} per hour of wear",
        ],
        "Data": [
            f"{data['source']}: {count(data['recordings'], 'recording')}, {count(data['falls'], 'fall')}, "
            f"{count(data['subjects'], 'subject')}",
            f"{data['placement']} at {data['rate_hz']:g} Hz, with {data['vertical']} up (--vertical)",
            *fault_lines(data["faults"]),
        ],
        "Guessed": grouped_guesses(data["guesses"]),
        "Warning": data["warnings"],
    }
    wrong = sorted(
        (each for each in found["by_activity"] if each["errors"]), key=lambda each: -each["errors"] / each["count"]
    )
    rows = [
        (each["activity"], "missed" if each["is_fall"] else "flagged", each["errors"], each["count"]) for each in wrong
    ]
    errors = table(("activity", "error", "times", "of"), rows, left=(0, 1)) if rows else "No errors."
    return f"{titled(facts)}\n\n{errors}"
