"""A user's files as they were read: part of a run's key, and all that a worker needs of them."""

import hashlib
import importlib
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from feederlab.support.atomic import replacing
from feederlab.support.digests import VERSION_DIGITS
from feederlab.support.locations import cache_folder


class File(NamedTuple):
    """`origin` is where it was read from, on the machine that gave the command."""

    content: bytes
    executable: bool = False
    origin: str = ""


@dataclass(frozen=True, eq=False)
class Code:
    """Files by their path from the config folder.

    Code always runs from a copy of these, so an edit during a study changes nothing, and what
    works on a laptop works on a node that has never seen the folder.

    Attributes:
        modules: The top-level modules among the files, each with the folder that holds it.
    """

    files: Mapping[str, File] = field(default_factory=dict)
    modules: Mapping[str, str] = field(default_factory=dict)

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
                    draft.write_bytes(file.content)
                    draft.chmod(0o755 if file.executable else 0o644)
            elif file.executable:
                path.chmod(0o755)

    @property
    def folder(self) -> Path:
        """This machine's copy."""
        return _importer(self).folder

    @contextmanager
    def importable(self) -> Iterator[None]:
        """Inside the block its modules can be imported. Other code's of the same name are not."""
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

    def load(self, module: str) -> ModuleType:
        with self.importable():
            return importlib.import_module(module)


@cache
def _importer(code: Code) -> "_Importer":
    try:
        folder = cache_folder() / "code" / code.digest
        code.write_to(folder)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="feederlab-code-"))
        code.write_to(folder)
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
        content, _, origin = self._file
        # Numba's cache goes by that path, and would miss an edit to an inlined function.
        is_here = b"cache" not in content and Path(origin).is_file()
        return compile(content, origin if is_here else self.path, "exec", dont_inherit=True)
