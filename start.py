"""Set feederlab up in .venv, if that is not done yet, and use it. All it needs is Python.

python start.py run study=paper    any feederlab command
python start.py test [--all]       the quick tests, or all of them
python start.py bench [ARGS]       the benchmarks
python start.py docs               the manual, as a site in site/
python start.py setup              only install, with all that the tests need, and compile
"""

import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / "bin/python")

# Those for which Ray and Numba have builds, and on which a solver's processes can be guarded.
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)
SYSTEMS = {"Linux": ("x86_64", "aarch64"), "Darwin": ("arm64",)}

# Each installation includes those before it. All but the first are extras of the package.
INSTALLATIONS = "plain", "docs", "test"
NEEDED_BY = {"setup": "test", "test": "test", "bench": "test", "docs": "docs"}


def why_not_here() -> str:
    """One sentence on why feederlab cannot run on this system, or "" if it can."""
    system, machine = platform.system(), platform.machine()
    if system == "Windows":
        return "feederlab does not run on Windows itself: run this in WSL, its Linux subsystem."
    if machine not in SYSTEMS.get(system, ()):
        name = "macOS" if system == "Darwin" else system
        return (
            "feederlab needs 64-bit Linux, or a Mac with Apple silicon and a Python built for "
            f"that, but this is {name} on {machine}."
        )
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        return "feederlab needs Python {}.{} to {}.{}, but this is {}.{}.".format(
            *OLDEST_PYTHON, *NEWEST_PYTHON, *sys.version_info[:2]
        )
    return ""


def install(extra: str) -> None:
    """Install the tested versions, unless this very list is installed already."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / f"installed-{extra}"
    digest = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing feederlab into {VENV}. That takes a few minutes, once.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = "." if extra == "plain" else f".[{extra}]"
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", project], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's messages are above.")
    for done in INSTALLATIONS[: INSTALLATIONS.index(extra) + 1]:
        (VENV / f"installed-{done}").write_text(digest)


def main(command: str = "", *words: str) -> None:
    refusal = why_not_here()
    if refusal:
        sys.exit(refusal)
    if not command:
        sys.exit(__doc__)
    install(NEEDED_BY.get(command, "plain"))
    if command == "setup":
        print("Compiling the solvers, unless that is done.", file=sys.stderr)
        sys.exit(subprocess.call([PYTHON, "-m", "feederlab.workflows.precompile"]))
    module = {"test": ["pytest"], "bench": ["benchmarks"], "docs": ["docs.tools"]}.get(command)
    if module:
        os.chdir(ROOT)
    os.execv(PYTHON, [PYTHON, "-m", *(module or ["feederlab", command]), *words])


if __name__ == "__main__":
    main(*sys.argv[1:])
