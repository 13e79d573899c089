"""The fingerprint that functions have in studies of format 2. What it hashes must never change."""

import contextlib
import dis
import pickle
from types import CodeType, FunctionType
from typing import Any

from feederlab.arms.user.fingerprint import Fingerprint, is_users, module_of


class BytecodeFingerprint(Fingerprint):
    """It is the stored one only under the Python that the study was run with."""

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

    def _visit_class(self, kind: type) -> None:
        self._note("class", kind.__qualname__)
        if is_users(module_of(kind)):
            self._keep_source(kind)
            members = (v for n, v in vars(kind).items() if not n.startswith("_") or callable(v))
            self._visit_all("members", *kind.__bases__, *members)

    def _visit_library_object(self, value: Any) -> None:
        self._note(type(value).__qualname__)
        with contextlib.suppress(Exception):
            self._note(pickle.dumps(value))

    def _keep_source(self, value: Any) -> str | None:
        if (text := super()._keep_source(value)) is not None:
            self._note(text)
        return text
