"""What was passed from Python, as from a notebook. It travels to workers by value."""

import functools
import pickle
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import cloudpickle

from feederlab.arms.user import references
from feederlab.arms.user.code import Code, File, Origin
from feederlab.arms.user.collecting import Collector
from feederlab.arms.user.fingerprint import Fingerprint
from feederlab.errors import InputError
from feederlab.support.digests import VERSION_DIGITS, digest

# What a function's own runs turned its fingerprint into, as by filling a cache, is no edit.
_BEFORE_ITS_RUNS: dict[str, str] = {}


def name_of(function: Any) -> str:
    while isinstance(function, functools.partial) and not hasattr(function, "__name__"):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    if name == "<lambda>":
        raise InputError("An arm goes by its function's name, and a lambda has none: use def.")
    return name


class InMemory(Origin):
    """Functions whose version is their fingerprint. Their text lacks the values around them."""

    def __init__(self, name: str, function: Any) -> None:
        self.name, self._function = name, function
        self._pickled = b""
        found = Fingerprint(function)
        self._digest = _BEFORE_ITS_RUNS.get(found.digest, found.digest)
        self._text = "\n\n".join(reversed(found.sources))
        self._modules = found.modules
        self.code = _needs_of(found)

    def version(self) -> str:
        return digest(self._digest, self.code.version)[:VERSION_DIGITS]

    def source(self) -> Code:
        text = self._text or "# Python kept no source of this function.\n"
        return replace(self.code, files={f"{self.name}.py": File(text.encode()), **self.code.files})

    def load(self) -> Any:
        if self._function is None:
            with self.code.importable():
                self._function = pickle.loads(self._pickled)
        return self._function

    def close(self) -> None:
        if self._function is not None:
            _BEFORE_ITS_RUNS[Fingerprint(self._function).digest] = self._digest

    def __getstate__(self) -> dict[str, Any]:
        if not self._pickled:
            self._pickled = self._by_value()
        return vars(self) | {"_function": None, "_modules": set()}

    def _by_value(self) -> bytes:
        by_value = cloudpickle.list_registry_pickle_by_value() | {"__main__"}
        modules = [m for m in self._modules if m.__name__ in sys.modules.keys() - by_value]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(self._function)
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to another process ({error}). Make what it "
                "refers to inside the function, or use ray=none."
            ) from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def _needs_of(found: Fingerprint) -> Code:
    """The code that a function needs outside memory: late imports, files and programs."""
    collector = Collector(Path.cwd())
    collector.add_imports(sorted(found.imports))
    collector.add_libraries(sorted(found.libraries))
    collector.add_references(references.in_values(dict(sorted(found.values.items()))))
    for source in found.sources:
        collector.add_references(references.in_python(source))
    return collector.collected()
