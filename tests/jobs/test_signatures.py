import inspect
import re
import subprocess
import sys
import typing

import pytest

import gafade

FUNCTIONS = [name for name in gafade.__all__ if inspect.isfunction(getattr(gafade, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_lists_its_options_with_their_types(name):
    for each in inspect.signature(getattr(gafade, name)).parameters.values():
        assert each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
        assert each.annotation is not each.empty


def test_the_jobs_agree_on_their_options():
    select, load, evaluate = (
        dict(inspect.signature(job).parameters) for job in (gafade.select, gafade.load, gafade.evaluate)
    )
    assert inspect.signature(gafade.compare) == inspect.signature(gafade.select)
    assert [name for name in load if evaluate.get(name) != load[name]] == [
        "window_s",
        "gyroscope",
        "spans",
        "gyroscope_units",
    ]
    assert [name for name in load if select[name] != load[name]] == ["data", "rate_hz"]  # There may be several.


@pytest.mark.parametrize("job", [gafade.select, gafade.load, gafade.evaluate, gafade.score, gafade.mobility])
def test_a_job_documents_each_option_and_names_itself_when_one_is_unknown(job):
    parameters = inspect.signature(job).parameters
    keywords = [name for name, each in parameters.items() if each.kind == each.KEYWORD_ONLY]
    assert re.findall(r"^(\w+) : ", job.__doc__, re.MULTILINE) == keywords
    assert set(typing.get_type_hints(job)) == {*parameters, "return"}
    with pytest.raises(TypeError, match=rf"^{job.__name__}\(\) .*'sede'"):
        job(*[None] * (len(parameters) - len(keywords)), sede=1)


def test_seven_options_come_first(cli):
    first = ["out", "placements", "max_sensors", "mounting", "hardware", "rate_hz", "table"]
    assert list(inspect.signature(gafade.select).parameters)[1:8] == first
    flags = dict.fromkeys(re.findall(r"--[a-z-]+", cli("select", "--help")[1]))
    assert " ".join(list(flags)[:8]) == "--out --placements --max-sensors --mounting --hardware --rate --table --help"


def packages_loaded_by(script, *arguments):
    script = f"import sys\ntry:\n    {script}\nfinally:\n    print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {name.split(".")[1] for name in done.stdout.splitlines()[-1].split() if name.startswith("gafade.")}


def test_the_selector_loads_only_selection():
    loaded = packages_loaded_by("from gafade import GAFadeSelector")
    assert loaded == {"selection", "models", "numerics", "progress", "errors", "text", "storage"}


def test_a_run_on_a_table_loads_nothing_about_recordings_or_falls(tmp_path):
    rows = [f"{at % 2},{at % 2 + at * 7 % 5 / 4},{at * 3 % 7}" for at in range(40)]
    (tmp_path / "t.csv").write_text("\n".join(["label,a,b", *rows]))
    arguments = "select", tmp_path / "t.csv", "--table", "--jobs", 1, "--out", tmp_path / "run"
    loaded = packages_loaded_by("from gafade.cli import main; main()", *arguments)
    assert "tables" in loaded
    assert loaded & {"recordings", "features", "cost", "device", "falls", "clinic"} == set()


def test_each_front_end_words_a_fix_in_its_own_way(cli, simulated_file, tmp_path):
    with pytest.raises(gafade.InputError, match="as in `window_s=3`") as raised:
        gafade.select(simulated_file, overlap=0.2, jobs=1, progress=False)
    assert [name for name, _ in raised.value.settings] == ["overlap", "window_s"]
    errors = cli("select", simulated_file, "--overlap", 0.2, "--jobs", 1, "--out", tmp_path)[2]
    assert "as in --window 3." in errors
