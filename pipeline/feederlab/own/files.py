"""A file of a user's problem, and a study's copy of it."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from feederlab.arms.input_files import InputFiles
from feederlab.support.digests import digest


class InstanceFile(NamedTuple):
    """A file as it is. Its name counts too, since `read` may go by that."""

    name: str
    content: bytes

    @property
    def digest(self) -> str:
        return digest(self.name, hashlib.sha256(self.content).hexdigest())

    def written_to(self, folder: Path) -> Path:
        folder.mkdir(exist_ok=True)
        (path := folder / Path(self.name).name).write_bytes(self.content)
        return path


class InstanceFiles(InputFiles):
    setting = "instances"
    keeps_the_original = True

    def to_arrays(self, source: InstanceFile) -> dict[str, Any]:
        return {"name": source.name, "content": np.frombuffer(source.content, np.uint8)}

    def from_arrays(self, arrays: Mapping[str, Any]) -> InstanceFile:
        return InstanceFile(arrays["name"].item(), arrays["content"].tobytes())
