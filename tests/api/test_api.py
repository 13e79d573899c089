import inspect
from pathlib import Path
from typing import get_args

import feederlab


def test_each_type_that_a_function_returns_is_exported():
    public = [getattr(feederlab, name) for name in feederlab.__all__]
    results = {inspect.signature(f).return_annotation for f in filter(inspect.isfunction, public)}
    types = {one for result in results - {Path | str, None} for one in get_args(result) or [result]}
    names = {one.__name__ for one in types}
    assert names == {"Answer", "CheckedCase", "Plan", "Ports", "Replay", "Replays", "Study", "Ui"}
    assert all(inspect.isclass(getattr(feederlab, name)) for name in names)
