"""What every kind of model gives: probabilities in Python, a stored form, C in two arithmetics, and a price.

A model has one output, for the positive class, or one for each of its numbered classes. Its C defines

    static void gf_scores(const gf_value *features, gf_score *scores)

and may use GF_FEATURES and GF_OUTPUTS. A table is declared with GF_TABLE and read with GF_READ(to, from), which keeps
it in an AVR's flash. A score is a logit. In integers that is times `per_logit`. For a quantity, the one score is the
prediction in standard units, and there is only the C in floating point.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from gafade.errors import InputError
from gafade.numerics.fixed_point import ONE

CERTAIN = 10_000  # A probability of 1 in the integer code.
PER_DOUBLING = 256  # The integer score of a class rises by this when its odds double.


class Input(NamedTuple):
    """A feature as an integer. Its real value is the integer times `scale`, plus `offset`.

    No integer is larger in size than `most`. For usual samples the real value is at most `size`, and is off by at most
    `error`.
    """

    scale: float
    most: int
    size: float
    error: float
    offset: float = 0.0


class Work(NamedTuple):
    """What a model costs for one event or window: so much for each feature, and a fixed part."""

    per_feature: float
    constant: float = 0.0


class Shape(NamedTuple):
    """What a model's C takes and gives. Its integer inputs may be standardised into 16 bits already."""

    features: int
    outputs: int
    is_integer: bool
    is_standardised: bool = False


class Size(NamedTuple):
    """What a model's C consists of: `pieces` whose bytes were measured, tables, and the integer `kernels` it calls.

    It `standardises` if its integer code needs such inputs. `advice` says what makes it smaller.
    """

    pieces: Mapping[str, int]
    table_bytes: int = 0
    kernels: tuple[str, ...] = ()
    standardises: bool = False
    advice: str = "`classifier='lr'`"


class IntegerModel(ABC):
    """A model on integer inputs. `scores` gives exactly the bits of its C `source`, which calls the `kernels`."""

    kernels: tuple[str, ...] = ()

    @abstractmethod
    def scores(self, inputs: np.ndarray) -> np.ndarray:
        """The scores, of shape (rows, outputs), of inputs of shape (rows, features)."""

    @abstractmethod
    def source(self) -> str:
        """The C of `gf_scores`."""

    def guarantee(self) -> str | None:
        """A sentence on the most that rounding can change, if that is known."""
        return None


@dataclass(frozen=True, eq=False)
class Model(ABC):
    """Standardises features by `mean` and `scale`, and then applies a classifier with these `parameters`.

    `kind` is the name in a stored detector, and `title` is for a reader. The C of a kind that `grows` depends on
    its training data in size.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    grows: ClassVar[bool] = False

    mean: np.ndarray
    scale: np.ndarray
    parameters: dict[str, Any]

    @classmethod
    @abstractmethod
    def parameters_of(cls, estimator: Any, has_classes: bool) -> dict[str, Any]:
        """The numbers in a fitted estimator, as arrays, and lists and dicts of them."""

    @classmethod
    def regression_parameters_of(cls, estimator: Any, centre: float, spread: float) -> dict[str, Any]:
        """The same for a regressor. They give its prediction less the `centre` and over the `spread` of its target."""
        raise InputError(f"A model of {cls.title} cannot be exported. Select with `classifier='lr'`, cart or trees.")

    @abstractmethod
    def of_standardised(self, rows: np.ndarray) -> np.ndarray:
        """The `probabilities` of rows that are standardised already."""

    def probabilities(self, values: np.ndarray) -> np.ndarray:
        """Each row's probability of the positive class, or of every class. It does not depend on the other rows."""
        return self.of_standardised((values - self.mean) / self.scale)

    @cached_property
    def outputs(self) -> int:
        """1 for a positive class, or else the number of classes."""
        return self.probabilities(self.mean[None]).size

    @classmethod
    def from_dict(cls, content: Mapping[str, Any], features: int) -> Self:
        """Read what `to_dict` wrote, checking that it can score this many features."""
        model = cls(np.array(content["mean"], float), np.array(content["scale"], float), _arrays(content["parameters"]))
        if {len(model.mean), len(model.scale)} != {features} or not (model.scale > 0).all():
            raise InputError(f"its classifier does not fit its {features} features.")
        model.require_sound()
        if not np.isfinite(model.probabilities(model.mean[None])).all():
            raise InputError("its classifier holds a number that is not finite.")
        return model

    def require_sound(self) -> None:
        """Refuse stored parameters that could not have come from an estimator."""
        return

    def to_dict(self) -> dict[str, Any]:
        """Plain lists and numbers."""
        return _lists({"kind": self.kind, "mean": self.mean, "scale": self.scale, "parameters": self.parameters})

    @property
    def is_small(self) -> bool:
        """Whether its stored form is short enough to be laid out for reading."""
        return False

    @property
    def scores_are_probabilities(self) -> bool:
        """Whether its one score is a probability, in integers times `CERTAIN`, and not a logit."""
        return False

    @property
    def needs_standard_inputs(self) -> bool:
        """Whether its integer code needs inputs that are standardised into 16 bits."""
        return False

    @property
    def per_logit(self) -> float:
        """The integer score of a logit of 1. One score has 64 bits, and those of classes have 32."""
        return ONE if self.outputs == 1 else PER_DOUBLING / math.log(2)

    def source(self) -> str:
        """The C of `gf_scores` in floating point, for features that are not standardised."""
        raise self.refusal_to_export()

    def in_integers(self, inputs: Sequence[Input]) -> IntegerModel:
        """The same model for these inputs."""
        raise self.refusal_to_export()

    def refusal_to_export(self, title: str | None = None) -> InputError:
        """The error for a model that has no C."""
        return InputError(
            f"A model with {title or self.title} cannot be exported. Select with `classifier='lr'`, svm, cart or trees."
        )

    @classmethod
    def least_size(cls, shape: Shape) -> Size:
        """The size of the smallest model of this kind."""
        raise InputError(f"The memory of a model with {cls.title} is not known.")

    def size(self, shape: Shape) -> Size:
        """That of this one."""
        return self.least_size(shape)

    @classmethod
    def work(cls, costs: Mapping[str, float], outputs: int) -> Work:
        """Its price, given a profile's `costs` of single operations. By default it is that of a weighted sum."""
        return Work(outputs * costs["weight"])


class Fitting(NamedTuple):
    """What an estimator is made for: the inverse penalty `c`, a seed, and the size of its training data."""

    c: float
    seed: int
    rows: int
    columns: int
    classes: int


class Classifier(NamedTuple):
    """A value of the option `classifier`: what makes its scikit-learn estimator, and the kind of model that this gives.

    `unpriced_work` names work that can be far more than the kind's price. A `regressor` predicts a quantity.
    A model `is_graded` if its scores tell how sure it is, and `has_code` if it can be exported.
    """

    estimator: Callable[[Fitting], Any]
    kind: type[Model]
    has_penalty: bool = False
    unpriced_work: str = ""
    regressor: Callable[[Fitting], Any] | None = None
    is_graded: bool = True
    has_code: bool = True


def standard_units(target: np.ndarray) -> tuple[float, float]:
    """The centre and the spread of a quantity."""
    return float(target.mean()), float(target.std()) or 1.0


def _lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _lists(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_lists(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value


def _arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _arrays(item) for key, item in value.items()}
    if isinstance(value, list) and isinstance(value[0], dict):
        return [_arrays(item) for item in value]
    if isinstance(value, list):
        return np.array(value)
    return value
