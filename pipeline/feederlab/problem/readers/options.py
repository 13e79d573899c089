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
