"""A user's function or module, as a config file names it in `_target_`."""

import contextlib
import importlib
from collections.abc import Mapping
from dataclasses import replace
from importlib import util
from pathlib import Path
from typing import Any

from feederlab.arms.user import references
from feederlab.arms.user.code import Code, File, Origin
from feederlab.arms.user.collecting import Collector, Listed
from feederlab.arms.user.installed import is_installed
from feederlab.errors import InputError, suggestion
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.secrets import revealed
from feederlab.support.tracebacks import error_text


class Target(Origin):
    """Code from a library's folder stays where it is, and every worker must have the same.

    `given` are the other keys of its config file, whose values may name files.
    """

    def __init__(
        self, target: Any, config_dir: Path, given: Mapping[str, Any], listed: Listed
    ) -> None:
        if not (isinstance(target, str) and all(map(str.isidentifier, target.split(".")))):
            raise InputError(
                f"_target_={target!r} is not allowed: it must look like nearest.solve."
            )
        self.name, self._top = target, target.partition(".")[0]
        self._loaded: Any = None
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
        self.code = collector.collected()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_loaded": None}

    def version(self) -> str:
        source = self.source()
        return digest(self.name, source.digest, source.in_place.identity)[:VERSION_DIGITS]

    def source(self) -> Code:
        if not self._in_library:
            return self.code
        home = _home_of(self._top, None)
        paths = [*home.glob(f"{self._top}.py"), *sorted(home.glob(f"{self._top}/**/*.py"))]
        files = {p.relative_to(home).as_posix(): File(p.read_bytes()) for p in paths}
        return replace(self.code, files=files | dict(self.code.files))

    def definition(self) -> dict[str, Any]:
        return {"_target_": self.name, **({"files": self._listed} if self._listed else {})}

    def load(self) -> Any:
        if self._loaded is None:
            try:
                with self.code.importable():
                    self._loaded = self._made_of(_located(self.name))
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                raise InputError(f"{self._top} cannot be imported:\n{error_text(error)}") from None
        return self._loaded

    def _made_of(self, found: Any) -> Any:
        return found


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
