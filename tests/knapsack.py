"""A whole kind of problem in one file: which items to take along, if not all of them fit.

An answer is the indices of the items that are packed. Its cost is the value of those left behind.
"""

import hashlib
import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feederlab.arms.input_files import InputFiles
from feederlab.arms.kind import Kind, kind_of_class
from feederlab.arms.problems import BestKnown, Examined, Problem, Problems
from feederlab.arms.results import BrokenAnswerError, Metric, Words
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Solver
from feederlab.reporting.presentation import Presentation
from feederlab.support.checked import Checked, number, rules, setting, text, whole


@dataclass(frozen=True)
class Settings(Checked):
    """`room` is the share of all weight that fits. `items` names a file or a folder of them."""

    n_items: int = setting(whole(1, 14), default=10, decided_by=("items",))
    room: float = setting(number(0, 0.9), default=0.5)
    items: str | None = setting(text(), only_says_how_to_read=True, is_a_path=True)


class Knapsack(NamedTuple):
    weights: np.ndarray
    values: np.ndarray
    holds: float

    @property
    def n_items(self):
        return len(self.values)


class Packing(NamedTuple):
    cost: float
    feasible: bool
    excess: float
    weight: float
    has_a_cost = True

    @property
    def rank(self):
        return not self.feasible, self.cost


@dataclass(frozen=True)
class GreedySettings(Checked):
    jitter: float = setting(number(0, 10), default=0.0)


class Greedy(Solver):
    name, Settings = "greedy", GreedySettings

    def version(self):
        return "1"

    def solve(self, instance, settings, stream, *, detail=False):
        noise = np.random.default_rng(stream).lognormal(0, settings.jitter, len(instance.values))
        order = np.argsort(-instance.values / instance.weights * noise)
        return Solution(order[instance.weights[order].cumsum() <= instance.holds].tolist())


class Exhaustive(Solver):
    name = "exhaustive"

    def version(self):
        return "1"

    def solve(self, instance, settings, stream, *, detail=False):
        choices = np.array(list(itertools.product([0, 1], repeat=len(instance.values))))
        worth = np.where(
            choices @ instance.weights <= instance.holds, choices @ instance.values, -1
        )
        return Solution(np.flatnonzero(choices[worth.argmax()]).tolist(), proved="optimal")


class ItemFiles(InputFiles):
    setting = "items"


class FileProblems(Problems):
    """A file has a weight and a value in each line. Beside it, NAME.best may have its record."""

    def files(self, grid):
        (given,) = grid["items"]
        if given and Path(given).is_dir():
            return dict.fromkeys(map(str, sorted(Path(given).glob("*.txt"))), True)
        return {given: False}

    def of(self, grid, path, on_command_line):
        if path is None:
            yield Problem(grid)
            return
        table, record = np.loadtxt(path), Path(path).with_suffix(".best")
        digest = hashlib.sha256(table.tobytes()).hexdigest()[:16]
        yield Problem(
            grid | {"n_items": [len(table)], "items_digest": [digest]},
            as_given={"items": path},
            read=lambda: {"table": table},
            examine=lambda _: Examined(
                BestKnown(float(record.read_text())) if record.exists() else None
            ),
        )


class Dots(Presentation):
    legend = "A full dot is an item that is packed."

    def draw(self, axes, scene, run, is_large):
        axes.scatter(scene.weights, scene.values, facecolors="none", edgecolors="black")
        axes.scatter(scene.weights[run["packed"]], scene.values[run["packed"]], color="black")
        axes.set(xlabel="weight", ylabel="value")


class Knapsacks(Kind):
    name = "knapsacks"
    words = Words(answer="packing", unit_of_size="item")
    settings = rules(Settings)
    solvers = {"greedy": Greedy(), "exhaustive": Exhaustive()}  # noqa: RUF012
    default_arms = ("greedy", "exhaustive")
    files = ItemFiles()
    columns = {"packed": list[int], "pieces": int, "weight": float}  # noqa: RUF012
    metrics = (
        Metric(column="pieces", name="pieces", heading="pieces", counts="piece"),
        Metric(column="weight", name="weight", heading="weight"),
    )

    def instance(self, settings, seed, source):
        drawn = np.random.default_rng([settings["n_items"], seed]).integers(
            1, 100, (settings["n_items"], 2)
        )
        weights, values = (source["table"] if source else drawn).T.astype(float)
        return Knapsack(weights, values, holds=settings["room"] * weights.sum())

    def check(self, instance, answer):
        if len(set(answer)) < len(answer) or not set(answer) <= set(range(instance.n_items)):
            raise BrokenAnswerError("It packs an item twice, or one that there is not.")
        weight = instance.weights[answer].sum()
        return Packing(
            cost=instance.values.sum() - instance.values[answer].sum(),
            feasible=bool(weight <= instance.holds),
            excess=max(weight - instance.holds, 0.0),
            weight=weight,
        )

    def row(self, instance, solution, outcome):
        return {"packed": solution.answer, "pieces": len(solution.answer), "weight": outcome.weight}

    def problems(self, records, out):
        return FileProblems()

    def presentation(self):
        return Dots(self)


KNAPSACKS = kind_of_class(Knapsacks)
