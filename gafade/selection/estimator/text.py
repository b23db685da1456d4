"""Columns of text in a selector's input. Each is one feature, whose categories are one-hot encoded."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.compose import ColumnTransformer, make_column_selector
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import OneHotEncoder

from gafade.errors import InputError, listing
from gafade.progress import warn
from gafade.text import cell_values
from gafade.text.names import name_key


def has_text(X: Any) -> bool:
    """Whether a DataFrame or an array holds any strings. A pandas category counts, whatever its values."""
    if isinstance(X, pd.DataFrame):
        return any(_is_text(column) for _, column in X.select_dtypes(exclude=["number", "bool"]).items())
    is_array = isinstance(X, np.ndarray) and X.ndim == 2 and X.dtype.kind in "OU"
    return is_array and any(_is_text(pd.Series(column)) for column in X.T)


def without_text(X: Any) -> pd.DataFrame:
    """A frame in which each column of text has become numbers, or categories that are numbered from 0."""
    frame = pd.DataFrame(X).infer_objects().copy(deep=False)
    for at, (name, column) in enumerate(list(frame.items())):
        if _is_text(column):
            frame.isetitem(at, _converted(column, name))
    return frame


def _is_text(column: pd.Series) -> bool:
    return column.dtype == "category" or any(isinstance(cell, str) for cell in column.astype(object))


def with_words(X: Any) -> Any:
    """The same input with a word for each category, which no estimator can take for a quantity."""
    if not isinstance(X, pd.DataFrame):
        return X
    frame = X.copy(deep=False)
    for at, (_, column) in enumerate(X.items()):
        if column.dtype == "category":
            frame.isetitem(at, column.cat.rename_categories(lambda value: f"category {value}"))
    return frame


def _converted(column: pd.Series, name: object) -> Any:
    texts = column.astype(object).map(lambda cell: "" if pd.isna(cell) else str(cell).strip())
    texts = texts.mask(texts.map(cell_values.is_nothing).astype(bool))
    numbers = pd.to_numeric(texts, errors="coerce").astype(float)
    filled = int(texts.count())
    if not isinstance(column.dtype, pd.CategoricalDtype) and 2 * numbers.count() >= filled:
        words = texts[numbers.isna()].dropna().unique().tolist()
        mistyped = [word for word in words if not cell_values.is_word(word)]
        if mistyped:
            raise InputError(f"Column {name!r} holds numbers, but {mistyped[0]!r} is none. Correct it.")
        if words:
            warn(f"Column {name!r} holds numbers, so {listing(map(repr, words), 5)} is read as missing.")
        return numbers
    codes, categories = pd.factorize(texts.map(name_key, na_action="ignore"), sort=True)
    if len(categories) > cell_values.most_categories(filled):
        raise InputError(
            f"Column {name!r} has {len(categories):,} different texts in {filled:,} rows, which are too many for "
            "categories. If it holds identifiers, dates or notes, drop it. If it holds quantities, convert them."
        )
    return pd.Categorical.from_codes(codes, np.arange(len(categories), dtype=float))


def with_encoder(estimator: Any) -> Pipeline:
    """An estimator that takes such a frame. A missing category is the most frequent one."""
    encoder = make_pipeline(
        SimpleImputer(strategy="most_frequent"),
        OneHotEncoder(drop="if_binary", handle_unknown="ignore", sparse_output=False),
    )
    steps = [("text", encoder, make_column_selector(dtype_include="category"))]
    return make_pipeline(ColumnTransformer(steps, remainder="passthrough"), estimator)
