"""Finding the files that a user's module or program needs: those that it imports or names."""

import ast
import contextlib
import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import util
from pathlib import Path

from feederlab.arms.user.code import Code, File
from feederlab.errors import InputError
from feederlab.support.limits import MAX_FILE_BYTES

SCRIPTS = (".py", ".sh", ".bash", ".js", ".jl", ".pl", ".r", ".rb", ".jar")
_OUTPUTS = (".log", ".out", ".pyc", ".nbi", ".nbc")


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


class Collector:
    """Gathers files under their path from `root`. One outside it gets a folder of its own."""

    def __init__(self, root: Path) -> None:
        self._root = Path(os.path.abspath(root))
        self._files: dict[str, File] = {}
        self._modules: dict[str, str] = {}
        self._outside: dict[Path, str] = {}
        self._bytes = 0

    @property
    def code(self) -> Code:
        return Code(dict(self._files), dict(self._modules))

    def add_module(self, name: str, beside: Path | None = None) -> bool:
        """A top-level module or package, from the folder `beside` or the root, if it is there."""
        for folder in filter(None, [beside, self._root]):
            package = folder / name
            if (package / "__init__.py").is_file() or _is_namespace(package):
                files = [path for path in _files_in(package) if path.suffix in (".py", ".so")]
            else:
                files = [*folder.glob(f"{name}.py"), *folder.glob(f"{name}.*so")]
            if files and name != "feederlab":
                self._modules.setdefault(
                    name, self._name(Path(os.path.abspath(package))).rpartition("/")[0]
                )
                for path in files:
                    self.add(path)
                return True
        return False

    def add(self, path: Path) -> str:
        """A file with what it needs, or a whole folder. Returns its name among the files."""
        path = Path(os.path.abspath(path))
        name = self._name(path)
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
            self._files[name] = File(path.read_bytes(), os.access(path, os.X_OK), str(path))
            self._follow(path, self._files[name].content)
        return name

    def _name(self, path: Path) -> str:
        if path.is_relative_to(self._root):
            return path.relative_to(self._root).as_posix()
        home = next(filter(path.is_relative_to, self._outside), path.parent)
        prefix = self._outside.setdefault(home, f"outside-{len(self._outside) + 1}")
        return f"{prefix}/{path.relative_to(home).as_posix()}"

    def _follow(self, path: Path, content: bytes) -> None:
        first_line = content.partition(b"\n")[0] if content.startswith(b"#!") else b""
        words: list[str] = []
        if path.suffix == ".py" or b"python" in first_line:
            imported, words = _named_by_python(content)
            beside = None if (path.parent / "__init__.py").exists() else path.parent
            for name in imported:
                self.add_module(name, beside)
        elif first_line or (path.suffix.lower() in SCRIPTS and b"\0" not in content):
            words = [
                w.lstrip("/") for w in re.findall(r"[\w./-]+", content.decode(errors="ignore"))
            ]
        for word in dict.fromkeys(words):
            for folder in dict.fromkeys([path.parent, self._root]):
                with contextlib.suppress(OSError, ValueError):  # Most words are no path at all.
                    is_near = not (word.startswith(("/", "..")) or word.endswith(_OUTPUTS))
                    if (
                        is_near
                        and (folder / word).is_file()
                        and not Path(word).name.startswith(".")
                    ):
                        self.add(folder / word)


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*")):
        hidden = any(
            part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts
        )
        if path.is_file() and not hidden:
            yield path


def _is_namespace(folder: Path) -> bool:
    """A folder without __init__.py is a package only where no other module has its name."""
    if not any(folder.glob("*.py")) or folder.name in sys.stdlib_module_names:
        return False
    with contextlib.suppress(ImportError, ValueError):
        spec = util.find_spec(folder.name)
        return not (spec and spec.origin)
    return True


def _named_by_python(source: bytes) -> tuple[list[str], list[str]]:
    """The top-level modules that it imports, and its strings, any of which may name a file."""
    imported: list[str] = []
    strings: list[str] = []
    with contextlib.suppress(SyntaxError, ValueError):  # Importing it will say so, and better.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                imported += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                imported.append(node.module)
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                strings.append(node.value)
            elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
                strings.append(_joined_path(node))
    if b"import_module" in source or b"__import__" in source:
        imported += [text for text in strings if text.replace(".", "_").isidentifier()]
    return list(dict.fromkeys(name.partition(".")[0] for name in imported)), strings


def _joined_path(node: ast.expr) -> str:
    """The text "data/a.csv" for an expression such as `here / "data" / "a.csv"`."""
    if isinstance(node, ast.BinOp) and isinstance(node.right, ast.Constant):
        return f"{_joined_path(node.left)}/{node.right.value!s}".lstrip("/")
    return ""
