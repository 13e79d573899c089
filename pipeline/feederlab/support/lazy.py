"""Imports that wait until they are used, so that `--help` and a mistyped command answer at once.

    with lazy_imports():
        import pandas as pd
        from feederlab.store.study import StoredStudy

Such a name can be called, and its attributes can be read. It cannot be a base class, stand in
`isinstance` or `except`, or be an annotation without quotes.
"""

import builtins
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import ModuleType, SimpleNamespace
from typing import Any

# There is one `__import__` for all threads, so only one of them may replace it at a time.
_REPLACING = threading.RLock()


class _Deferred:
    """Stands for what `import module`, or `from module import name`, will give."""

    def __init__(self, module: str, name: str | None = None) -> None:
        self.__module, self.__name = module, name
        self.__loaded: ModuleType | None = None

    def __imported(self) -> Any:
        if self.__loaded is None:
            self.__loaded = __import__(self.__module, fromlist=[self.__name] if self.__name else ())
        return getattr(self.__loaded, self.__name) if self.__name else self.__loaded

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self.__imported(), attribute)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.__imported()(*arguments, **keywords)


@contextmanager
def lazy_imports() -> Iterator[None]:
    """Defer the imports of this block. Write them as `import a` or `from a.b import c`."""
    caller = sys._getframe(2).f_globals  # Between it and us is the context manager's frame.

    def deferring(
        module: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> Any:
        if globals is not caller or level:
            return usual(module, globals, locals, fromlist, level)
        if not fromlist:
            return _Deferred(module)
        return SimpleNamespace(**{name: _Deferred(module, name) for name in fromlist})

    with _REPLACING:
        usual = builtins.__import__
        builtins.__import__ = deferring  # type: ignore[assignment]
        try:
            yield
        finally:
            builtins.__import__ = usual
