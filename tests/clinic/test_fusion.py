"""The three fusions and the networks behind them. All tables are simulated."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from sklearn.compose import make_column_transformer
from sklearn.ensemble import VotingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

from gafade import EarlyFusion, InputError, LateFusion, SlowFusion

BLOCKS = {"first": ["a", "b"], "second": ["c"], "third": ["d", "e"]}


def table(seed=0, rows=200):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(rows, 6)), columns=list("abcdef"))
    return X, np.where(X.a + X.c - X.e + rng.normal(0, 0.5, rows) > 0, "fell", "did not")


@pytest.fixture
def networks():
    pytest.importorskip("optax")
    from gafade.numerics import networks

    return networks


@pytest.mark.filterwarnings("ignore:Skipping check")
@pytest.mark.parametrize("kind", [EarlyFusion, LateFusion])
def test_scikit_learns_checks_pass(kind):
    check_estimator(kind())


def test_early_fusion_is_one_classifier_on_the_blocks_columns():
    X, y = table()
    expected = LogisticRegression().fit(X[list("abcde")], y).predict_proba(X[list("abcde")])
    np.testing.assert_allclose(EarlyFusion(BLOCKS, LogisticRegression()).fit(X, y).predict_proba(X), expected)


@pytest.mark.parametrize("voting", ["hard", "soft"])
def test_late_fusion_is_scikit_learns_vote(voting):
    X, y = table()
    own = [
        (name, make_pipeline(make_column_transformer(("passthrough", columns)), LogisticRegression()))
        for name, columns in BLOCKS.items()
    ]
    expected = VotingClassifier(own, voting=voting).fit(X, y).predict(X)
    assert LateFusion(BLOCKS, LogisticRegression(), voting).fit(X, y).predict(X).tolist() == expected.tolist()


@pytest.mark.parametrize(("blocks", "cause"), [({"x": ["z"]}, "'z'"), ([[9]], "9"), (["a"], "list of"), ({}, "empty")])
def test_unclear_blocks_are_refused(blocks, cause):
    with pytest.raises(InputError, match=cause):
        EarlyFusion(blocks).fit(*table())


def test_slow_fusion_learns_what_no_block_shows_alone(networks):
    (X, _), (new, _) = table(rows=600), table(1)
    y, new_y = X.a * X.c > 0, new.a * new.c > 0
    X.iloc[::20, 1] = np.nan
    model = SlowFusion(BLOCKS, dropout=0.1, epochs=150, random_state=0).fit(X, y)
    assert model.score(new, new_y) > 0.85 > 0.7 > LateFusion(BLOCKS).fit(X, y).score(new, new_y)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(model)).predict_proba(new), model.predict_proba(new))


def test_slow_fusion_depends_on_its_seed_alone(networks):
    X, y = table()
    first, again, other = (
        SlowFusion(BLOCKS, dropout=0.1, epochs=2, random_state=seed).fit(X, y).predict_proba(X) for seed in (0, 0, 1)
    )
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize("length", [30, 31])
def test_the_convolutional_network_is_the_published_one(networks, length):
    rng, network = np.random.default_rng(0), networks.Convolutional(length)
    weights = [(rng.normal(size=shape), rng.normal(size=shape[-1])) for shape in network.shapes()]

    def layer(values, kernel, bias):
        return np.tanh(np.hstack([signal.correlate(values, kernel[:, :, at], "valid") for at in range(4)]) + bias)

    def by_hand(row):
        pooled = layer(row[:, None], *weights[0])[:26].reshape(13, 2, 4).max(axis=1)
        return 1 / (1 + np.exp(-(layer(pooled, *weights[1]).ravel() @ weights[2][0] + weights[2][1])[0]))

    rows = rng.random((70, length))
    np.testing.assert_allclose(networks.probabilities(network, weights, rows), list(map(by_hand, rows)), atol=1e-4)


def test_without_jax_the_error_names_the_extra():
    script = (
        "import sys; sys.modules['jax'] = None; import gafade; X, y = [[0], [1]], [0, 1]\n"
        "gafade.LateFusion().fit(X, y); gafade.SlowFusion().fit(X, y)"
    )
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert 'InputError: A neural network needs JAX: pip install ".[networks]"' in errors
