"""How to read a ports file. Each field is a key of `run` and an option of `solve`."""

from dataclasses import dataclass

from feederlab.geography.passages import named
from feederlab.support.checked import Checked, choice, flag, text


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
    avoid: str | None = text()
    position_order: str | None = choice("lat-lon", "lon-lat", optional=True)
    o_means: str | None = choice("east", "west", optional=True)
    zeros: str | None = choice("distance", "forbidden", optional=True)
    from_column: str | None = text()
    to_column: str | None = text()
    distance_column: str | None = text()

    def __post_init__(self) -> None:
        if isinstance(self.avoid, list | tuple | set):
            object.__setattr__(self, "avoid", "+".join(map(str, self.avoid)) or None)
        super().__post_init__()
        object.__setattr__(self, "avoid", "+".join(named(self.avoid or "")) or None)
