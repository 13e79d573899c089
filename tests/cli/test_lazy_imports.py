"""What a command does not need, it does not load."""

import subprocess
import sys

import pytest

from helpers import BALTIC

HEAVY = {"numpy", "numba", "pandas", "pyarrow", "scipy", "matplotlib", "hydra", "ray", "mlflow"}


def loaded_by(*words):
    script = (
        "import sys\n"
        "from feederlab.cli.main import main\n"
        "try:\n"
        f"    main({list(map(str, words))})\n"
        "finally:\n"
        "    print('\\n', *sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    return HEAVY.intersection(done.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("words", "needed"),
    [
        (["--help"], set()),
        (["run", "n_port=5"], {"numpy", "hydra"}),
        (["solve", BALTIC, "--metric", "great-circle", "--d-max", "1"], {"numpy"}),
    ],
)
def test_a_command_loads_only_what_it_needs(words, needed):
    assert loaded_by(*words) == needed
