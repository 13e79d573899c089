"""How a study keeps a ports file, and tells an edited one from one that is read in another way."""

import json
from collections.abc import Hashable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from feederlab.arms.input_files import InputFiles
from feederlab.tours.files.options import OF_A_FILE
from feederlab.tours.model.instance import PER_PORT
from feederlab.tours.model.origin import Origin
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.constraints import DECIDE_WHAT_COUNTS


class PortCopies(InputFiles):
    setting = "ports"

    def to_arrays(self, source: Ports) -> dict[str, Any]:
        original = {}
        if source.origin and source.origin.content is not None:
            content = np.frombuffer(source.origin.content, np.uint8)
            original = {"original": content, "original_name": source.origin.path.name}
        return {
            **original,
            "about": source.description(),
            "distance": source.distance,
            "coordinates": np.empty((0, 2)) if source.coordinates is None else source.coordinates,
            **source.per_port,
        }

    def from_arrays(self, arrays: Mapping[str, Any]) -> Ports:
        about = json.loads(arrays["about"].item())
        coordinates = arrays["coordinates"]
        origin = None
        if "original" in arrays:
            origin = Origin(Path(arrays["original_name"].item()), arrays["original"].tobytes())
        return Ports(
            origin=origin,
            names=tuple(about.pop("names")),
            distance=arrays["distance"],
            coordinates=coordinates if len(coordinates) else None,
            **about,
            **{name: arrays[name] for name in PER_PORT if name in arrays},
        )

    def with_the_original(self, source: Ports) -> Ports:
        assert source.origin is not None
        return replace(source, origin=replace(source.origin, content=source.origin.read()))

    def is_whole(self, settings: Mapping[str, Any]) -> bool:
        return settings["layout"] is None  # With layout=file, each seed draws some of the ports.

    def how_it_is_read(self, settings: Mapping[str, Any]) -> Hashable:
        options = (settings[name] for name in OF_A_FILE if name != "hub")
        return *options, *(settings[name] is None for name in DECIDE_WHAT_COUNTS)

    def arrangement(self, settings: Mapping[str, Any]) -> Hashable:
        return settings["hub"]

    def content(self, source: Ports, digest: str) -> str:
        return source.take(np.argsort(source.names)).digest()
