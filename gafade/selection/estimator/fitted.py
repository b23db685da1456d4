"""What a fitted selector keeps of its search, so that it can show its front and take another point of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Protocol

from gafade.errors import InputError
from gafade.selection.choice.policy import Candidates, Policy, require_row
from gafade.selection.problem.front import Point
from gafade.text.numbers import amount, count

if TYPE_CHECKING:
    from gafade.charts.chart import Chart

OPTIMISTIC = (
    "These are search scores, which are optimistic. For an honest one, cross-validate a Pipeline with the selector."
)


@dataclass(frozen=True, eq=False)
class FittedSearch:
    """A search's `candidates`, the `policy` of the selector's parameters, and the `chosen` point.

    `features` and `sensors` name each column and its sensor. Without costs, a mask costs its number of columns.
    """

    candidates: Candidates
    policy: Policy
    chosen: Point
    history: Sequence[tuple[int, Point]]
    evaluations: int
    features: Sequence[str]
    sensors: Sequence[str]
    score_name: str
    has_costs: bool

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of gafade 0.3.0 has another name for the candidates."""
        vars(self).update({"candidates" if name == "offer" else name: value for name, value in state.items()})

    def with_choice(self, row: int | None, given: dict[str, Any]) -> "FittedSearch":
        """The same with a row chosen, or the policy's point within some limits."""
        front = self.candidates.front
        if row is not None:
            require_row(row, len(front), given)
            return replace(self, chosen=front[int(row)])
        if given["min_recall"] and not any(point.recall for point in front):
            raise InputError("This search has no recall for `min_recall`. It needs the default estimator and scoring.")
        policy = replace(self.policy, **{name: limit for name, limit in given.items() if limit not in (None, math.inf)})
        conflict = policy.conflict(self.candidates)
        if conflict:
            raise InputError(conflict)
        return replace(self, chosen=policy.choose(self.candidates).point)

    def chart(self) -> "Chart":
        """The front, as a picture takes it."""
        from gafade.charts.chart import Chart, Mark, Row, headline

        (whole_cost, sensors) = self.candidates.whole
        front = list(self.candidates.front)
        rows = [
            Row(
                point.cost,
                point.score,
                list(dict.fromkeys(self.sensors[column] for column in point.mask)),
                [self.features[column] for column in point.mask],
                details=[f"Search score {point.score:.4g}, which is optimistic.", f"Costs {amount(point.cost)}."],
            )
            for point in front
        ]
        chosen = front.index(self.chosen)
        return Chart(
            f"{headline(rows[chosen], sensors > 1, whole_cost)}; search scores only",
            rows,
            chosen,
            Mark(f"Chosen: {self.chosen.score:#.3g}", self.chosen.cost, self.chosen.score),
            Mark(f"All {count(len(self.features), 'feature')}", whole_cost, None),
            "Cost" if self.has_costs else "Features",
            self.score_name,
            sensors > 1,
        )

    def html(self) -> str:
        """The view in a notebook."""
        from markupsafe import Markup

        from gafade.charts.explorer import drawn, explorer_html
        from gafade.charts.picture import draw_front

        size = f"{len(self.chosen.mask):,} of {count(len(self.features), 'feature')}"
        head = Markup("<p><b>GAFadeSelector</b> keeps {}, after scoring {:,} masks. {}</p>")
        chart = self.chart()
        front = explorer_html(chart, drawn(chart, draw_front, 100), "selector.choose({})".format)
        return str(head.format(size, self.evaluations, OPTIMISTIC) + front)


class HasFront(Protocol):
    """A `GAFadeSelector`."""

    _found: FittedSearch | None


def search_of(selector: HasFront) -> FittedSearch:
    """What a selector found. Anything else is refused."""
    if not hasattr(selector, "_found"):
        raise InputError(f"This takes a Run or a fitted GAFadeSelector, not a {type(selector).__name__}.")
    if selector._found is None:
        if hasattr(selector, "front_"):
            was = "was fitted by an earlier gafade, which did not keep enough"
        else:
            was = "is new"
        raise InputError(f"This selector {was}. Call its fit first.")
    return selector._found


Found = FittedSearch  # Its name in pickles of gafade 0.3.0.
