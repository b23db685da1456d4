import json
import subprocess
import sys

import pytest

import gafade


def test_help_imports_nothing_heavy():
    script = (
        "import sys, gafade.cli\n"
        "try: gafade.cli.main(['select', '--help'])\n"
        "finally: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "--max-sensors" in done.stdout
    assert not {"numpy", "pandas", "numba", "sklearn", "matplotlib", "scipy", "pyarrow", "deap"} & set(
        done.stderr.split()
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--subjects", "sim05"], "has no falls"),
        (["--subjects", "nobody"], "no subject matches"),
        (["--placements", "nose"], "has no placement nose. It has waist, wrist"),
        (["--max-cost", "0.5"], "the cheapest costs"),
        (["--max-sensors", "0"], "--max-sensors"),
        (["--weights", "1,2"], "three numbers"),
        (["--outer", "1"], "--outer takes"),
        (["--classifier", "oracle"], "Use one of: lr"),
        (["--cost", "abacus"], "is no file"),
        (["--threshold", "50"], "no fall completes an event"),
        (["--evaluations", "0"], "at least 1"),
        (["--rate", "0"], "--rate"),
        (["--label", "y"], "go with --table"),
    ],
)
def test_a_mistake_exits_with_2_before_the_search_and_leaves_nothing(cli, simulated_file, tmp_path, arguments, message):
    code, out, errors = cli("select", simulated_file, "--out", tmp_path / "run", "--jobs", 1, *arguments)
    assert (code, out, message in errors, "Searching" in errors) == (2, "", True, False), errors
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    "command",
    [
        "inspect {0}",
        "select {0} --out {0}2 --jobs 1",
        "choose {0}",
        "report {0}",
        "detect {0} {0}",
        "export {0} --out {0}",
    ],
)
def test_a_missing_path_is_named(cli, tmp_path, command):
    code, _, errors = cli(*command.format(tmp_path / "absent").split())
    assert (code, "absent" in errors) == (2, True)


def test_inspect_shows_counts_and_guesses(cli, simulated_file):
    found = json.loads(cli("inspect", simulated_file, "--json")[1])
    assert (found["recordings"], found["falls"], found["subjects"], found["rate_hz"]) == (70, 20, 5, 25)
    assert "acceleration in g, inferred from gravity (--units)" in cli("inspect", simulated_file)[1]


def test_choose_lists_and_rewrites(cli, run, tmp_path):
    run.save(tmp_path)
    assert f"* {run.summary['chosen']['row']}" in cli("choose", tmp_path)[1]
    assert cli("choose", tmp_path, "--row", 0)[0] == 0
    assert gafade.Detector.load(tmp_path).features == run.front.features[0]
    assert cli("choose", tmp_path, "--row", 999)[0] == 2


def test_evaluate_prints_the_held_out_keys(cli, simulated_file):
    found = json.loads(cli("evaluate", simulated_file, "--detector", "kalman", "--json", "--jobs", 1)[1])
    assert {
        "f_score",
        "precision",
        "recall",
        "tp",
        "fp",
        "fn",
        "false_alarms_per_hour",
        "mean_f_score",
        "accuracy",
    } <= set(found)
