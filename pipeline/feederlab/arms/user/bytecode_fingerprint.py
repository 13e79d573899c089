"""The fingerprint that functions have in studies of format 2. What it hashes must never change."""

import contextlib
import dis
import pickle
from collections.abc import Set
from types import CodeType, FunctionType
from typing import Any

from feederlab.arms.user.fingerprint import Fingerprint, is_users, module_of


class BytecodeFingerprint(Fingerprint):
    """It is the stored one only under the Python that the study was run with."""

    def __init__(self, function: Any, sets_around: frozenset[int] = frozenset()) -> None:
        self._sets_around = sets_around
        super().__init__(function)

    def _visit_again(self, value: Any) -> None:
        pass

    def _visit_set(self, items: Set[Any]) -> None:
        if id(items) in self._sets_around:  # No study can have such a function.
            return
        around = self._sets_around | {id(items)}
        self._note("set", sorted(BytecodeFingerprint(item, around).digest for item in items))

    def _visit_wrapper(self, value: Any) -> None:
        self._visit_all("wrapper", value.__wrapped__, repr(getattr(value, "targetoptions", "")))

    def _visit_library_closure(self, cells: list[Any]) -> None:
        self._visit_all("wraps", *filter(callable, cells))

    def _visit_own_function(
        self,
        function: FunctionType,
        codes: list[CodeType],
        steps: list[dis.Instruction],
        cells: list[Any],
    ) -> None:
        self._visit_bytecode(codes)
        names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
        self._visit_all("defaults", function.__defaults__, function.__kwdefaults__)
        for value in cells:
            self._visit(value, names)
        for step in steps:
            if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
                self._visit(function.__globals__[step.argval], names)

    def _visit_class(self, cls: type) -> None:
        self._note("class", cls.__qualname__)
        if is_users(module_of(cls)):
            self._keep_source(cls)
            members = (v for n, v in vars(cls).items() if not n.startswith("_") or callable(v))
            self._visit_all("members", *cls.__bases__, *members)

    def _visit_library_object(self, value: Any) -> None:
        self._note(type(value).__qualname__)
        with contextlib.suppress(Exception):
            self._note(pickle.dumps(value))

    def _keep_source(self, value: Any) -> str | None:
        if (text := super()._keep_source(value)) is not None:
            self._note(text)
        return text
