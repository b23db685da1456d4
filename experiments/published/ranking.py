"""All detectors and our selected one on the same recordings of one placement, leaving one subject out."""

import gafade
from experiments.common import arguments, percent, print_table
from gafade.falls.published import PUBLISHED_DETECTORS
from gafade.falls.published.benchmark import cost_ms_per_hour

if __name__ == "__main__":
    given = arguments(__doc__, "data", placement="waist")
    data = gafade.load(given.data, placements=[given.placement])
    found = {name: gafade.evaluate(data, name, progress=False) for name in PUBLISHED_DETECTORS}
    run = gafade.select(data, progress=False)
    signals = [recording.signals[given.placement] for recording in data.recordings]
    cost = cost_ms_per_hour(run.detector.push, signals, data.rate_hz)
    found["**gafade select**"] = run.summary["held_out"] | {"cost_per_hour": cost}
    by_cost = sorted(found, key=lambda name: found[name]["cost_per_hour"])
    print(data)
    print_table(
        ["detector", "F", "95% interval", "false alarms per hour", "ms per hour", "rank by cost"],
        (
            [
                name,
                percent(each["f_score"]),
                " to ".join(map(percent, each["f_score_interval"])),
                f"{each['false_alarms_per_hour']:.1f}",
                each["cost_per_hour"],
                by_cost.index(name) + 1,
            ]
            for name, each in sorted(found.items(), key=lambda item: -item[1]["f_score"])
        ),
    )
