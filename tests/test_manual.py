"""The README, the manual and the notebooks, run as a reader would run them."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import pytest
import typer
from matplotlib import pyplot
from support import gafade_process

import gafade
from experiments import __main__ as experiments
from gafade.cli import app
from gafade.features import custom

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "experiments" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|csv \S+|toml \S+|python \S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
REAL = {"UMAFall.zip": "umafall.zip", "SisFall.zip": "sisfall-sample.zip"}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    if made := os.environ.get("GAFADE_DEMO"):  # CI has just run `make demo`.
        return Path(made)
    folder = tmp_path_factory.mktemp("demo")
    done = gafade_process("demo", cwd=folder)
    assert (done.returncode, "simulated data" in done.stdout) == (0, True), done.stderr
    return folder / "demo-run"


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=name_of)
@pytest.mark.slow
def test_examples_run(page, demo, cli, tmp_path, monkeypatch):
    """Every page starts where `make demo` ends. `make` itself, and installing, are what CI does to get here."""
    shutil.copytree(demo, tmp_path / "demo-run")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(custom, "REGISTERED", {})
    monkeypatch.setattr(gafade, "select", partial(gafade.select, evaluations=200, jobs=1))
    for simulation in ("simulate_activities", "simulate_gestures"):
        monkeypatch.setattr(gafade, simulation, smaller(getattr(gafade, simulation)))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for name, file in REAL.items():
        (tmp_path / name).symlink_to(Path(os.environ.get("GAFADE_DATA", "absent"), file).absolute())
    names, skipped = {}, []
    for kind, text in BLOCK.findall(page.read_text()):
        if " " in kind:
            (tmp_path / kind.split()[1]).write_text(text)
        elif kind == "python":
            exec(compile(text, page.name, "exec"), names)
        elif lacking := run_commands(text, cli):
            skipped.append(lacking)
    pyplot.close("all")
    if skipped:
        pytest.skip(f"the other examples ran, but some need {', '.join(skipped)}")


def smaller(simulate):
    """A demo simulates fewer people."""
    return lambda subjects=4, *more, repeats=1, **options: simulate(subjects, *more, repeats=repeats, **options)


def shortcuts(words):
    """A search runs with less effort, where its example leaves that open."""
    less = {"--evaluations": "200", "--outer": "2", "--jobs": "1"} if words[1] in ("select", "compare") else {}
    less |= {"--subjects": "0[1-6]"} if words[2:3] == ["UMAFall.zip"] else {}
    return [word for flag, value in less.items() if flag not in words for word in (flag, value)]


def run_commands(block, cli):
    """Stops where a line lacks real recordings or a compiler, since later lines build on it, and names what."""
    for line in block.replace("\\\n", "").splitlines():
        words = shlex.split(line, comments=True)
        if not words or words[0] in ("make", "pip", "source"):
            continue
        if absent := [word for word in words if word in REAL and not Path(word).exists()]:
            return f"{REAL[absent[0]]} in GAFADE_DATA"
        if words[0] == "cc" and not shutil.which("cc"):
            return "a C compiler"
        if words[0] == "gafade" and not {"|", "<", ">"} & set(words):
            code, _, errors = cli(*words[1:], *shortcuts(words))
            assert code == 0, f"{line}\n{errors}"
        else:
            subprocess.run(line, shell=True, check=True, capture_output=True)
    return None


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    for file, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES[2:] if f"({name_of(page)})" not in PAGES[0].read_text()] == []


def test_the_manual_and_the_list_of_experiments_name_them_all():
    in_manual = re.findall(r"python -m\s+experiments\s+(\w+)", "".join(page.read_text() for page in PAGES[2:]))
    assert set(in_manual) == set(re.findall(r"\| `(\w+)", PAGES[1].read_text())) == set(experiments.scripts())


@pytest.mark.parametrize("name", experiments.scripts())
def test_each_experiment_starts(name, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", [])
    try:
        with pytest.raises(SystemExit, match="0"):
            experiments.main([name, "--help"])
    except ModuleNotFoundError as error:
        if error.name.startswith(("gafade", "experiments")):
            raise
        pytest.skip(f"needs {error.name}")
    assert f"python -m experiments {name}" in capsys.readouterr().out


def test_the_manual_lists_the_whole_public_surface():
    api, commands = ((ROOT / "docs" / "reference" / name).read_text() for name in ("api.md", "cli.md"))
    assert [name for name in gafade.__all__ if f"`{name}" not in api or getattr(gafade, name) is None] == []
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")]
        assert [word for word in (f"gafade {name}", *flags) if word not in commands] == []


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_notebooks_run_and_draw(path, tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(path, as_version=4)
    quick = "(lambda job: lambda *data, **given: job(*data, **given | {'evaluations': 200, 'jobs': 1}))"
    less = f"import gafade\ngafade.select, gafade.compare = map({quick}, (gafade.select, gafade.compare))"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(less))
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_stored_with_their_pictures_and_stay_small(path):
    cells = [cell for cell in json.loads(path.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [output for output in outputs if output["output_type"] == "error" or output.get("name") == "stderr"] == []
    assert path.stat().st_size < 500_000


def test_the_wheel_holds_every_file_of_the_package(tmp_path):
    pytest.importorskip("hatchling")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    files = {
        path.relative_to(ROOT).as_posix() for path in (ROOT / "gafade").rglob("*.*") if "__pycache__" not in path.parts
    }
    assert files <= set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
