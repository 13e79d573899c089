"""How to read a case. Each field is an option of the commands."""

from dataclasses import dataclass

from feederlab.formats.options import ListOptions
from feederlab.support.checked import rules


@dataclass(frozen=True)
class CaseOptions(ListOptions):
    """`figures` are the headings of the ports' table that hold costs and the like."""

    figures: tuple[str, ...] = ()

    @property
    def columns_of_quantities(self) -> tuple[str | None, ...]:
        return self.figures


_IN_THE_CASE = ("distances", "sheet")  # It has a table of distances, and its sheets go by name.

OF_A_CASE = {name: rule for name, rule in rules(CaseOptions).items() if name not in _IN_THE_CASE}
