"""Measuring the work of boosted trees, for a cost profile."""

from dataclasses import replace

import numpy as np

from gafade.device.calls import c_file
from gafade.device.targets import running
from gafade.models.base import Input
from gafade.models.boosted import GROWTH, Boosted
from gafade.task.profile import INTEGER, Profile

_FEATURES = 4
_PROGRAM = """#include <stdint.h>
#define GF_OUTPUTS {outputs}
{tables}
typedef {number} gf_value;
typedef {number} gf_score;
{model}
gf_value inputs[{features}];
gf_score outputs[GF_OUTPUTS];
void job(void) {{ gf_scores(inputs, outputs); }}
void (*const volatile jobs[])(void) = {{job}};
void entry(void) {{ jobs[0](); }}
"""


def with_models(profile: Profile) -> Profile:
    """The profile with the work for each tree, for each split that is passed, and for each output of a leaf."""
    shallow = _work_per_tree(profile, depth=2, outputs=4)
    per_split = (_work_per_tree(profile, depth=10, outputs=4) - shallow) / 8
    per_output = (_work_per_tree(profile, depth=2, outputs=12) - shallow) / 8
    costs = {"tree": shallow - 2 * per_split - 4 * per_output, "split": per_split, "leaf": per_output}
    return replace(profile, models={name: round(max(cost, 0), 1) for name, cost in costs.items()})


def _work_per_tree(profile: Profile, depth: int, outputs: int) -> float:
    """The trees are chains, which every row follows to the same depth."""
    rng, shape = np.random.default_rng(0), (GROWTH.rounds, GROWTH.leaves - 1)
    next_split = np.arange(1, GROWTH.leaves)
    next_split[depth - 1 :] = -1
    parameters = {
        "intercepts": np.zeros(outputs),
        "features": rng.integers(_FEATURES, size=shape),
        "thresholds": rng.normal(size=shape),
        "children": np.broadcast_to(next_split[:, None], (*shape, 2)),
        "steps": rng.integers(-100, 100, (GROWTH.rounds, GROWTH.leaves, outputs)),
    }
    model = Boosted(np.zeros(_FEATURES), np.ones(_FEATURES), parameters)
    source, number, dtype, scale = model.source(), "float", "<f4", 1.0
    if profile.is_integer:
        number, dtype, scale = "int32_t", "<i4", 2.0**-20
        source = model.in_integers([Input(scale, 2**30, 1, 0)] * _FEATURES).source()
    program = _PROGRAM.format(
        outputs=outputs, tables=c_file("tables.c"), number=number, model=source, features=_FEATURES
    )
    emulator = running({"main.c": program}, profile.name.replace(INTEGER, ""))
    emulator.write("inputs", (rng.normal(size=_FEATURES) / scale).astype(dtype), dtype)
    return emulator.run("job") / GROWTH.rounds
