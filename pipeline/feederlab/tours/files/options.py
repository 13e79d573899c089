"""How to read a ports file. Each field is a key of `run` and an option of `solve`."""

from dataclasses import dataclass

from feederlab.formats.options import (
    FILE_OPTIONS,
    PROBLEM_OPTIONS,
    ListOptions,
    columns_option,
    reading_option,
)
from feederlab.support.checked import Option, choice, flag, rules, setting, text


@dataclass(frozen=True)
class FileOptions(ListOptions):
    """The options for reading a ports file. None leaves the choice to the reader."""

    hub: str | None = setting(
        text(),
        option=Option(PROBLEM_OPTIONS, "default: the file's depot, else its first port", "NAME"),
        decided_by=("ports", "hub_position"),
        changes_with=("ports", "hub_position"),
        is_a_name=True,
    )
    rounding: bool = reading_option(flag(), Option(FILE_OPTIONS, "unrounded TSPLIB distances"))
    deliver_column: str | None = columns_option("the cargo from the hub")
    collect_column: str | None = columns_option("the cargo for the hub")
    stay_column: str | None = columns_option("the time in port")
    stay_unit: str | None = reading_option(
        choice("seconds", "minutes", "hours", "days", optional=True),
        Option(FILE_OPTIONS, "that of stays whose cells name none"),
    )
    fleet_from_comment: bool = reading_option(
        flag(),
        Option(FILE_OPTIONS, 'take the fleet from a comment such as "No of trucks: 8"'),
        is_null_at_its_default=True,
    )
    ignore_cargo: bool = reading_option(
        flag(), Option(FILE_OPTIONS, "read distances and d_max alone"), is_null_at_its_default=True
    )

    @property
    def columns_of_quantities(self) -> tuple[str | None, ...]:
        return self.deliver_column, self.collect_column, self.stay_column


# Labels and `--help` have the hub first.
OF_A_FILE = {"hub": rules(FileOptions)["hub"], **rules(FileOptions)}
