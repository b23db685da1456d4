"""A run's front as a chart, and the public picture of any front."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from matplotlib.axes import Axes

from gafade.charts.chart import Chart, Mark, Row, headline
from gafade.charts.cost_axis import add_second_scale
from gafade.charts.explorer import Drawn, drawn
from gafade.charts.picture import NARROW_SIZE, draw_front
from gafade.hardware.device import ESTIMATE
from gafade.report.listings import front_rows
from gafade.report.selectors import draw_selectors
from gafade.runs.result import Result
from gafade.selection.estimator.fitted import HasFront, search_of
from gafade.selection.held_out.intervals import pooled_scores
from gafade.task.summary import headline_of
from gafade.text.names import FRAME
from gafade.text.numbers import about, count, interval


def plot_front(run: Result | HasFront, *, ax: Axes | None = None) -> Axes:
    """The held-out score against the budget, with a line for each number of sensors, the chosen point and all features.

    A fitted `GAFadeSelector` has only search scores. A run of `compare` shows each selector's held-out score.
    """
    if not isinstance(run, Result):
        return draw_front(search_of(run).chart(), ax)
    if run.compared:
        return _with_days(run, draw_selectors(run, ax, _cost_label(run), run.score_names.long))
    return _draw(run, chart_of(run), ax)


def drawn_front(run: Result, dpi: int = 130) -> tuple[Chart, Drawn]:
    """The chart of our own search, and its picture."""
    chart = chart_of(run)
    return chart, drawn(chart, partial(_draw, run), dpi)


def drawn_for_phones(run: Result, chart: Chart) -> Drawn:
    """The same picture for a narrow screen. The page's heading stands in for its title."""
    return drawn(replace(chart, title=""), partial(_draw, run), 190, NARROW_SIZE)


def _draw(run: Result, chart: Chart, ax: Axes | None) -> Axes:
    return _with_days(run, draw_front(chart, ax))


def _rows_of(run: Result) -> Iterator[Row]:
    """Only the rows with as many sensors as the chosen one get an interval, since only theirs is drawn."""
    short = run.score_names.short
    for at, row in enumerate(front_rows(run)):
        bounds, details = None, []
        if row["held_out"] is not None:
            policy = run.row_policy(at)
            sentence = f"Held-out {short} {row['held_out']:.3f}"
            if policy.is_budget:
                sentence += " at this budget"
            if run.points[at].sensors == run.point.sensors:
                bounds = headline_of(pooled_scores(run.problem.units, run.fold_choices(policy)[1]))[1]
                sentence += f" (95% interval {interval(bounds)})"
            details.append(f"{sentence}.")
        details.append(f"Search {short} {row['search']:.3f}.")
        cost = about(row["cost"]) if run.settings.is_hourly else row["cost_text"]
        days = f": about {row['days_text']} days" if run.hardware else ""
        details.append(f"Costs {cost} {run.cost_text}{days}.")
        if run.memory:
            details.append(
                f"Takes {run.memory[at].flash_bytes:,} bytes of flash and {run.memory[at].ram_bytes:,} of RAM."
            )
        if row["alike"]:
            details.append(f"Alike in {len(run.folds())} folds: {row['alike']}.")
        figures = row["cost"], row["search"], row["sensors"], row["features"], row["held_out"]
        yield Row(*figures, bounds, row["setup"], details)


def chart_of(run: Result) -> Chart:
    """All that the picture of a run's front shows."""
    point, rows, has_sensors = run.point, list(_rows_of(run)), run.has_sensors
    chosen, held_out = run.chosen_row, run.held_out_scores()
    score, bounds = headline_of(held_out) if held_out else (point.score, None)
    of_all = run.all_features_score
    folds = " (inner folds)" * bool(held_out and run.all_held_out is None and not run.compared)  # An earlier release's.
    first_costs: dict[float, float] = {}
    for own in sorted(run.points, key=lambda own: own.cost) if run.problem.variants > 1 else ():
        first_costs.setdefault(run.traits(own)["rate_hz"], own.cost)
    title = headline(
        rows[chosen], has_sensors, 0 if run.hardware else run.everything.cost, "" if run.is_table else run.cost_per
    )
    if run.hardware:
        title += f" at {run.traits(point).get('rate_hz', run.data['rate_hz']):g} Hz"
        title += f", for about {about(run.battery_of(point)['battery_days'])} days"
    return Chart(
        title if run.source_name == FRAME else f"{run.source_name}: {title}",
        rows,
        chosen,
        Mark(f"Chosen: {score:.3f}", point.cost, score, bounds),
        Mark(f"All {count(run.problem.width, 'feature')}: {of_all:.3f}{folds}", run.everything.cost, of_all),
        _cost_label(run),
        run.score_names.long,
        has_sensors and run.whole[1] > 1,
        [(cost, f"{rate_hz:g} Hz") for rate_hz, cost in first_costs.items()] if len(first_costs) > 1 else (),
    )


def _cost_label(run: Result) -> str:
    if run.hardware:
        return f"Budget: mean current in µA, {ESTIMATE}"
    if run.cost_unit == "features":
        return "Budget: features"
    return f"Budget: {run.cost_unit} per {run.cost_per}"


def _with_days(run: Result, ax: Axes) -> Axes:
    if run.hardware:
        battery = run.hardware.battery
        add_second_scale(ax, "Estimated battery life (days)", battery.days, battery.most_current_ua)
    return ax
