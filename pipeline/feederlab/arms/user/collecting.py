"""Finding all that a user's module or program loads or starts, by reading it.

The user's modules, and the files beside them, are copied and travel. Libraries, programs, and files
that are named by an absolute path stay where they are, and count by their version or their digest.
"""

import contextlib
import glob
import itertools
import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib import util
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.arms.user import installed, references
from feederlab.arms.user.code import Code, File
from feederlab.arms.user.installed import InPlace
from feederlab.arms.user.references import References
from feederlab.arms.user.words import checked_words
from feederlab.errors import InputError
from feederlab.support.digests import digest
from feederlab.support.limits import MAX_FILE_BYTES
from feederlab.support.secrets import revealed

SCRIPTS = (".py", ".sh", ".bash", ".js", ".jl", ".pl", ".r", ".rb", ".jar")
_CODE = (*SCRIPTS, ".so", ".dylib", ".class", ".c", ".cc", ".cpp", ".h", ".hpp", ".rs", ".pyx")
_COMPILED = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_OUTPUTS = (".log", ".out", ".pyc", ".nbi", ".nbc")
_NO_FILES = ("/dev/", "/proc/", "/sys/")
_MOST_FOLDERS, _LONGEST_PATH = 20, 1024


# For a program's modules, until its command or a script's first line names a Python.
ANY_PYTHON = ""


class Listed(NamedTuple):
    """The paths under an arm's keys `files`, which a study keeps, and `private_files`."""

    files: Sequence[Path] = ()
    private_files: Sequence[Path] = ()


def take_listed(content: dict[str, Any], folder: Path) -> Listed:
    """Take the lists of files out of a config file's keys."""
    found = {}
    for key in Listed._fields:
        names = checked_words(key, revealed(given)) if (given := content.pop(key, None)) else []
        found[key] = [folder / Path(name).expanduser() for name in names]
        if lacking := next((path for path in found[key] if not path.exists()), None):
            why = " A study keeps no copy of it, so put one there." if key != "files" else ""
            raise InputError(f"there is no {lacking.name} in {lacking.parent}.{why}")
    return Listed(**found)


class Collector:
    """Gathers files under their path from `root`. One outside it gets a folder of its own.

    `python` is the interpreter of its modules, if that is not this process.
    """

    def __init__(self, root: Path, python: str | None = None) -> None:
        self._root, self.python = Path(os.path.abspath(root)), python
        self._files: dict[str, File] = {}
        self._modules: dict[str, str] = {}
        self._outside: dict[Path, str] = {}
        self._libraries: dict[tuple[str, str | None], list[installed.Library]] = {}
        self._programs: dict[str, str] = {}
        self._digests: list[str] = []
        self._read: list[References] = []
        self._seen: set[Path] = set()  # It is shared with the collectors of what stays in place.
        self._bytes = 0

    def collected(self) -> Code:
        named = {}
        for name, path in list(self._named_in_place()):
            if path not in self._seen and not installed.is_a_mere_tool(path):
                with contextlib.suppress(OSError):  # What cannot be read cannot be loaded either.
                    named[name] = installed.digest_of_file(path)
                    self._digests.append(named[name])
                    self.add_needs_of(name, path)
        for name in {name for found in self._read for name in found.variables}:
            if (value := os.environ.get(name)) and not value.startswith("/"):  # A file has its own.
                self._digests.append(digest([name, value]))
        in_place = InPlace(self._libraries, self._programs, named, sorted(self._digests))
        return Code(dict(self._files), dict(self._modules), in_place)

    def add_listed(self, listed: Listed) -> list[str]:
        """Add an arm's listed files, and return the names of its `files` among the collected."""
        names, private = (list(map(self.add, paths)) for paths in listed)
        for chosen, is_kept in ((names, True), (private, False)):
            for name, file in self._files.items():
                if f"{name}/".startswith(tuple(f"{path}/" for path in chosen)):
                    self._files[name] = file._replace(is_kept=is_kept)
        return names

    def add_module(self, name: str, beside: Iterable[Path] = ()) -> bool:
        """A top-level module or package, from a folder `beside` or the root, if it is there."""
        of_a_copy = [*self._root.glob("outside-*/"), *self._root.glob("outside-*/src/")]
        for folder in [*beside, self._root, *of_a_copy] if name != "feederlab" else ():
            package = folder / name
            if (package / "__init__.py").is_file() or _is_namespace(package):
                places = [package]
            else:
                places = [*folder.glob(f"{name}.py"), *folder.glob(f"{name}.*so")]
            for place in places:
                self._add_module_at(name, Path(os.path.abspath(place)))
            if places:
                return True
        return False

    def add_imports(self, names: Iterable[str], beside: Sequence[Path] = ()) -> None:
        """Add each import as the user's module, wherever Python finds that, or as a library."""
        others = [n for n in names if n not in self._modules and not self.add_module(n, beside)]
        for name, place in self.add_libraries(others):
            if place.is_file() or any(place.rglob("*.py")):
                self._add_module_at(name, place)

    def add_libraries(self, names: Iterable[str]) -> list[tuple[str, Path]]:
        """Add libraries, and return the modules that are of no library, with their places."""
        python = sys.executable if self.python == ANY_PYTHON else self.python
        new = [name for name in names if (name, python) not in self._libraries]
        own = []
        for name, places in installed.places_of(new, python).items():
            for place in places:
                libraries = installed.libraries_at(place)
                self._libraries.setdefault((name, python), []).extend(libraries)
                own += [] if libraries else [(name, place)]
        return own

    def _add_module_at(self, name: str, place: Path) -> None:
        """A package from elsewhere comes with all its files, in the layout of its project."""
        is_outside = self._root not in place.parents
        if is_outside:
            self._prefix_of(place.parents[place.parent.name == "src"])
        copy = self._name(place, is_outside)
        self._modules.setdefault(name, copy.rpartition("/")[0])
        is_worked_in = any(f.is_relative_to(place) for f in (self._root, Path.cwd()))
        is_whole = copy.startswith("outside-") and not is_worked_in
        for path in _files_in(place) if place.is_dir() else [place]:
            if path.suffix in (".py", ".so") or (is_whole and path.suffix not in _OUTPUTS):
                self.add(path, is_outside)

    def add(self, path: Path, is_outside: bool = False) -> str:
        """A file with what it needs, or a whole folder. Returns its name among the files."""
        path = Path(os.path.abspath(path))
        name = self._name(path, is_outside)
        if path.is_dir():
            for inner in _files_in(path):
                self.add(inner)
        elif name not in self._files:
            self._bytes += path.stat().st_size
            if self._bytes > MAX_FILE_BYTES:
                raise InputError(
                    f"with {path}, its files pass {MAX_FILE_BYTES >> 20} MB. Install large files "
                    "on every machine, and name them by an absolute path."
                )
            content = path.read_bytes()
            self._seen.add(path)
            self._files[name] = File(
                content,
                executable=os.access(path, os.X_OK),
                origin=str(path),
                is_kept=path.suffix.lower() in _CODE or content.startswith((b"#!", *_COMPILED)),
                is_private=not path.stat().st_mode & 0o044,
            )
            self._follow(path, content)
        return name

    def _name(self, path: Path, is_outside: bool = False) -> str:
        if path.is_relative_to(self._root) and not is_outside:
            return path.relative_to(self._root).as_posix()
        home = next(filter(path.is_relative_to, self._outside), path.parent)
        return f"{self._prefix_of(home)}/{path.relative_to(home).as_posix()}"

    def _prefix_of(self, home: Path) -> str:
        return self._outside.setdefault(home, f"outside-{len(self._outside) + 1}")

    def _follow(self, path: Path, content: bytes) -> None:
        first_line = content.partition(b"\n")[0] if content.startswith(b"#!") else b""
        python, near = self.python, []
        if path.suffix == ".py" or b"python" in first_line:
            if python == ANY_PYTHON:
                self.python = _python_among(first_line.decode(errors="ignore").split(), python)
            found = references.in_python(content)
            self.add_references(found, path)
            near = [*found.texts, *_matches([found], self._folders_around(path))]
        elif first_line or (path.suffix.lower() in SCRIPTS and b"\0" not in content):
            text = content.decode(errors="ignore")
            self.add_references(references.in_a_script(text), path)
            near = [word.lstrip("/") for word in re.findall(r"[\w./-]+", text)]
        elif content.startswith(_COMPILED):
            linked = installed.linked_libraries(path)
            self._read.append(References(texts=list(map(str, linked))))
            near = [str(p.relative_to(self._root)) for p in linked if self._root in p.parents]
        for word, folder in itertools.product(dict.fromkeys(near), self._folders_around(path)):
            is_near = not (word.startswith(("/", "..")) or word.endswith(_OUTPUTS))
            if is_near and os.path.isfile(folder / word):
                self.add(folder / word)
        self.python = python

    def _folders_around(self, path: Path) -> list[Path]:
        """The starts of a file's relative paths: beside it, at the root, or in its project."""
        homes = [*self._outside, *self._root.glob("outside-*/")]
        above = (folder for folder in path.parents if any(map(folder.is_relative_to, homes)))
        return list(dict.fromkeys([path.parent, self._root, *above]))

    def add_references(self, found: References, source: Path | None = None) -> None:
        """Add a source's modules. What stays in place follows once all outputs are known."""
        self._read.append(found)
        beside = [source.parent] if source and not (source.parent / "__init__.py").exists() else []
        if found.extends_the_path:
            above = source.parents[:3] if source else ()
            near = (folder / text for folder in above for text in found.texts)
            beside += [*_folders([*found.texts, *near]), *above]
        self.add_imports(found.modules, beside)
        if found.starts_programs:
            words = (re.sub(r"/activate$", "/python", word) for word in found.words)
            self.python = _python_among(words, self.python)
            run = (module for word, module in itertools.pairwise(found.words) if word == "-m")
            names = (module.partition(".")[0] for module in run)
            self.add_imports(filter(str.isidentifier, names), _folders(found.texts))

    def add_needs_of(self, name: str, path: Path) -> None:
        """Add what a file that stays in place loads or starts, if it is code."""
        self._seen.add(path)
        with path.open("rb") as file:
            is_code = file.read(4).startswith((b"#!", *_COMPILED)) or path.suffix.lower() in SCRIPTS
        if not is_code or installed.is_of_the_system(path) or installed.is_a_python(path.name):
            return
        inner = Collector(path.resolve().parent, ANY_PYTHON)
        inner._seen = self._seen
        inner._follow(path.resolve(), path.read_bytes())
        needs = inner.collected()
        self._programs |= {name: installed.digest_of_file(path), **needs.in_place.programs}
        self._digests += [needs.version] if needs.files or needs.in_place.identity else []

    def _named_in_place(self) -> Iterator[tuple[str, Path]]:
        """Programs, and the files that are not written to, each with the name that finds it."""
        read, written = self._read, references.written_to(self._read)
        starts_programs = any(found.starts_programs for found in read)
        words = [word for found in read for word in found.words if starts_programs]
        yield from installed.programs_on_the_path(words)
        texts = dict.fromkeys([*(text for found in read for text in found.texts), *words])
        # A program starts in a scratch folder, and a function in the command's.
        folders = [*_folders(texts), *([Path.cwd()] if self.python is None else [])]
        for text in [*texts, *_matches(read, folders)]:
            if text in written or len(text) > _LONGEST_PATH or text.endswith(_OUTPUTS):
                continue
            for path in (os.path.expanduser(text), *(f"{f}/{text.lstrip('/')}" for f in folders)):
                is_a_file = path.startswith("/") and os.path.isfile(path)
                if is_a_file and os.path.getsize(path) and not path.startswith(_NO_FILES):
                    yield os.path.abspath(path), Path(os.path.abspath(path))


def _matches(read: Sequence[References], folders: Sequence[Path]) -> list[str]:
    """The paths that fit the patterns which are not written to, from any of the folders."""
    patterns = {p for found in read for p in found.patterns} - references.written_to(read)
    places = itertools.product(patterns, folders)
    return sorted({path for pattern, root in places for path in glob.glob(pattern, root_dir=root)})


def _python_among(words: Iterable[str], otherwise: str | None) -> str | None:
    named = (os.path.expanduser(word.removeprefix("#!")) for word in words)
    found = (shutil.which(word) for word in named if installed.is_a_python(word))
    return next(filter(None, found), otherwise)


def _folders(texts: Iterable[str | Path]) -> list[Path]:
    """The folders that texts name by an absolute path, in which other texts may name a file."""
    paths = (os.path.expanduser(text) for text in texts if len(str(text)) < _LONGEST_PATH)
    found = (Path(os.path.abspath(p)) for p in paths if os.path.isabs(p) and os.path.isdir(p))
    useful = (f for f in found if f.name and not installed.is_of_the_system(f / "x"))
    return list(dict.fromkeys(useful))[:_MOST_FOLDERS]


def _files_in(folder: Path) -> list[Path]:
    """The files under a folder, without hidden ones and those of a study."""
    found = []
    for parent, inner, names in os.walk(folder):
        inner[:] = (n for n in inner if not n.startswith((".", "__pycache__")))
        inner[:] = (n for n in inner if not os.path.isdir(f"{parent}/{n}/.written"))
        found += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(filter(Path.is_file, found))


def _is_namespace(folder: Path) -> bool:
    """A folder without __init__.py is a package only where no other module has its name."""
    if not any(folder.glob("*.py")) or folder.name in sys.stdlib_module_names:
        return False
    with contextlib.suppress(ImportError, ValueError):
        spec = util.find_spec(folder.name)
        return not (spec and spec.origin)
    return True
