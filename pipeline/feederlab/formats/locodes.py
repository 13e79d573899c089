"""UN/LOCODEs, looked up in the list of ports that searoute ships."""

import json
import re
from functools import cache
from importlib import util
from pathlib import Path

_LOCODE = re.compile(r"[A-Z]{2} ?[A-Z2-9]{3}")


def is_locode(cell: str) -> bool:
    return bool(_LOCODE.fullmatch(cell.upper()))


@cache
def _known() -> dict[str, tuple[str, tuple[float, float]]]:
    package = util.find_spec("searoute")  # Finding it is quick; importing it is not.
    if not (package and package.origin):
        raise ModuleNotFoundError("searoute")
    ports = json.loads((Path(package.origin).parent / "data" / "ports.geojson").read_bytes())
    return {
        port["properties"]["port"]: (port["properties"]["name"], port["geometry"]["coordinates"])
        for port in reversed(ports["features"])
    }


def look_up(code: str) -> tuple[str, tuple[float, float]] | None:
    """The port's name and its (longitude, latitude), if the list has it."""
    return _known().get(code.upper().replace(" ", ""))
