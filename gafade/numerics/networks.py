"""Two small neural networks for two classes, on JAX and Optax. Importing this needs the `networks` extra."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from scipy.special import expit

from gafade.errors import InputError

try:
    import jax
    import jax.numpy as jnp
    import optax
except ImportError:
    raise InputError('A neural network needs JAX: pip install ".[networks]" in a checkout of gafade.') from None

Weights = list[tuple[Any, Any]]  # Each layer's weights and biases.
Dropout = Callable[[Any, int], Any]  # It takes a layer's outputs and its number.
_BATCH, _BATCH_TO_PREDICT = 32, 64
_ADAM = optax.adam(1e-3)


class Network(Protocol):
    """A frozen description, so that JAX compiles each one once."""

    @property
    def dropout(self) -> float:
        """The share of outputs that training drops."""

    def shapes(self) -> list[tuple[int, ...]]:
        """The shape of each layer's weights. The last two numbers are its inputs and its outputs."""

    def logits(self, weights: Weights, rows: Any, drop: Dropout) -> Any:
        """One for each row."""


@dataclass(frozen=True)
class Convolutional:
    """Two convolutions with tanh, with max-pooling by 2 and dropout between them, and one output."""

    length: int
    filters: int = 4
    width: int = 5
    dropout: float = 0.25

    def shapes(self) -> list[tuple[int, ...]]:
        left = (self.length - self.width + 1) // 2 - self.width + 1
        return [(self.width, 1, self.filters), (self.width, self.filters, self.filters), (left * self.filters, 1)]

    def logits(self, weights: Weights, rows: Any, drop: Dropout) -> Any:
        first = jnp.tanh(self._convolved(rows[:, :, None], *weights[0]))
        pooled = jnp.maximum(first[:, :-1:2], first[:, 1::2])
        second = jnp.tanh(self._convolved(drop(pooled, 0), *weights[1]))
        return _dense(second.reshape(len(rows), -1), weights[2])[:, 0]

    def _convolved(self, signal: Any, kernel: Any, bias: Any) -> Any:
        """As one product of matrices, which is quicker on a processor than a convolution with so few filters."""
        n = signal.shape[1] - self.width + 1
        shifted = jnp.concatenate([signal[:, at : at + n] for at in range(self.width)], axis=2)
        return shifted @ kernel.reshape(-1, self.filters) + bias


@dataclass(frozen=True)
class Branches:
    """Dense ReLU layers for each block of columns, and then a sigmoid layer and one output over all of them."""

    blocks: tuple[int, ...]
    branch: tuple[int, ...]
    head: int
    dropout: float

    def shapes(self) -> list[tuple[int, ...]]:
        own = [shape for columns in self.blocks for shape in pairwise((columns, *self.branch))]
        joined = len(self.blocks) * self.branch[-1] if self.branch else sum(self.blocks)
        return [*own, (joined, self.head), (self.head, 1)]

    def logits(self, weights: Weights, rows: Any, drop: Dropout) -> Any:
        ends, depth = [], len(self.branch)
        for block, values in enumerate(jnp.split(rows, np.cumsum(self.blocks)[:-1].tolist(), axis=1)):
            for layer in range(block * depth, (block + 1) * depth):
                values = drop(jax.nn.relu(_dense(values, weights[layer])), layer)
            ends.append(values)
        return _dense(jax.nn.sigmoid(_dense(jnp.concatenate(ends, axis=1), weights[-2])), weights[-1])[:, 0]


def _dense(values: Any, layer: tuple[Any, Any]) -> Any:
    return values @ layer[0] + layer[1]


def trained(network: Network, rows: np.ndarray, labels: np.ndarray, epochs: int, seed: int) -> Weights:
    """Adam on the binary cross-entropy, in batches of 32, from Glorot's uniform weights."""
    rng, rows, labels = np.random.default_rng(seed), rows.astype(np.float32), labels.astype(np.float32)
    weights: Weights = []
    for shape in network.shapes():
        limit = np.sqrt(6 / (np.prod(shape[:-2]) * (shape[-2] + shape[-1])))
        weights.append((rng.uniform(-limit, limit, shape).astype(np.float32), np.zeros(shape[-1], np.float32)))
    state = weights, _ADAM.init(weights), jax.random.key(seed)
    for _ in range(epochs):
        # The last batch is filled from the first, so that every batch has the shape that was compiled.
        for batch in np.resize(rng.permutation(len(rows)), (-(-len(rows) // _BATCH), _BATCH)):
            state = _step(network, state, rows[batch], labels[batch])
    return jax.device_get(state[0])


@partial(jax.jit, static_argnums=0)
def _step(network: Network, state: tuple[Weights, Any, Any], rows: Any, labels: Any) -> tuple[Weights, Any, Any]:
    weights, moments, key = state
    key, own = jax.random.split(key)

    def drop(values: Any, layer: int) -> Any:
        is_kept = jax.random.bernoulli(jax.random.fold_in(own, layer), 1 - network.dropout, values.shape)
        return values * is_kept / (1 - network.dropout)

    def loss(weights: Weights) -> Any:
        return optax.sigmoid_binary_cross_entropy(network.logits(weights, rows, drop), labels).mean()

    updates, moments = _ADAM.update(jax.grad(loss)(weights), moments)
    return optax.apply_updates(weights, updates), moments, key  # type: ignore[return-value]


def probabilities(network: Network, weights: Weights, rows: np.ndarray) -> np.ndarray:
    """Each row's probability of the second class."""
    shape = (-(-len(rows) // _BATCH_TO_PREDICT), _BATCH_TO_PREDICT, rows.shape[1])
    logits = [np.asarray(_logits(network, weights, batch)) for batch in np.resize(rows.astype(np.float32), shape)]
    return expit(np.concatenate(logits)[: len(rows)].astype(float))


@partial(jax.jit, static_argnums=0)
def _logits(network: Network, weights: Weights, rows: Any) -> Any:
    return network.logits(weights, rows, lambda values, _: values)
