"""Set feederlab up in .venv, if that is not done yet, and use it. All it needs is Python.

python start.py run study=paper    any feederlab command
python start.py test [ARGS]        the tests
python start.py bench [ARGS]       the benchmarks
python start.py setup              only install, with all that the tests need
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extra: str) -> None:
    """Install the tested versions, unless this very list is installed already."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / f"installed-{extra or 'plain'}"
    digest = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing feederlab into {VENV}. That takes a few minutes, once.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = f".[{extra}]" if extra else "."
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", project], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's messages are above.")
    for done in {stamp, VENV / "installed-plain"}:
        done.write_text(digest)


def main(command: str = "", *words: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("feederlab needs Python 3.11 or later.")
    if not command:
        sys.exit(__doc__)
    install("test" if command in ("setup", "test", "bench") else "")
    if command == "setup":
        return
    module = {"test": ["pytest"], "bench": ["benchmarks"]}.get(command)
    if module:
        os.chdir(ROOT)
    call = [PYTHON, "-m", *(module or ["feederlab", command]), *words]
    if os.name == "nt":
        sys.exit(subprocess.call(call))
    os.execv(PYTHON, call)


if __name__ == "__main__":
    main(*sys.argv[1:])
