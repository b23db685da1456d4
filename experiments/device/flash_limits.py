"""Held-out macro F on HAPT within limits on memory, in integers on a Cortex-M0+, and what the code then takes."""

import numpy as np

import gafade
from experiments.activities.recognition import OPTIONS
from experiments.common import arguments, print_table
from gafade.activities.firmware.export import ActivityFirmware
from gafade.features.integer.features import USUAL_COUNTS

KB = 1024


def row(limits: str) -> list[str]:
    """The limits are in KB, as in 5:1 for flash and RAM. The sizes are those of the first seed."""
    flash, _, ram = limits.partition(":")
    options = {"max_flash_bytes": int(flash) * KB, "max_ram_bytes": int(ram) * KB if ram else None, **OPTIONS}
    runs = [
        gafade.select(data, cost="cortex-m0-integer", seed=seed, jobs=given.jobs, progress=False, **options)
        for seed in range(given.seeds)
    ]
    scores, chosen = [run.summary["held_out"]["f_score"] for run in runs], runs[0].summary["chosen"]
    footprint = ActivityFirmware(runs[0].detector, USUAL_COUNTS).footprint("cortex-m0")
    return [
        flash,
        ram,
        f"{np.mean(scores):.3f} ({min(scores):.3f} to {max(scores):.3f})",
        str(len(chosen["features"])),
        f"{chosen['flash_bytes']:,}, {chosen['ram_bytes']:,}",
        f"{footprint.flash_bytes:,}, {footprint.ram_bytes:,}",
    ]


if __name__ == "__main__":
    given = arguments(__doc__, "hapt", limits="3,4,5:1,6,8", seeds=3, jobs=2)
    data = gafade.load(given.hapt, window_s=OPTIONS["window_s"], rate_hz=OPTIONS["rate_hz"], progress=False)
    header = ["flash (KB)", "RAM (KB)", "held-out F", "features", "estimated flash, RAM", "compiled flash, RAM"]
    print_table(header, map(row, given.limits.split(",")))
