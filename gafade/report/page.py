"""report.html, and a run's view in a notebook. Jinja escapes every value, so users' text stays text."""

import base64
import shlex
from collections.abc import Callable
from functools import cache, partial

import jinja2
from markupsafe import Markup
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.charts.chart import Chart
from gafade.charts.explorer import Drawn, explorer_html
from gafade.report import listings, sentences
from gafade.report.alternatives import alternative_texts
from gafade.report.current import CURRENT_SIZE, plot_current
from gafade.report.errors import confusion_size, plot_errors, plot_subjects
from gafade.report.front import drawn_for_phones, drawn_front, plot_front
from gafade.report.learning import LEARNING_SIZE, plot_learning
from gafade.report.search import picks_size, plot_picks, plot_progress
from gafade.report.streams import EVENT_COLUMNS, event_cells
from gafade.runs.result import Result
from gafade.selection.held_out.work import OURS
from gafade.selection.scorers.classifiers import AUTO
from gafade.tables.task import OfRecordings
from gafade.task.settings import Settings
from gafade.task.summary import Summary
from gafade.text import numbers
from gafade.text.names import FRAME, joined, with_and
from gafade.text.options import Setting, split_at_settings

_FAULTS_SHOWN, _SUSPECTS_SHOWN = 300, 50


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("gafade.report")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {
        "about": numbers.about,
        "amount": numbers.amount,
        "count": numbers.count,
        "percent": numbers.percent,
        "with_and": with_and,
        "with_code": _with_code,
        "interval": numbers.interval,
        "names": partial(joined, separator=", "),
    }
    return environment


def _with_code(text: str) -> Markup:
    """A text with each setting that it names as code, in place of the backticks."""
    pieces = split_at_settings(text)
    return Markup().join(
        Markup("<code>{}</code>").format(piece) if at % 2 else piece for at, piece in enumerate(pieces)
    )


def overview_html(run: Result, sections: dict[str, list[str]]) -> str:
    """The summary and the front, as an HTML fragment."""
    comparison = listings.comparison_cells(run) if run.compared else None
    table = _templates().get_template("overview.html").render(sections=sections, comparison=comparison)
    return table + str(explorer_html(*drawn_front(run, 100), sentences.PYTHON_CHOICE))


def report_html(run: Result, summary: Summary, folder: str, front: tuple[Chart, Drawn]) -> str:
    """The whole page, which needs no other file and no network."""
    pictures = [_picture("The hypervolume of the front during the search", partial(plot_progress, run))]
    if held_out := summary["held_out"]:
        classes = len(held_out.get("classes", ()))
        pictures[:0] = [
            *(_picture(*each) for each in run.task.pictures(run)),
            *([_picture("Held-out scores by subject", partial(plot_subjects, run))] if held_out["by_subject"] else []),
            _picture(
                "Held-out errors", partial(plot_errors, run), confusion_size(classes) if classes else drawing.SIZE
            ),
            _picture("How often the outer folds picked each feature", partial(plot_picks, run), picks_size()),
        ]
    curve = summary.get("learning_curve")
    command = partial(sentences.choice_command, ".")  # The page's script puts in the folder where it then lies.
    numbers_of_front, texts_of_front = listings.front_columns(run, ", ")
    return (
        _templates()
        .get_template("report.html")
        .render(
            summary=summary,
            is_table=run.is_table,
            sections=sentences.sections(run.task, summary),
            caution=run.task.caution,
            has_sensors=run.has_sensors,
            columns=numbers_of_front | texts_of_front,
            score_of_all=run.all_features_score,
            is_all_held_out=run.all_held_out is not None,
            unused_settings=_unused_settings(run),
            row_note=listings.row_note(run),
            unit=run.cost_text,
            front=explorer_html(*front, command, drawn_for_phones(run, front[0])),
            alternatives={command(row): text for row, text in alternative_texts(summary).items()},
            features=run.task.sections(summary, str)["Features"],
            suspects_shown=_SUSPECTS_SHOWN,
            learning=_picture("The learning curve", partial(plot_learning, curve, run.score_names.short), LEARNING_SIZE)
            if curve
            else None,
            comparison=listings.comparison_cells(run) if run.compared else None,
            comparison_note=listings.comparison_note(run) if run.compared else None,
            fronts=_picture("The fronts of all selectors", partial(plot_front, run)) if run.compared else None,
            pictures=pictures,
            current=_picture("Where the current goes", partial(plot_current, run), CURRENT_SIZE)
            if run.hardware
            else None,
            false_alarms=_picture("Recall against false alarms", trade_off)
            if (trade_off := run.task.trade_off(run))
            else None,
            event_columns=EVENT_COLUMNS,
            event_cells=event_cells,
            faults_shown=_FAULTS_SHOWN,
            command=repeat_command(run, folder),
        )
    )


def _unused_settings(run: Result) -> set[str]:
    if not run.is_table:
        return set()
    unset = {name for name, value in run.settings.resolved().items() if value is None}
    return {*unset, *vars(OfRecordings()), "thresholds_g"}


def _picture(description: str, draw: Callable[..., Axes], size: drawing.Size = drawing.SIZE) -> dict[str, str]:
    image = drawing.png(lambda ax: draw(ax=ax), size, dpi=110)
    return {"description": description, "data": base64.b64encode(image).decode()}


def repeat_command(run: Result, folder: str) -> str:
    """The command or call that gives this run's front again, with every setting that a later default could change."""
    if run.data["format"] == "simulated" and run.data["source"] == "simulated data":
        flag, name = (" --activities", "simulate_activities") if run.settings.window_s else ("", "simulate")
        if run.settings.background:
            flag, name = " --gestures", "simulate_gestures"
        return f"gafade demo{flag} --out again   # or gafade.select(gafade.{name}(...), ...) with the settings below"
    usual = Settings(method=run.settings.method).resolved() | {"method": Settings().method}
    always = ("classifier", "evaluations", "c", "seed", *run.task.preset_settings)
    options = {key: value for key, value in run.settings.resolved().items() if key in always or value != usual[key]}
    options.pop("max_false_alarms", None)
    options |= {} if run.policy.max_false_alarms is None else {"max_false_alarms": run.policy.max_false_alarms}
    if "keep" in options:  # The command line takes no indices.
        options["keep"] = [run.problem.features[each] if isinstance(each, int) else each for each in options["keep"]]
    if options["c"] is None or not run.settings.learner.uses_c or run.settings.classifier == AUTO:
        del options["c"]
    if options["evaluations"] is None:
        del options["evaluations"]
    options = run.task.options_to_repeat(run, options, folder)
    sources = run.data.get("sources") or list(run.data.get("datasets", {"": run.data["source"]}).values())
    job = "select" if list(run.searches) == [OURS] else "compare"
    if FRAME in run.data["source"]:  # The command line cannot take it.
        keywords = (f"{key}={value!r}" for key, value in (run.data["reading"] | options).items())
        return f"gafade.{job}({', '.join(['data', *keywords])})"
    parts = ["gafade", job, *sources, "--out", "again"]
    parts += [word for source in run.data.get("daily", {}).get("sources", ()) for word in ("--daily", source)]
    for key, value in (run.data["reading"] | options).items():
        parts += Setting(key, value).as_arguments()
    return shlex.join(parts)
