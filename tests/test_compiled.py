import subprocess
import sys

import pytest


@pytest.mark.slow
def test_a_cached_kernel_follows_a_change_in_any_file_that_it_calls(tmp_path):
    head = "from gafade.numerics.compiled import compiled\n"
    (tmp_path / "middle.py").write_text(f"{head}from inner import low\n@compiled\ndef middle():\n    return low()\n")
    (tmp_path / "outer.py").write_text(f"{head}from middle import middle\n@compiled\ndef top():\n    return middle()\n")

    def result_with(value):
        (tmp_path / "inner.py").write_text(f"{head}@compiled\ndef low():\n    return {value}\n")
        code = "from outer import top; print(top(), len(top.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, text=True).split()

    assert [result_with(1), result_with(1), result_with(20)] == [["1", "0"], ["1", "1"], ["20", "0"]]
