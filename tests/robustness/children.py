"""Running Python in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

PATIENCE = 120


def start(code):
    """The child can import the tests' modules. Its output and errors are piped."""
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    return subprocess.Popen(
        [sys.executable, "-u", "-c", code],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"},
    )


def finish(child):
    """The output of a child that must end well."""
    with child:
        try:
            output, errors = child.communicate(timeout=PATIENCE)
        finally:
            child.kill()
    assert child.returncode == 0, output + errors
    return output
