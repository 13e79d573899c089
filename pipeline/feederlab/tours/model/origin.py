"""The file that an instance was read from, for a program that reads it for itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    """A study's copy has the name and the content alone, since all else is checked beforehand.

    Attributes:
        content: The file's bytes, if they are not to be read from `path`.
        change: How the ports differ from what the file says, or "".
        limits: What the file states of d_max, capacity and max_feeders.
    """

    path: Path
    content: bytes | None = None
    change: str = ""
    limits: Mapping[str, float] = field(default_factory=dict)

    def read(self) -> bytes:
        return self.path.read_bytes() if self.content is None else self.content

    def changed_by(self, change: str) -> "Origin":
        return replace(self, change=self.change or change)
