"""One paired trial as a function, and as a Hydra application."""

from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig

from benchmarks.common import paper_instance
from feederlab.arms.running import run_arm
from feederlab.sweeps.arms import load_arm
from feederlab.workflows.kinds import TOURS

ARMS = load_arm(TOURS, "mu2p"), load_arm(TOURS, "mu23p")


def solve_trial(n_ports: int, seed: int) -> float:
    """The solvers' own seconds."""
    instance = paper_instance(n_ports, seed)
    return sum(run_arm(TOURS, arm, instance, {}, seed).seconds for arm in ARMS)


@hydra.main(version_base="1.3")
def job(config: Any) -> None:
    seconds = solve_trial(config.n_ports, config.seed)
    Path(HydraConfig.get().runtime.output_dir, "solving").write_text(str(seconds))


if __name__ == "__main__":
    job()
