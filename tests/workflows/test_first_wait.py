"""With an empty cache: what is compiled, by how many processes, and that the user is told."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import njit

from feederlab.support.jit import entry, inline, not_inlined
from helpers import QUIET, feederlab, rows, write

pytestmark = pytest.mark.slow

SAID = "Compiling. That takes some seconds, once on each machine."


@pytest.fixture
def empty_cache(tmp_path):
    return os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}


def compiled():
    return sorted(path.name.split(".")[1] for path in Path("cache").rglob("*.nbi"))


def test_solve_compiles_once_and_says_so(empty_cache, cli):
    points = np.random.default_rng(0).uniform(0, 100, (30, 2))
    ports = write("ports.csv", "name,x,y\n" + "".join(f"p{x},{x},{y}\n" for x, y in points))
    words = "solve", str(ports), "--d-max", "300"
    first, second = (feederlab(*words, env=empty_cache) for _ in range(2))
    assert (first.stderr.count(SAID), second.stderr.count(SAID)) == (1, 0)
    assert first.stdout == cli(*words)[1]


def test_a_study_compiles_while_ray_starts_and_says_so(empty_cache):
    done = feederlab(
        "run", "arms=[exact]", "n_ports=6", "seed=0,1", "out=a", *QUIET, env=empty_cache
    )
    assert done.stderr.count(SAID) == 1
    assert [row["proved"] is not None for row in rows("a")] == [True, True]
    assert compiled()
    assert not [name for name in compiled() if name.startswith(("anneal", "evolve"))]


def test_of_processes_that_need_a_kernel_at_once_only_one_compiles_it(empty_cache):
    script = write(
        "kernel.py",
        """
        import logging, time
        from pathlib import Path
        from numba.extending import overload
        from feederlab.support.jit import entry

        def one(): ...

        @overload(one)
        def slow_to_compile():
            time.sleep(1)
            return lambda: 1

        @entry
        def more(count):
            return count + one()

        logging.basicConfig(level=logging.INFO)
        print(more(1))
        """,
    )
    options = {"env": empty_cache, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    both = [subprocess.Popen([sys.executable, script], text=True, **options) for _ in range(2)]
    printed = [process.communicate()[0] for process in both]
    assert [text.splitlines()[-1] for text in printed] == ["2", "2"]
    assert "".join(printed).count(SAID) == 1


KERNEL = """
import logging
from feederlab.support.jit import entry

@entry
def more(count):
    return count + 1

logging.basicConfig(level=logging.INFO)
print(more(1))
"""


def compiles(environment, **options):
    done = subprocess.run(
        [sys.executable, "mine/kernel.py"], env=environment, capture_output=True, **options
    )
    assert (done.returncode, done.stdout) == (0, b"2\n"), done.stderr
    return SAID.encode() in done.stderr


def test_a_damaged_cache_mends_itself(empty_cache):
    write("kernel.py", KERNEL)
    compiles(empty_cache)
    for pattern, share in (("*.nbi", 0.5), ("*.nbc", 0.5), ("*.nb?", 0)):
        for path in Path("cache").rglob(pattern):
            os.truncate(path, int(share * path.stat().st_size))
        compiles(empty_cache)
        assert all(path.stat().st_size for path in Path("cache").rglob("*.nb?"))
    assert not compiles(empty_cache)


def test_a_full_cache_only_costs_time(empty_cache):
    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    write("kernel.py", KERNEL)
    assert compiles(empty_cache | {"PYTHONDONTWRITEBYTECODE": "1"}, preexec_fn=no_room)
    assert compiles(empty_cache)


def test_numbas_own_functions_and_ours_can_call_each_other():
    @inline
    def doubled(count):
        return 2 * count

    @not_inlined
    def fourfold(count):
        return doubled(doubled(count))

    @njit
    def of_the_user(count):
        return fourfold(count) + 1

    @entry
    def kernel(count):
        return of_the_user(count) + fourfold(count) + doubled(count)

    assert (of_the_user(10), kernel(10)) == (41, 101)
