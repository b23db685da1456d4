"""Held-out F at shares of the cost, and held-out hypervolume: the search, its starting rankings alone, and baselines.

A set is `FILE` or `FILE:PLACEMENT`. Searches are kept in the cache folder, so delete a selector's files there after
changing it.
"""

import math
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import fmean

import numpy as np

import gafade
from experiments.common import arguments, nested_of, print_table, retune
from gafade.selection.choice.policy import Policy
from gafade.selection.fitness.evaluator import Evaluator
from gafade.selection.held_out.all_features import scores_of_all_features
from gafade.selection.held_out.fronts import NestedFronts
from gafade.selection.held_out.nested import NestedSearch
from gafade.selection.held_out.quality import held_out_hypervolume
from gafade.selection.held_out.work import OURS, FoldSearch, advance, keys_of
from gafade.selection.problem.front import Point, Score
from gafade.selection.problem.space import Mask
from gafade.selection.search.genetic import Search

SETS = "fallalld-wrist.parquet,umafall.zip:wrist,umafall.zip:ankle"
SHARES = (0.05, 0.1, 0.2, 0.4)
RANKINGS = "rankings"


class RankingsAlone(Search):
    """The masks that the search starts from, and no child."""

    def points(self, evaluator: Evaluator, seed: int, known: Mapping[Mask, Score] | None = None) -> Iterator[Point]:
        return islice(super().points(evaluator, seed, known), len(evaluator.guide.seeds))


def fronts(nested: NestedSearch, selector: str, cache: Path) -> NestedFronts:
    """A selector's front in each outer fold, filed under our name."""
    if not cache.exists():
        own = replace(nested, search=RankingsAlone()) if selector == RANKINGS else nested
        tasks = keys_of(own, [OURS if selector == RANKINGS else selector])[1:]
        cache.parent.mkdir(parents=True, exist_ok=True)
        cache.write_bytes(pickle.dumps([advance(own, task, FoldSearch(), math.inf)[1] for task in tasks]))
    searches = [FoldSearch(), *pickle.loads(cache.read_bytes())]
    return NestedFronts(nested.problem, {OURS: searches}, scores_of_all_features(nested)[0])


def figures(found: NestedFronts) -> list[float]:
    """The default's F and share of the cost, F at each limit, the hypervolume, and the seconds of searching."""
    policies = [Policy(), *(Policy(max_cost=share * found.whole[0]) for share in SHARES)]
    default, *limited = (found.held_out_f_score(policy) or 0.0 for policy in policies)
    share = fmean(choice.point.cost for choice in found.fold_choices(Policy())[0]) / found.whole[0]
    seconds = sum(fold.seconds for fold in found.folds())
    return [default, share, *limited, held_out_hypervolume(found, Policy(), OURS), seconds]


def rows() -> Iterator[list[str]]:
    by_selector: dict[str, list[np.ndarray]] = {selector: [] for selector in given.selectors.split(",")}
    for name in given.sets.split(","):
        file, _, placement = name.partition(":")
        nested = nested_of(gafade.load(given.folder / file, placements=placement or None), outer=given.outer)
        for selector, means in by_selector.items():
            runs = []
            for seed in range(given.seeds if selector == OURS else 1):
                cache = given.cache / f"{name}-{given.outer}-{selector}-{seed}-{given.tuning}.pickle"
                runs.append(figures(fronts(replace(nested, seed=seed), selector, cache)))
            means.append(np.mean(runs, axis=0))
            yield [name, selector, *shown(means[-1])]
    for selector, means in by_selector.items():
        yield ["mean", selector, *shown(np.mean(means, axis=0))]


def shown(values: np.ndarray) -> list[str]:
    return list(map(format, values, (".4f", ".1%", *[".3f"] * len(SHARES), ".4f", ".0f")))


if __name__ == "__main__":
    selectors = f"{OURS},{RANKINGS},greedy,l1,rfe,kbest-anova,kbest-chi2,kbest-mi,forest,all"
    options = {"seeds": 3, "outer": "loso", "cache": Path("results/hard_sets"), "tuning": ""}
    given = arguments(__doc__, "folder", sets=SETS, selectors=selectors, **options)
    retune(given.tuning)
    limits = (f"limit {share:.0%}" for share in SHARES)
    print_table(["data", "selector", "default", "its cost", *limits, "hypervolume", "seconds"], rows())
