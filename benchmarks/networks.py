"""`design` on LINERLIB's cases from nothing, with all cores for each run."""

from argparse import Namespace
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.common import header, row
from feederlab.api.networks import design

_SEEDS = 5


class Trial(NamedTuple):
    """`connections` is None without limits on transit."""

    name: str
    connections: str | None
    seconds: float


TRIALS = (
    Trial("Baltic", None, 10),
    Trial("Baltic", "flat", 10),
    Trial("WAF", None, 30),
    Trial("WAF_tt", "flat", 60),
    Trial("WAF_tt", "real", 60),
)


def main(options: Namespace) -> None:
    if not options.linerlib:
        raise SystemExit("It needs --linerlib FOLDER.")
    header("case", "limits on transit", "seconds", "mean profit", "worst")
    for trial in TRIALS:
        path = next(options.linerlib.rglob(f"Demand_{trial.name}.csv"))
        profits = [_profit(path, trial, seed) for seed in range(_SEEDS)]
        limits = f"with {trial.connections} connections" if trial.connections else "none"
        row(trial.name, limits, trial.seconds, f"{mean(profits):,.0f}", f"{min(profits):,.0f}")


def _profit(path: Path, trial: Trial, seed: int) -> float:
    profit = design(
        path,
        time_limit=trial.seconds,
        seed=seed,
        transit_limits=bool(trial.connections),
        connections=trial.connections,
    ).profit
    assert profit is not None
    return profit
