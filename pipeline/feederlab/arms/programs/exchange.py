"""How a program gets an instance of some kind of problem, and gives its answer."""

import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple


def _no_obstacle(instance: Any, placeholders: Collection[str]) -> str:
    return ""


class Form(NamedTuple):
    """A form of the instance that a placeholder stands for. Its functions must pickle.

    Attributes:
        give: The placeholder's value. A file is first written into the folder that it gets.
        obstacle: Why an instance cannot be given so, or "". It also gets all of the command's
            placeholders, since another may carry what this form lacks.
        is_a_file: Whether it is enough for a program to solve the instance.
        needs_the_original: Whether it takes the instance's own file, or that file's name.
    """

    give: Callable[[Any, Path], object]
    obstacle: Callable[[Any, Collection[str]], str] = _no_obstacle
    is_a_file: bool = False
    needs_the_original: bool = False


class Exchange(NamedTuple):
    """All that a kind of problem says about programs.

    Attributes:
        forms: By placeholder.
        solution: The name of the file that a program may write its answer to.
        answer_in: Reads an answer to an instance from that file's text, or from printed lines.
        stated_cost_in: The cost that this text states for an answer to this instance, if any.
        answer_line: Matches a printed line that is a part of an answer.
        closing_line: Matches the printed line that ends an answer. Without one, all lines
            together are one answer.
    """

    forms: Mapping[str, Form]
    solution: str
    answer_in: Callable[[str, Any], Any]
    stated_cost_in: Callable[[str, Any], float | None]
    answer_line: re.Pattern[str]
    closing_line: re.Pattern[str] | None
