import inspect
from pathlib import Path

import feederlab


def test_each_type_that_a_function_returns_is_exported():
    public = [getattr(feederlab, name) for name in feederlab.__all__]
    results = {inspect.signature(f).return_annotation for f in filter(inspect.isfunction, public)}
    names = {getattr(result, "__name__", result) for result in results} - {Path | str, None}
    assert names == {"Answer", "CheckedCase", "Plan", "Ports", "Replay", "Study", "Ui"}
    assert all(inspect.isclass(getattr(feederlab, name)) for name in names)
