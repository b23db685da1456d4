"""Points as DataFrames."""

from collections.abc import Sequence

import pandas as pd

from gafade.selection.problem.front import Point

COLUMNS = ["search_f_score", "cost", "sensors", "features"]


def front_table(points: Sequence[Point], names: Sequence[str]) -> pd.DataFrame:
    """A row a point; `features` holds tuples of names."""
    rows = [(point.score, point.cost, point.sensors, tuple(names[column] for column in point.mask)) for point in points]
    return pd.DataFrame(rows, columns=COLUMNS)


def history_table(history: Sequence[tuple[int, Point]], names: Sequence[str]) -> pd.DataFrame:
    """The same, with the number of the evaluation that scored each point."""
    return front_table([point for _, point in history], names).assign(evaluation=[number for number, _ in history])
