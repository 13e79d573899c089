"""The function that an arm's `_target_` names: in the config folder, or in an installed package."""

import contextlib
import importlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import util
from pathlib import Path
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.arms.user import references
from feederlab.arms.user.code import Code, File
from feederlab.arms.user.collecting import Collector, Listed
from feederlab.arms.user.function import FunctionSolver
from feederlab.arms.user.installed import is_installed
from feederlab.errors import InputError, suggestion
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.secrets import revealed
from feederlab.support.tracebacks import error_text


class TargetSolver(FunctionSolver):
    """Code from a library's folder stays where it is, and every worker must have the same."""

    def __init__(
        self, kind: Kind, target: Any, config_dir: Path, given: Mapping[str, Any], listed: Listed
    ) -> None:
        parts = target.split(".") if isinstance(target, str) else []
        if len(parts) < 2 or not all(map(str.isidentifier, parts)):
            raise InputError(
                f"_target_={target!r} is not allowed: it must look like nearest.solve."
            )
        self._target, self._top = target, parts[0]
        self._function: Callable[..., Any] | None = None
        collector = Collector(config_dir)
        self._in_library = False
        if not collector.add_module(self._top):
            home = _home_of(self._top, config_dir)
            self._in_library = is_installed(str(home / self._top))
            if self._in_library:
                collector.add_libraries([self._top])
            else:
                collector = Collector(home)
                collector.add_module(self._top)
        collector.add_references(references.in_values({k: revealed(v) for k, v in given.items()}))
        self._listed = collector.add_listed(listed)
        super().__init__(kind, target, collector.collected(), given)
        for key, paths in listed._asdict().items():
            if paths and key in self._takes:
                raise InputError(f"{key} lists the files of an arm. Rename that parameter.")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_function": None}

    def version(self) -> str:
        source = self.source()
        return digest(self._target, source.digest, source.in_place.identity)[:VERSION_DIGITS]

    def source(self) -> Code:
        if not self._in_library:
            return self.code
        home = _home_of(self._top, None)
        paths = [*home.glob(f"{self._top}.py"), *sorted(home.glob(f"{self._top}/**/*.py"))]
        files = {p.relative_to(home).as_posix(): File(p.read_bytes()) for p in paths}
        return replace(self.code, files=files | dict(self.code.files))

    def definition(self) -> dict[str, Any]:
        return {"_target_": self._target, **({"files": self._listed} if self._listed else {})}

    def function(self) -> Callable[..., Any]:
        if self._function is None:
            try:
                with self.code.importable():
                    self._function = _located(self._target)
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                raise InputError(f"{self._top} cannot be imported:\n{error_text(error)}") from None
        return self._function


def _home_of(name: str, config_dir: Path | None) -> Path:
    """The folder on Python's path that holds a top-level module."""
    with contextlib.suppress(ImportError, ValueError):
        if spec := util.find_spec(name):
            return Path(next(iter(spec.submodule_search_locations or [spec.origin or ""]))).parent
    beside = [path.stem for path in config_dir.glob("*.py")] if config_dir else []
    raise InputError(
        f"there is no module {name!r}, in the config folder or installed.{suggestion(name, beside)}"
    )


def _located(target: str) -> Any:
    found, *rest = target.split(".")
    value: Any = importlib.import_module(found)
    for name in rest:
        if (
            not hasattr(value, name)
            and hasattr(value, "__path__")
            and util.find_spec(f"{found}.{name}")
        ):
            importlib.import_module(f"{found}.{name}")
        if not hasattr(value, name):
            raise InputError(f"{found} has no {name!r}.{suggestion(name, dir(value))}")
        value = getattr(value, name)
        found = f"{found}.{name}"
    return value
