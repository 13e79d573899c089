"""How to read a ports file. Each field is a key of `run` and an option of `solve`."""

from dataclasses import dataclass

from feederlab.checked import Checked, choice, flag, text


@dataclass(frozen=True)
class FileOptions(Checked):
    """None leaves the choice to the reader."""

    hub: str | None = text()
    metric: str | None = choice("sea", "great-circle", "euclidean", optional=True)
    distances: str | None = text()
    skip_missing: bool = flag()
    rounding: bool = flag()
    sheet: str | None = text()
    encoding: str | None = text()
    name_column: str | None = text()
    lat_column: str | None = text()
    lon_column: str | None = text()
    x_column: str | None = text()
    y_column: str | None = text()
    deliver_column: str | None = text()
    collect_column: str | None = text()
    stay_column: str | None = text()
    ignore_cargo: bool = flag()
