"""The two files through which a user's program takes an instance and gives its answer."""

from collections.abc import Callable
from typing import Any, NamedTuple


class ProgramFiles(NamedTuple):
    """The names of the two files, a writer for the first, and a reader for the second."""

    instance: str
    solution: str
    instance_text: Callable[[Any], str]
    answer_in: Callable[[str], Any]
