"""A front as HTML: its picture, with a button on each row. Jinja escapes every value, so users' text stays text."""

import base64
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import jinja2
from markupsafe import Markup
from matplotlib.axes import Axes

from gafade.charts import drawing
from gafade.charts.chart import Chart
from gafade.charts.picture import SIZE, places_in
from gafade.text.numbers import count


class Drawn(NamedTuple):
    """A chart's picture, and each row's place in it as percentages from the left and from the bottom."""

    png: bytes
    places: list[list[float]]


def drawn(chart: Chart, draw: Callable[[Chart, Axes], Axes], dpi: int = 130, size: drawing.Size = SIZE) -> Drawn:
    """The picture that a function makes of a chart."""
    axes: list[Axes] = []
    png = drawing.png(lambda ax: axes.append(draw(chart, ax)), size, dpi)
    return Drawn(png, (100 * places_in(axes[0], chart)).round(2).tolist())


@cache
def _template() -> jinja2.Template:
    loader = jinja2.PackageLoader("gafade.charts")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.get_template("explorer.html")


def explorer_html(chart: Chart, picture: Drawn, command: Callable[[int], str], narrow: Drawn | None = None) -> Markup:
    """A fragment that needs nothing else, and of which several can share a page. `command` chooses a row.

    A `narrow` picture takes the place of the other on a phone.
    """
    names = {name: at for at, name in enumerate(dict.fromkeys(name for row in chart.rows for name in row.features))}
    rows = [
        {
            "title": f"Row {at}{' (chosen)' * (at == chart.chosen)}"
            + f": {', '.join(row.sensors)}" * chart.has_sensors
            + f" at {row.setup}" * bool(row.setup),
            "details": " ".join(row.details),
            "features": [names[name] for name in row.features],
            "size": count(len(row.features), "feature"),
            "command": command(at),
        }
        for at, row in enumerate(chart.rows)
    ]
    image = base64.b64encode(picture.png).decode()
    narrow_image = narrow and base64.b64encode(narrow.png).decode()
    places = list(zip(picture.places, (narrow or picture).places, strict=True))
    content = {"rows": rows, "names": list(names), "places": places, "image": image, "narrow_image": narrow_image}
    return Markup(_template().render(chart=chart, **content))
