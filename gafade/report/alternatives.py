"""What is said of the rows beside the chosen one."""

from collections.abc import Mapping
from typing import Any

from gafade.text.names import short
from gafade.text.numbers import about, count, difference, percent, traits_text


def alternative_texts(summary: Mapping[str, Any]) -> dict[int, str]:
    """A sentence for each alternative, by its row. The summary of format version 3 has none."""
    score = "R²" if "quantity" in summary["data"] else "F"
    return {
        row["row"]: f"{row['reason'].capitalize()}: {_demands(row, summary)}. "
        f"Held-out {score} changes by {difference(row['difference'], row['difference_interval'])}"
        for row in summary.get("alternatives", ())
    }


def _demands(row: Mapping[str, Any], summary: Mapping[str, Any]) -> str:
    chosen = summary["chosen"]
    parts = [count(row["features"], "feature")]
    if len(summary["data"]["placements"]) > 1:
        parts[0] += f" on {count(len(row['placements']), 'sensor')} ({short(row['placements'])})"
    if row["setup"]:
        parts.append(traits_text(row["setup"]))
    if "battery_days" in row:
        parts.append(f"about {about(row['battery_days'])} days")
    elif chosen["cost"] and chosen["cost_unit"] != "features":
        times = row["cost"] / chosen["cost"]
        parts.append(f"{percent(times)} of this cost" if times < 2 else f"{times:,.1f} times this cost")
    return ", ".join(parts)
