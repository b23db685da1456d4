"""Refusing a ColumnTransformer that would pick the wrong columns, or none, once a mask has removed some."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from sklearn.compose import ColumnTransformer
from sklearn.pipeline import FeatureUnion, Pipeline

from gafade.errors import InputError, listing
from gafade.selection.estimator.recognition import keeps_columns

_FIX = (
    "Pick columns with a function, such as sklearn.compose.make_column_selector on a DataFrame, or put the "
    "ColumnTransformer before the selector in a Pipeline."
)


def require_stable_columns(estimator: Any, names: Sequence[str], kept: Collection[int]) -> None:
    """`kept` holds the columns that are in every mask."""
    for transformer in _first_column_transformers(estimator):
        for step, _, columns in transformer.transformers:
            if callable(columns):
                continue
            if isinstance(columns, slice):
                ends = [end for end in (columns.start, columns.stop) if end]
            else:
                ends = None
            picked = np.atleast_1d(columns).tolist() if ends is None else ends
            where = f"Step {step!r} of the ColumnTransformer in `estimator` picks"
            if all(isinstance(column, str) for column in picked):
                safe = {names[column] for column in kept}
                removable = [name for name in picked if name not in safe]
                if removable:
                    raise InputError(
                        f"{where} {listing(removable)} by name, and a mask may remove any column that `keep` does "
                        f"not list. {_FIX}"
                    )
            elif not _deciding_columns(picked, len(names), ends is not None) <= set(kept):
                raise InputError(f"{where} columns by position, and positions change from mask to mask. {_FIX}")


def _deciding_columns(picked: list[Any], count: int, is_slice: bool) -> set[int]:
    """The columns that must stay, for some positions or the ends of a slice to keep their meaning."""
    if isinstance(picked[0], bool):
        return set(range(count))
    before = range(min(max(picked) + (not is_slice), count))
    return {*before, *range(max(count + min(min(picked), 0), 0), count)}


def _first_column_transformers(estimator: Any) -> Iterator[ColumnTransformer]:
    """Those that get a mask's own columns. After a step such as PCA, positions no longer refer to them."""
    if isinstance(estimator, ColumnTransformer):
        yield estimator
    elif isinstance(estimator, Pipeline):
        for _, step in estimator.steps:
            yield from _first_column_transformers(step)
            if not keeps_columns(step):
                break
    elif isinstance(estimator, FeatureUnion):
        for _, part in estimator.transformer_list:
            yield from _first_column_transformers(part)
    elif hasattr(estimator, "get_params"):  # Such as a grid search, or a voting classifier.
        parameters = estimator.get_params(deep=False)
        members = [member[1] for member in parameters.get("estimators") or () if isinstance(member, tuple)]
        for inner in (parameters.get("estimator"), parameters.get("regressor"), *members):
            yield from _first_column_transformers(inner)
