"""Canals and straits by name. Points are (longitude, latitude), good to a mile or two."""

from typing import NamedTuple

from feederlab.errors import InputError, suggestion

Point = tuple[float, float]


class Passage(NamedTuple):
    """A canal or a strait. Every ship that uses it crosses `gate`, a line from shore to shore.

    `fairway` leads through one that is too narrow for the land mask, from open water to open water.
    """

    title: str
    gate: tuple[Point, Point]
    fairway: tuple[Point, ...] = ()


# fmt: off
PASSAGES = {
    "kiel": Passage("the Kiel Canal", ((9.52, 54.10), (9.42, 54.26)), (
        (8.15, 53.99), (8.48, 53.97), (8.70, 53.90), (8.78, 53.845), (8.95, 53.85), (9.12, 53.875),
        (9.145, 53.895), (9.20, 53.935), (9.28, 53.985), (9.30, 54.03), (9.325, 54.13),
        (9.42, 54.165), (9.58, 54.205), (9.63, 54.27), (9.70, 54.30), (9.75, 54.345),
        (9.82, 54.365), (9.95, 54.345), (10.08, 54.37), (10.16, 54.365), (10.19, 54.385),
        (10.215, 54.42), (10.29, 54.49),
    )),
    "suez": Passage("the Suez Canal", ((32.0, 30.75), (32.7, 30.75)), (
        (32.37, 31.42), (32.31, 31.25), (32.305, 31.10), (32.315, 30.85), (32.335, 30.68),
        (32.30, 30.55), (32.35, 30.44), (32.36, 30.38), (32.47, 30.27), (32.56, 30.20),
        (32.57, 30.05), (32.585, 29.97), (32.555, 29.92), (32.545, 29.83),
    )),
    "panama": Passage("the Panama Canal", ((-79.85, 8.95), (-79.55, 9.25)), (
        (-79.92, 9.45), (-79.92, 9.32), (-79.925, 9.27), (-79.92, 9.21), (-79.86, 9.18),
        (-79.81, 9.16), (-79.80, 9.12), (-79.71, 9.115), (-79.65, 9.05), (-79.59, 8.995),
        (-79.565, 8.945), (-79.52, 8.885), (-79.49, 8.83),
    )),
    "sound": Passage("the Sound", ((12.50, 55.99), (12.80, 56.04)), (
        (12.55, 56.13), (12.655, 56.04), (12.66, 55.92), (12.69, 55.70), (12.71, 55.62),
        (12.70, 55.52),
    )),
    "great-belt": Passage("the Great Belt", ((10.65, 55.33), (11.30, 55.37))),
    "dover": Passage("the Strait of Dover", ((1.25, 51.17), (1.75, 50.85))),
    "pentland": Passage("the Pentland Firth", ((-3.20, 58.60), (-3.28, 58.85))),
    "gibraltar": Passage("the Strait of Gibraltar", ((-5.62, 36.10), (-5.55, 35.78))),
    "bonifacio": Passage("the Strait of Bonifacio", ((9.20, 41.45), (9.22, 41.18))),
    "messina": Passage("the Strait of Messina", ((15.58, 38.27), (15.70, 38.20)), (
        (15.72, 38.30), (15.66, 38.245), (15.605, 38.22), (15.59, 38.10),
    )),
    "dardanelles": Passage("the Dardanelles", ((26.42, 40.32), (26.58, 40.20)), (
        (26.08, 40.01), (26.20, 40.02), (26.32, 40.07), (26.39, 40.14), (26.39, 40.20),
        (26.47, 40.22), (26.57, 40.31), (26.70, 40.39), (26.80, 40.45),
    )),
    "bosporus": Passage("the Bosporus", ((28.90, 41.13), (29.25, 41.12)), (
        (28.97, 40.95), (28.995, 41.02), (29.035, 41.045), (29.06, 41.08), (29.08, 41.11),
        (29.06, 41.155), (29.10, 41.19), (29.14, 41.225), (29.16, 41.29),
    )),
    "kerch": Passage("the Kerch Strait", ((36.55, 45.40), (36.85, 45.38)), (
        (36.48, 45.05), (36.47, 45.25), (36.50, 45.30), (36.62, 45.335), (36.69, 45.38),
        (36.70, 45.50),
    )),
    "bab-el-mandeb": Passage("Bab-el-Mandeb", ((43.05, 12.50), (43.60, 12.82))),
    "hormuz": Passage("the Strait of Hormuz", ((56.25, 26.05), (57.25, 26.60))),
    "malacca": Passage("the Strait of Malacca", ((101.60, 1.40), (102.50, 2.30))),
    "singapore": Passage("the Singapore Strait", ((104.20, 1.45), (104.42, 1.10)), (
        (103.55, 1.20), (103.66, 1.18), (103.74, 1.14), (103.85, 1.18), (104.0, 1.24),
    )),
    "sunda": Passage("the Sunda Strait", ((105.65, -5.75), (105.98, -6.12))),
    "lombok": Passage("the Lombok Strait", ((115.60, -8.40), (116.15, -8.48))),
    "torres": Passage("the Torres Strait", ((142.45, -10.95), (142.70, -9.15))),
    "kanmon": Passage("the Kanmon Straits", ((130.94, 34.00), (130.99, 33.91)), (
        (130.83, 34.02), (130.88, 33.93), (130.915, 33.90), (130.94, 33.93), (130.96, 33.96),
        (131.01, 33.975), (131.08, 33.95),
    )),
    "magellan": Passage("the Strait of Magellan", ((-69.65, -52.40), (-69.45, -52.62)), (
        (-69.35, -52.40), (-69.55, -52.49), (-69.72, -52.58),
    )),
    "bering": Passage("the Bering Strait", ((-170.40, 66.05), (-167.60, 65.62))),
}

# Ice, shoals or a narrow cut keep feeders out of these.
ALWAYS_CLOSED = {
    "northeast": Passage("the Northeast Passage", ((104.0, 77.0), (100.0, 85.0))),
    "northwest": Passage("the Northwest Passage", ((-95.0, 66.5), (-95.0, 85.0))),
    "palk": Passage("the Palk Strait", ((78.85, 9.35), (80.10, 8.90))),
    "corinth": Passage("the Corinth Canal", ((22.93, 37.89), (23.04, 37.98))),
}

# Other narrow fairways, which lead to ports alone or are not worth a name.
FAIRWAYS: dict[str, tuple[Point, ...]] = {
    "Elbe": (
        (9.12, 53.875), (9.30, 53.85), (9.39, 53.77), (9.49, 53.70), (9.55, 53.61), (9.68, 53.565),
        (9.82, 53.555), (9.93, 53.54),
    ),
    "Limfjord": ((10.50, 56.93), (10.31, 56.985), (10.15, 57.03), (10.05, 57.08), (9.93, 57.05)),
    "North Sea Canal": ((4.42, 52.48), (4.60, 52.465), (4.72, 52.43), (4.90, 52.385)),
    "Scheldt": (
        (3.30, 51.43), (3.58, 51.43), (3.72, 51.42), (3.82, 51.35), (3.93, 51.39), (4.00, 51.43),
        (4.06, 51.37), (4.21, 51.39), (4.26, 51.34), (4.31, 51.28), (4.39, 51.235),
    ),
    "Ghent Canal": ((3.82, 51.35), (3.83, 51.28), (3.80, 51.20), (3.74, 51.10)),
    "Congo": (
        (12.10, -6.03), (12.45, -6.07), (12.75, -6.01), (12.85, -5.90), (13.05, -5.865),
        (13.25, -5.86), (13.42, -5.86), (13.45, -5.82),
    ),
    "Delaware": (
        (-75.20, 39.10), (-75.45, 39.38), (-75.56, 39.50), (-75.57, 39.62), (-75.48, 39.73),
        (-75.36, 39.83), (-75.20, 39.875), (-75.13, 39.90), (-75.135, 39.95),
    ),
    "Houston Ship Channel": (
        (-94.62, 29.31), (-94.78, 29.35), (-94.87, 29.50), (-94.98, 29.68), (-95.07, 29.76),
        (-95.16, 29.74), (-95.28, 29.73),
    ),
    "Inland Sea": (
        (135.10, 34.57), (135.02, 34.617), (134.85, 34.57), (134.30, 34.39), (134.10, 34.42),
        (133.83, 34.39), (133.60, 34.30), (133.25, 34.15), (133.05, 34.09), (132.99, 34.12),
        (132.95, 34.16), (132.85, 34.12), (132.67, 33.95), (132.55, 33.85),
    ),
}
# fmt: on

_OTHER_NAMES = {
    **dict.fromkeys(("oresund", "øresund", "öresund"), "sound"),
    **{"bosphorus": "bosporus", "ormuz": "hormuz", "babalmandab": "babelmandeb"},
    **{"storebælt": "greatbelt", "nok": "kiel", "arctic": "northeast"},
}
_NO_PART_OF_A_NAME = {"the", "canal", "strait", "straits", "of", "passage", "firth"}


def named(text: str) -> tuple[str, ...]:
    """The keys of PASSAGES for what a user typed, such as "Kiel Canal, suez", in their order."""
    keys = {key.replace("-", ""): key for key in (*PASSAGES, *ALWAYS_CLOSED)}
    found = set[str]()
    for name in filter(None, map(str.strip, text.replace("+", ",").split(","))):
        words = name.casefold().replace("-", " ").replace("_", " ").split()
        short = "".join(word for word in words if word not in _NO_PART_OF_A_NAME)
        if (short := _OTHER_NAMES.get(short, short)) not in keys:
            raise InputError(
                f"There is no canal or strait {name!r} to avoid.{suggestion(name, PASSAGES)} "
                f"They are: {', '.join(PASSAGES)}."
            )
        found.add(keys[short])
    return tuple(key for key in PASSAGES if key in found)
