"""What the pipeline knows of an answer: its cost, whether it is feasible, and its figures."""

from typing import NamedTuple, Protocol

from feederlab.errors import FeederlabError

# What a unit of excess costs, where infeasible answers are compared. It is the paper's (eq. 42).
PENALTY = 100.0


class BrokenAnswerError(FeederlabError):
    """What a solver gave is no answer at all, whatever its cost would be."""


class Outcome(Protocol):
    """An answer as its kind has checked it."""

    @property
    def cost(self) -> float:
        """The value of the objective. It is not negative."""

    @property
    def feasible(self) -> bool: ...

    @property
    def excess(self) -> float:
        """The amount by which the answer passes its limits, in the unit of the cost."""

    @property
    def has_a_cost(self) -> bool:
        """False if its cost means nothing, as that of a route over a forbidden leg."""

    @property
    def rank(self) -> tuple[float, ...]:
        """A sort key. Of a generator's answers, the one of the lowest rank is kept."""


def penalised_cost(outcome: Outcome) -> float:
    return outcome.cost + PENALTY * outcome.excess


class Metric(NamedTuple):
    """A number that a kind measures of each answer, beside the cost.

    Attributes:
        column: Its name in the trials.
        name: The name of its mean, in summaries and in MLflow.
        heading: What a reader sees.
        counts: What it counts, such as "feeder", if it is a count. A count stands beside the cost
            in every table, and changes by a difference. Any other figure changes in percent.
        steered_by: The setting of a solver that is there to change it.
        is_prominent: Whether it stands beside the cost in every table, though it is no count.
    """

    column: str
    name: str
    heading: str
    counts: str = ""
    steered_by: str = ""
    is_prominent: bool = False


class Words(NamedTuple):
    """The words for sentences such as "its routes are 2 % shorter". A plural adds an s.

    Attributes:
        answer: Such as "route".
        unit_of_size: What the size counts, such as "port". It is empty if there is no size.
        cost: Such as "length". It is a column of the trials, and names the mean cost in summaries.
        best: Such as "shortest".
        maximises: Whether the higher cost wins.
    """

    answer: str
    unit_of_size: str
    cost: str = "cost"
    lower: str = "cheaper"
    higher: str = "dearer"
    best: str = "cheapest"
    maximises: bool = False

    @property
    def better(self) -> str:
        return self.higher if self.maximises else self.lower

    @property
    def worse(self) -> str:
        return self.lower if self.maximises else self.higher

    @property
    def answers(self) -> str:
        return f"{self.answer}s"
