"""A user's files as they were read: part of a run's key, and all that a worker needs of them."""

import hashlib
import importlib
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from feederlab.arms.user.installed import InPlace
from feederlab.support.atomic import replacing
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.locations import cache_folder
from feederlab.support.processes import private_folder


class File(NamedTuple):
    """A file's content, and how to treat it.

    Attributes:
        origin: Where it was read from, on the machine that gave the command.
        is_kept: Whether it may be stored. What is neither code nor listed may hold a secret.
        is_private: Whether only its owner may read it.
    """

    content: bytes
    executable: bool = False
    origin: str = ""
    is_kept: bool = True
    is_private: bool = False

    def write_to(self, path: Path) -> None:
        """Write a new file, whose mode is as narrow as the original's from the start."""
        path.touch((0o777 if self.executable else 0o666) & (0o700 if self.is_private else 0o777))
        path.write_bytes(self.content)


@dataclass(frozen=True, eq=False)
class Code:
    """Files by their path from the config folder.

    Code always runs from a copy of these, so an edit during a study changes nothing, and what
    works on a laptop works on a node that has never seen the folder.

    Attributes:
        modules: The top-level modules among the files, each with the folder that holds it.
        in_place: What it uses beside these files.
    """

    files: Mapping[str, File] = field(default_factory=dict)
    modules: Mapping[str, str] = field(default_factory=dict)
    in_place: InPlace = field(default_factory=InPlace)

    @cached_property
    def version(self) -> str:
        identity = self.in_place.identity
        return digest(self.digest, identity)[:VERSION_DIGITS] if identity else self.digest

    @cached_property
    def digest(self) -> str:
        content = hashlib.sha256()
        for name, file in sorted(self.files.items()):
            content.update(name.encode() + b"\0" + hashlib.sha256(file.content).digest())
        return content.hexdigest()[:VERSION_DIGITS]

    def write_to(self, folder: Path) -> None:
        for name, file in self.files.items():
            path = folder / name
            if not (path.is_file() and path.read_bytes() == file.content):
                path.parent.mkdir(parents=True, exist_ok=True)
                with replacing(path) as draft:
                    file.write_to(draft)
            elif file.executable:
                path.chmod(path.stat().st_mode | 0o100)

    @property
    def folder(self) -> Path:
        """The folder of this machine's copy."""
        return _importer(self).folder

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Make its modules importable in the block, and hide other code's of the same name."""
        importer = _importer(self)
        outer = importer.take_out()
        sys.modules.update(importer.loaded)
        sys.meta_path.insert(0, importer)
        try:
            yield
        finally:
            sys.meta_path.remove(importer)
            importer.loaded = importer.take_out()
            sys.modules.update(outer)

    @contextmanager
    def on_pythons_path(self) -> Iterator[None]:
        """Have any Python that is started in the block import these copies before any other."""
        before = os.environ.get("PYTHONPATH", "")
        folders = [str(self.folder / home) for home in dict.fromkeys(self.modules.values())]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [*folders, before]))
        try:
            yield
        finally:
            os.environ["PYTHONPATH"] = before

    def load(self, module: str) -> ModuleType:
        with self.importable():
            return importlib.import_module(module)


class Origin(ABC):
    """Where a user's function or problem is from: a config folder, or this process's memory.

    Attributes:
        name: What messages call it.
        code: What must be importable while it runs.
    """

    name: str
    code: Code

    @abstractmethod
    def load(self) -> Any:
        """The user's object, in this process."""

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def source(self) -> Code:
        """What a study keeps of it."""

    def definition(self) -> dict[str, Any]:
        """The keys of a config file that name it. There are none if `source` cannot be run."""
        return {}

    def close(self) -> None:  # noqa: B027
        """Called after its last use in this process."""


@cache
def _importer(code: Code) -> "_Importer":
    """The importer of a copy of the code. Only kept files go to the cache, which Numba reuses."""
    if all(file.is_kept for file in code.files.values()):
        with suppress(OSError):
            code.write_to(folder := cache_folder() / "code" / code.version)
            return _Importer(code, folder.resolve())
    code.write_to(folder := private_folder() / code.version)
    return _Importer(code, folder.resolve())


class _Importer:
    """A finder for sys.meta_path, and the modules that it has loaded."""

    def __init__(self, code: Code, folder: Path) -> None:
        self._code, self.folder = code, folder
        self.loaded: dict[str, ModuleType] = {}

    def take_out(self) -> dict[str, ModuleType]:
        names = [name for name in self._code.modules if name in sys.modules]
        if packages := tuple(f"{n}." for n in names if hasattr(sys.modules[n], "__path__")):
            names += [name for name in list(sys.modules) if name.startswith(packages)]
        return {name: sys.modules.pop(name) for name in names}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: Any = None
    ) -> ModuleSpec | None:
        if (top := name.partition(".")[0]) not in self._code.modules:
            return None
        spec = PathFinder.find_spec(name, path or [str(self.folder / self._code.modules[top])])
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            file = self._code.files.get(Path(spec.origin).relative_to(self.folder).as_posix())
            spec.loader = _Loader(name, spec.origin, file) if file else spec.loader
        return spec


class _Loader(SourceFileLoader):
    """Compiles under the file's own path, so that tracebacks and debuggers lead there."""

    def __init__(self, name: str, path: str, file: File) -> None:
        super().__init__(name, path)
        self._file = file

    def get_code(self, fullname: str | None) -> CodeType:
        content, origin = self._file.content, self._file.origin
        # Numba's cache goes by that path, and would miss an edit to an inlined function.
        is_here = b"cache" not in content and Path(origin).is_file()
        return compile(content, origin if is_here else self.path, "exec", dont_inherit=True)
