"""What a user's code takes from the machine: libraries and programs. They do not travel."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from importlib import metadata, util
from pathlib import Path
from typing import NamedTuple

from feederlab.errors import FeederlabError
from feederlab.support.digests import VERSION_DIGITS, digest

_SYSTEM = ("/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/", "/lib", "/usr/lib")
# Scripts are full of these words, and no solver is among them.
_UTILITIES = """
    awk basename bash cat chmod cmp cut dash date diff dirname echo env expr false file find flock
    free getopt grep groups head hostname install join kill last less link look make mkdir mktemp
    more nice nohup nproc paste print printf pwd readlink realpath reset rmdir script sed seq setsid
    shuf size sleep sort split stat stdbuf strings strip sum sync tail taskset tee test time timeout
    top touch true uname uniq view watch which write xargs yes
"""
_ASK_WHERE = """
import json, sys; del sys.path[0]
from importlib.util import find_spec
specs = filter(None, map(find_spec, sys.argv[1:]))
print(json.dumps({s.name: list(s.submodule_search_locations or [s.origin]) for s in specs}))
"""
_PATIENCE_SECONDS = 30


@cache
def _installed_folders() -> tuple[Path, ...]:
    paths = sysconfig.get_paths()
    folders = [
        *site.getsitepackages(),
        site.getusersitepackages(),
        paths["stdlib"],
        paths["purelib"],
    ]
    return (*(Path(folder).resolve() for folder in folders), Path(__file__).resolve().parents[2])


@cache
def is_installed(path: str) -> bool:
    """Whether a file is of Python, of a library or of feederlab, which every worker has."""
    return any(map(Path(path).resolve().is_relative_to, _installed_folders()))


def places_of(modules: Iterable[str], python: str | None = None) -> dict[str, list[Path]]:
    """The file, or the folders, of each top-level module that this Python or another can import."""
    names = [n for n in modules if n not in {*sys.stdlib_module_names, "feederlab", "__main__", ""}]
    found: dict[str, list[str]] = {}
    if python and names:
        with contextlib.suppress(OSError, ValueError, subprocess.SubprocessError):
            found = json.loads(_output_of(python, "-c", _ASK_WHERE, *names))
    for name in () if python else names:
        with contextlib.suppress(ImportError, ValueError):
            if spec := util.find_spec(name):
                found[name] = list(spec.submodule_search_locations or [spec.origin or ""])
    return {
        name: [Path(os.path.abspath(p)) for p in places if p and os.path.exists(p)]
        for name, places in found.items()
    }


def _output_of(*command: str) -> str:
    return subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=_PATIENCE_SECONDS
    ).stdout


class Library(NamedTuple):
    """An installed library. `build` is its version, with a digest if no index vouches for it."""

    name: str
    version: str
    build: str

    @property
    def is_feederlabs(self) -> bool:
        """Whether feederlab needs it too. Its own upgrade would then outdate every run."""
        return self.name in _needed_by_feederlab()


def libraries_at(place: Path) -> list[Library]:
    """The libraries that installed this module or package. There are none for the user's own."""
    home, own = place.parent, re.compile(rf"(?m)^{re.escape(place.name)}[/,].*")
    name = _normalised(place.name)
    infos = sorted(home.glob("*.dist-info"))
    namesakes = [info for info in infos if _normalised(info.name.partition("-")[0]) == name]
    found = []
    for info in namesakes or infos:
        library = metadata.Distribution.at(info)
        files = sorted(own.findall(library.read_text("RECORD") or ""))
        if files or namesakes:
            build = library.version
            if not _is_for_libraries(home):
                build += f"+{_digest_of_code(place)}"
            elif library.read_text("direct_url.json"):  # from a folder, a file or a repository
                build += f"+{digest([f for f in files if '.pyc' not in f])[:VERSION_DIGITS]}"
            found.append(Library(_normalised(library.name), library.version, build))
    if not found and _is_for_libraries(home):  # Only pip and its like leave a dist-info.
        return [Library(name, "", _digest_of_code(place))]
    return found


def _is_for_libraries(folder: Path) -> bool:
    return is_installed(str(folder)) or folder.name in ("site-packages", "dist-packages")


def _digest_of_code(place: Path) -> str:
    files = [place] if place.is_file() else sorted([*place.rglob("*.py"), *place.rglob("*.so")])
    return digest(list(map(digest_of_file, files)))[:VERSION_DIGITS]


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.removesuffix(".py")).lower()


@cache
def _needed_by_feederlab() -> set[str]:
    needs = (need for need in metadata.requires("feederlab") or () if "extra ==" not in need)
    return {_normalised(re.split(r"[^\w.-]", need)[0]) for need in needs}


def is_a_python(program: str) -> bool:
    return bool(re.fullmatch(r"(python|pypy)[\d.]*t?", os.path.basename(program)))


def is_of_the_system(path: Path) -> bool:
    return str(path).startswith(_SYSTEM)


def is_a_mere_tool(path: Path) -> bool:
    """Python, whose version is only recorded, or a utility of the system."""
    is_a_utility = len(path.name) <= 2 or path.name in _UTILITIES.split()
    return is_a_python(path.name) or (is_a_utility and is_of_the_system(path))


def programs_on_the_path(words: Iterable[str]) -> Iterator[tuple[str, Path]]:
    """Each word that is a program, with its file."""
    names = set()
    for folder in os.get_exec_path():
        with contextlib.suppress(OSError):
            names.update(os.listdir(folder))
    for word in sorted(names.intersection(words)):
        if found := shutil.which(word):
            yield word, Path(os.path.abspath(found))


def linked_libraries(program: Path) -> list[Path]:
    """The shared libraries of a compiled file, but for the system's. It takes `ldd` to tell."""
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        linked = re.findall(r"=> (/.*) \(0x", _output_of("ldd", str(program)))
        paths = (Path(os.path.abspath(path)) for path in linked)
        return [path for path in paths if not is_of_the_system(path)]
    return []


def digest_of_file(path: Path | str) -> str:
    found = os.stat(path)
    return _digest_of(str(path), found.st_ino, found.st_size, found.st_ctime_ns)


@lru_cache(maxsize=4096)
def _digest_of(path: str, *stamp: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_of_program(program: str) -> str | None:
    """The digest of the file at this path, or of this name on the PATH, if there is one."""
    found = program if "/" in program else shutil.which(program)
    return digest_of_file(found) if found and os.path.isfile(found) else None


class InPlace(NamedTuple):
    """All that some code uses without a copy of it, as it was when the command was given.

    Attributes:
        libraries: By the module that is imported, and the Python that imports it.
        programs: The digest of each, by its name on the PATH or its path.
        files: The digest of each program and other file that the code names, by its name.
        digests: Of the programs, the other files and the variables, and of what those need.
    """

    libraries: Mapping[tuple[str, str | None], Sequence[Library]] = {}
    programs: Mapping[str, str] = {}
    files: Mapping[str, str] = {}
    digests: Sequence[str] = ()

    @property
    def identity(self) -> list[str]:
        """What belongs in a run's key. It has no path, so that it is the same anywhere."""
        builds = _builds(self.libraries.values())
        return [*(builds[name] for name in sorted(builds)), *self.digests]

    @property
    def versions(self) -> dict[str, str]:
        """The version of each library, for the record."""
        return {one.name: one.version for found in self.libraries.values() for one in found}

    @property
    def needs(self) -> dict[str, str]:
        """Each library and file as a reader would look for it, with what tells it from another."""
        builds = _builds(self.libraries.values())
        libraries = {f"{name} {build}": f"{name} {build}" for name, build in builds.items()}
        files = {**self.programs, **self.files}
        return libraries | {name: found[:VERSION_DIGITS] for name, found in files.items()}

    def on_this_machine(self) -> dict[str, str]:
        """What must be the same on every worker. Whatever is missing fails the runs that use it."""
        counted = (key for key, found in self.libraries.items() if _builds([found]))
        places = (p for name, python in counted for p in places_of([name], python).get(name, ()))
        libraries = _builds(self.libraries.values()) | _builds(map(libraries_at, places))
        programs = {name: digest_of_program(name) or was for name, was in self.programs.items()}
        return {f"library {name}": build for name, build in libraries.items()} | {
            f"program {name}": found[:VERSION_DIGITS] for name, found in programs.items()
        }

    def require_the_same_programs(self) -> None:
        """Refuse a program that was rebuilt during the study, whose runs would be mislabelled."""
        for name, was in self.programs.items():
            if digest_of_program(name) not in (None, was):
                raise FeederlabError(f"{name} has changed since the study began.")


def _builds(libraries: Iterable[Iterable[Library]]) -> dict[str, str]:
    return {one.name: one.build for found in libraries for one in found if not one.is_feederlabs}
