"""Deciding over time on public sets: the filter, events, and the unknown.

FOLDER is that of `recognition`, whose cache folder is shared. Seconds are this process's, so they mean something
only with one job, and for runs that were not in the cache.
"""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from experiments.activities.recognition import DEVELOPED_ON, kept_run
from experiments.common import arguments, print_table

LONG_ACTIVITIES = ["walking*", "sitting", "standing", "laying"]
FILTERS = [(name, smooth_s) for name in DEVELOPED_ON for smooth_s in (0, "auto")] + [("hapt", "order")]
EVENTS = [("hapt", LONG_ACTIVITIES, 0.75), ("daphnet", ["no_freeze"], 0.75), ("daphnet", ["no_freeze"], 0.5)]


def held_out_of(name: str, kind: str, **options: Any) -> list[dict[str, Any]]:
    """Each seed's held-out scores, with its seconds."""
    scores = []
    for seed in range(given.seeds):
        started = time.process_time()
        run = kept_run(given, name, seed, kind, **options)
        scores.append({**run.summary["held_out"], "seconds": time.process_time() - started})
    return scores


def mean(scores: Sequence[dict[str, Any]], figure: str | Callable[[dict[str, Any]], float]) -> float:
    return float(np.mean([of_seed[figure] if isinstance(figure, str) else figure(of_seed) for of_seed in scores]))


def f_scores(scores: Sequence[dict[str, Any]]) -> str:
    values = [of_seed["f_score"] for of_seed in scores]
    return f"{np.mean(values):.3f} ({min(values):.3f} to {max(values):.3f})"


def filter_row(name: str, smooth_s: float | str) -> list[str]:
    scores = held_out_of(name, "default" if smooth_s == "auto" else f"smooth-{smooth_s}", smooth_s=smooth_s)
    return [
        name,
        str(smooth_s),
        f_scores(scores),
        f"{mean(scores, 'delay_s'):.1f}, {mean(scores, 'slow_delay_s'):.1f}",
        f"{mean(scores, lambda of_seed: of_seed['changes_shown'] / of_seed['changes']):.0%}",
        f"{mean(scores, 'changes_per_hour'):.0f} ({mean(scores, 'true_changes_per_hour'):.0f})",
        f"{mean(scores, 'mean_cost') / 1e6:.1f}",
        f"{mean(scores, 'seconds'):.0f}",
    ]


def event_row(name: str, background: list[str], overlap: float) -> list[str]:
    scores = held_out_of(name, f"events-{overlap}", background=background, overlap=overlap)
    return [
        name,
        str(overlap),
        f"{scores[0]['tp'] + scores[0]['fn']}",
        f_scores(scores),
        f"{mean(scores, lambda of_seed: of_seed['fn'] / of_seed['hours']):.1f}",
        f"{mean(scores, 'false_alarms_per_hour'):.1f}",
        f"{mean(scores, 'latency_s'):.1f}",
        f"{mean(scores, lambda of_seed: of_seed['early_hits'] / of_seed['tp']):.0%}",
        f"{mean(scores, 'covered_background_share'):.0%}",
    ]


def unknown_row(name: str) -> list[str]:
    scores = held_out_of(name, "unknown", unknown=0.05)
    unknown = [of_seed["unknown"] for of_seed in scores]
    shares = (f"{mean(unknown, key):.1%}" for key in ("rejected_share", "found_share"))
    return [name, *shares, f"{mean(unknown, 'auc'):.3f}", f_scores(scores), f"{mean(scores, 'seconds'):.0f}"]


if __name__ == "__main__":
    given = arguments(
        __doc__, "folder", sets=",".join(DEVELOPED_ON), seeds=3, jobs=1, cache=Path("results/recognition")
    )
    names = given.sets.split(",")
    timing = ["delay (s): median, 90%", "changes shown", "changes per hour (true)"]
    header = ["data", "--smooth", "macro F", *timing, "million instructions per hour", "seconds"]
    print_table(header, (filter_row(*case) for case in FILTERS if case[0] in names))
    errors = ["misses per hour", "false per hour", "latency (s)", "early hits", "background covered"]
    header = ["data", "overlap", "events", "event F", *errors]
    print_table(header, (event_row(*case) for case in EVENTS if case[0] in names))
    header = ["data", "known windows rejected", "left-out windows rejected", "AUC", "macro F", "seconds"]
    print_table(header, (unknown_row(name) for name in ("hapt", "dsads") if name in names))
