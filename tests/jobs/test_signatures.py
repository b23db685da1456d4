import inspect
import subprocess
import sys
from dataclasses import fields

import pytest

import gafade
from gafade.tables.read import TableColumns
from gafade.task.settings import Execution, Settings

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
    assert [name for name in load if evaluate.get(name) != load[name]] == ["gyroscope", "gyroscope_units"]
    assert [name for name in load if select[name] != load[name]] == ["data", "rate_hz"]  # There may be several.
    own = {each.name: each.default for kind in (Settings, Execution, TableColumns) for each in fields(kind)}
    del own["rates_hz"], own["thresholds_g"]
    assert set(select) == {*own, *load, "table", "daily"}
    assert [name for name, default in own.items() if select[name].default not in (default, None)] == []


def test_the_selector_loads_nothing_of_the_wearable_half():
    script = "import sys\nfrom gafade import GAFadeSelector\nprint(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "gafade.selection.selector" in modules
    assert [name for name in modules if name.startswith(("gafade.wearable", "gafade.runs", "gafade.storage"))] == []


def test_each_front_end_words_a_fix_in_its_own_way(cli, simulated_file, tmp_path):
    with pytest.raises(gafade.InputError, match="or 2 with `outer='none'`") as raised:
        gafade.select(simulated_file, subjects="sim0[12]", jobs=1, progress=False)
    assert raised.value.settings == (("outer", "none"),)
    errors = cli("select", simulated_file, "--subjects", "sim0[12]", "--jobs", 1, "--out", tmp_path)[2]
    assert "or 2 with --outer none." in errors
