"""The choice of `--rate auto` on the same movements, as loggers of several rates would have recorded them."""

import gafade
from experiments.common import arguments, print_table


def row(logged_hz: float) -> list[object]:
    data = gafade.load(given.data, rate_hz=logged_hz, progress=False)
    summary = gafade.select(data, rate_hz="auto", outer=5, seed=given.seed, jobs=given.jobs, progress=False).summary
    chosen, held_out = summary["chosen"], summary["held_out"]
    setup = f"{chosen['rate_hz']:g} Hz, {chosen['threshold_g']:g} g"
    cost = f"{chosen['cost_per_hour'] / 1e6:.2f}"
    alike = held_out["folds_alike"]["rate_hz"]
    return [f"{logged_hz:g}", setup, len(chosen["features"]), cost, f"{held_out['f_score']:.3f}", alike]


if __name__ == "__main__":
    given = arguments(__doc__, "data", rates="50,100,200", seed=0, jobs=2)
    header = ["logged at (Hz)", "chosen", "features", "million per hour", "held-out F", "folds at that rate"]
    print_table(header, map(row, map(float, given.rates.split(","))))
