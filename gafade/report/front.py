"""A run's front as a chart, and the public picture of any front."""

from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator

from gafade.charts import drawing
from gafade.charts.chart import Chart, Mark, Row, headline
from gafade.charts.explorer import Drawn, drawn
from gafade.charts.picture import draw_front
from gafade.hardware.device import ESTIMATE
from gafade.hardware.parts import Battery
from gafade.report.listings import front_rows
from gafade.report.selectors import draw_selectors
from gafade.runs.result import Result
from gafade.selection.estimator.fitted import HasFront, search_of
from gafade.selection.held_out.intervals import pooled_scores
from gafade.task.summary import headline_of
from gafade.text.names import FRAME
from gafade.text.numbers import amount, count, interval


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
    return (chart := chart_of(run)), drawn(chart, partial(_draw, run), dpi)


def _draw(run: Result, chart: Chart, ax: Axes | None) -> Axes:
    return _with_days(run, draw_front(chart, ax))


def chart_of(run: Result) -> Chart:
    """Only the rows with as many sensors as the chosen one get an interval, since only theirs is drawn."""
    point, rows, has_sensors = run.point, [], run.has_sensors
    short = run.score_names.short
    for at, each in enumerate(front_rows(run)):
        bounds, details = None, []
        if each["held_out"] is not None:
            if run.points[at].sensors == point.sensors:
                bounds = headline_of(pooled_scores(run.problem.units, run.fold_choices(run.row_policy(at))[1]))[1]
            within = f" (95% interval {interval(bounds)})" if bounds else ""
            details.append(f"Held-out {short} {each['held_out']:.3f} at this budget{within}.")
        days = f": about {each['days_text']} days" * bool(run.hardware)
        details += [f"Search {short} {each['search_text']}.", f"Costs {each['cost_text']} {run.cost_text}{days}."]
        details += [f"Alike in {len(run.folds())} folds: {each['alike']}."] * bool(each["alike"])
        figures = each["cost"], each["search"], each["sensors"], each["features"], each["held_out"]
        rows.append(Row(*figures, bounds, each["setup"], details))
    chosen, held_out = run.points.index(point), run.held_out_scores()
    score, bounds = headline_of(held_out) if held_out else (point.score, None)
    of_all = run.all_features_score
    folds = " (inner folds)" * bool(held_out and run.all_held_out is None and not run.compared)  # An earlier release's.
    first_costs: dict[float, float] = {}
    for own in sorted(run.points, key=lambda own: own.cost) if run.problem.variants > 1 else ():
        first_costs.setdefault(run.traits(own)["rate_hz"], own.cost)
    title = headline(rows[chosen], has_sensors, 0 if run.hardware else run.everything.cost)
    if run.hardware:
        title += f" at {run.traits(point).get('rate_hz', run.data['rate_hz']):g} Hz"
        title += f", for about {amount(run.battery_of(point)['battery_days'])} days"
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
        return f"Budget: mean current in µA ({ESTIMATE}; log scale)"
    per = f" per {run.cost_per}" * (run.cost_unit != "features")
    return f"Budget: {run.cost_unit}{per} (log scale)"


def _with_days(run: Result, ax: Axes) -> Axes:
    if run.hardware:
        _mark_days(ax, run.hardware.battery)
    return ax


def _mark_days(ax: Axes, battery: Battery) -> None:
    """A second scale on top."""
    (low, high), top = ax.get_xlim(), ax.secondary_xaxis("top")
    shortest, longest = battery.days(high), battery.days(low)
    rounded = MaxNLocator(5) if longest < drawing.NARROW * shortest else LogLocator(subs=(1, 2, 5))
    days = [each for each in rounded.tick_values(shortest, longest * 1.0001) if shortest < each < longest]
    top.set_xticks(list(map(battery.most_current_ua, days)), [f"{each:,.6g}" for each in days])
    top.set_xticks([], minor=True)
    top.set_xlabel("Estimated battery life (days)")
