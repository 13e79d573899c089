"""The GA's settings. Their defaults are in conf/solver/ga.yaml."""

from dataclasses import dataclass

from feederlab.support.checked import Checked, number, setting, whole, words

MAX_POPULATION = 10_000


@dataclass(frozen=True)
class GaSettings(Checked):
    p_merge: float = setting(number(0, 1), is_prominent=True)
    penalty: float = number(0, 1_000_000)
    balance: float = number(0, 1_000_000)
    population: int = whole(1, MAX_POPULATION)
    max_iterations: int = whole(1, 1_000_000_000)
    stall_iterations: int = whole(1, 1_000_000_000)
    brood: tuple[str, ...] = words("a list of operators, such as [copy, flip, swap, slide, cross2]")

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "brood", tuple(entry.replace(" ", "") for entry in self.brood))
