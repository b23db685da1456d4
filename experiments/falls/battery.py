"""Held-out F against estimated battery life, for three sensors, on falls and on activities.

FOLDER holds sisfall.parquet and activities/hapt.parquet. The runs are kept in the cache folder, so delete it after
changing the code.
"""

from collections.abc import Iterator
from pathlib import Path

import gafade
from experiments.common import arguments, print_table

SETS = {"sisfall": ("sisfall.parquet", {"outer": 10}), "hapt": ("activities/hapt.parquet", {"outer": 5, "window_s": 3})}


def rows(name: str, sensor: str) -> Iterator[tuple[object, ...]]:
    path, hardware = given.folder / SETS[name][0], f"{sensor},{given.processor},225mAh"
    options = {"hardware": hardware, "seed": given.seed, **SETS[name][1]}
    out = given.cache / f"{name}-{sensor}-{given.processor}-{given.seed}"
    run = gafade.select(path, out=out, resume=True, jobs=given.jobs, progress=False, **options)

    def row(what: str, rate_hz: float, features: int, f_score: float, current_ua: float) -> tuple[object, ...]:
        days = run.hardware.battery.days(current_ua)
        return sensor, what, f"{rate_hz:g}", features, f"{f_score:.3f}", f"{current_ua:.3g}", f"{days:,.0f}"

    def of_choice(what: str, chosen: gafade.Run) -> tuple[object, ...]:
        own, score = chosen.summary["chosen"], chosen.summary["held_out"]["f_score"]
        return row(what, own["rate_hz"], len(own["features"]), score, own["current_ua"])

    yield of_choice("default", run)
    slowest = run.front.rate_hz.min()
    yield of_choice("lowest rate", run.choose(max_cost=1.1 * run.front.cost[run.front.rate_hz == slowest].max()))
    yield row("all features", run.data["rate_hz"], run.problem.width, run.all_features_score, run.everything.cost)
    currents = run.summary["chosen"]["devices"][0]["currents_ua"]
    notes.append(f"{sensor}: " + ", ".join(f"{consumer} {own:.3g}" for consumer, own in currents.items() if own))
    if run.hardware.sensor.counts_per_deg_s:
        chosen = run.summary["chosen"]
        total = sum(run.hardware.currents_ua(chosen["rate_hz"], True, chosen["cost_per_hour"]).values())
        notes.append(f"{sensor} with its gyroscope on: {total:.0f}, for {run.hardware.battery.days(total):.0f} days")


if __name__ == "__main__":
    defaults = {"sensors": "lis2dw12,lis3dh,lsm6ds3", "processor": "nrf52840", "seed": 0, "jobs": 2}
    given = arguments(__doc__, "folder", sets="sisfall,hapt", cache=Path("results/battery"), **defaults)
    for data in given.sets.split(","):
        notes: list[str] = []
        header = [f"sensor, on {data}", "choice", "rate (Hz)", "features", "held-out F", "µA", "days"]
        print_table(header, (row for sensor in given.sensors.split(",") for row in rows(data, sensor)))
        print("\nThe default's µA:", *notes, sep="\n- ")
