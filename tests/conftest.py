import gc
import os
import re
from pathlib import Path

import matplotlib
import pytest
from matplotlib.figure import Figure
from support import QUICK, long_frame

import gafade
from gafade.cli import main

matplotlib.use("Agg")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests that are marked slow")
    parser.addoption("--last-skipped", action="store_true", help="run only the tests that the last run skipped")


def plain_id(item):
    return re.sub(r"@\w+$", "", item.nodeid)  # Without the group that pytest-xdist adds.


def pytest_terminal_summary(terminalreporter, config):
    if hasattr(config, "cache"):
        config.cache.set("gafade/skipped", list(map(plain_id, terminalreporter.stats.get("skipped", []))))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:  # One worker loads each real data set.
        if shared := {"umafall", "sisfall"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.xdist_group(max(shared)))
    if config.getoption("--last-skipped"):
        skipped = set(config.cache.get("gafade/skipped", []))
        items[:] = [item for item in items if plain_id(item) in skipped]


def pytest_collection_finish():
    """Looking for garbage among the libraries' objects, again and again, would take a good part of the time."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow"):
        pytest.skip("it is slow; make test-all runs it")


@pytest.fixture(scope="session", autouse=True)
def savefig():
    """Figures are built as ever, but turning them into pixels would take most of the time of saving a run."""
    with pytest.MonkeyPatch.context() as patch:
        real = Figure.savefig
        patch.setattr(Figure, "savefig", lambda _, file, **__: file.write(b"a picture"))
        yield real


@pytest.fixture(scope="session", autouse=True)
def one_job_by_default():
    """Starting workers takes longer than most searches here. The tests of workers ask for them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gafade.workers.local._MOST_BY_DEFAULT", 1)
        yield


@pytest.fixture(autouse=True)
def pictures(request, savefig, monkeypatch):
    if request.node.get_closest_marker("pictures"):
        monkeypatch.setattr(Figure, "savefig", savefig)


@pytest.fixture(scope="session")
def real():
    """Gives the path of a file of real recordings, or skips."""

    def path_of(name):
        folder = os.environ.get("GAFADE_DATA")
        if not folder or not (Path(folder) / name).exists():
            pytest.skip(f"GAFADE_DATA does not name a folder with {name}")
        return Path(folder) / name

    return path_of


@pytest.fixture(scope="session")
def umafall(real):
    return gafade.load(real("umafall.zip"))


@pytest.fixture(scope="session")
def sisfall(real):
    return gafade.load(real("sisfall.parquet"))


@pytest.fixture(scope="session")
def simulated():
    return gafade.simulate(5, ["waist", "wrist"], repeats=1, rate_hz=25)


@pytest.fixture(scope="session")
def simulated_file(simulated, tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "simulated.parquet"
    long_frame(simulated).to_parquet(path)
    return path


@pytest.fixture(scope="session")
def run(simulated):
    return gafade.select(simulated, **QUICK)


@pytest.fixture(scope="session")
def umafall_run(umafall):
    return gafade.select(umafall, evaluations=600, jobs=1, progress=False)


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and gives its exit code, standard output and standard error."""

    def call(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return (stopped.value.code, *capsys.readouterr())

    return call
