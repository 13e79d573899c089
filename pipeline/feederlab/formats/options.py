"""How to read a ports file. Each field is a key of `run` and an option of `solve`."""

from dataclasses import dataclass

from feederlab.checked import Checked, choice, flag, text


@dataclass(frozen=True)
class FileOptions(Checked):
    """None leaves the choice to the reader."""

    hub: str | None = text(None)
    metric: str | None = choice(None, "sea", "great-circle", "euclidean")
    distances: str | None = text(None)
    skip_missing: bool = flag(False)
    rounding: bool = flag(True)
    sheet: str | None = text(None)
    encoding: str | None = text(None)
    name_column: str | None = text(None)
    lat_column: str | None = text(None)
    lon_column: str | None = text(None)
    x_column: str | None = text(None)
    y_column: str | None = text(None)
