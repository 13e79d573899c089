"""What a study needs to know of a kind's input files, to keep its own copy of them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from typing import Any


class InputFiles(ABC):
    """A `source` is what one file held.

    Attributes:
        setting: The one that names the file. The study's copies are in a folder of this name.
        keeps_the_original: Whether a copy is the file itself, and not what was read of it.
    """

    setting: str
    keeps_the_original = False

    @property
    def digest_setting(self) -> str:
        """The setting that names what was read of the file, however the file spelled that."""
        return f"{self.setting}_digest"

    @property
    def version_setting(self) -> str:
        """The setting that tells apart the contents that a file has had during a study."""
        return f"{self.setting}_version"

    @abstractmethod
    def to_arrays(self, source: Any) -> dict[str, Any]: ...

    @abstractmethod
    def from_arrays(self, arrays: Mapping[str, Any]) -> Any: ...

    def with_the_original(self, source: Any) -> Any:
        """The source with the file's own bytes added, for a program that reads those."""
        return source

    def is_whole(self, settings: Mapping[str, Any]) -> bool:
        """Whether the instance of a configuration on a file is the same for every seed."""
        return True

    def how_it_is_read(self, settings: Mapping[str, Any]) -> Hashable:
        """What gives an unchanged file another digest, `arrangement` aside."""
        return ()

    def arrangement(self, settings: Mapping[str, Any]) -> Hashable:
        """What puts the same content in another order, and so gives it another digest too."""
        return None

    def content(self, source: Any, digest: str) -> str:
        """A digest that no `arrangement` changes."""
        return digest
