import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX")
def test_workers_end_with_their_parent_even_if_they_never_had_work():
    script = (
        "import os, time; from gafade.workers.local import Workers\n"
        "list(Workers(3).run(max, 1, [(2,), (3,)])); time.sleep(1); os.kill(os.getpid(), 9)"
    )
    # This returns only once the workers, which share the pipes, have gone too.
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60).returncode == -9
