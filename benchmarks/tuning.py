"""mu23p's settings tuned with equal budgets by `tune`, plain Optuna and irace, ten times each.

It needs R with irace. The peers call the same kernel in a warm process, and are given the same
score. The default arm's runs, which that needs, are free to them.
"""

import socketserver
import subprocess
import tempfile
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from scipy import stats

import feederlab
from benchmarks.common import FEEDERLAB, header, paper_instance, row
from feederlab.analysis.pairs import score
from feederlab.solvers.running import run_arm
from feederlab.sweeps.arms import load_arm

N_PORTS, FACTOR, BUDGET, TIMES = 60, 1, 3000, 10
SPACE = "p_merge=interval(0,1)", "penalty=tag(log,interval(1,1000))", "population=40,80,160"
_TRAINING, _OPTUNA_INSTANCES, _FRESH = 500, 30, range(10**6, 10**6 + 300)
_ARM = load_arm("mu23p")

Settings = dict[str, Any]


def _run(settings: Settings, seed: int) -> dict[str, np.ndarray]:
    route = run_arm(_ARM, paper_instance(N_PORTS, seed, FACTOR), settings, seed).route
    assert route
    own = {
        "length": route.length,
        "excess": route.excess,
        "feasible": route.feasible,
        "failed": False,
    }
    return {name: np.array([value]) for name, value in own.items()}


_default = cache(partial(_run, {}))


def _score(settings: Settings, seed: int) -> float:
    return float(score(_default(seed), _run(settings, seed))[0])


def _training(repeat: int) -> np.ndarray:
    return np.random.default_rng(repeat).permutation(_TRAINING)


def by_tune(repeat: int) -> Settings:
    with tempfile.TemporaryDirectory() as folder:
        problem = (
            f"n_ports={N_PORTS}",
            f"d_max_factor={FACTOR}",
            f"budget={BUDGET}",
            f"seed={repeat}",
        )
        command = [
            *FEEDERLAB,
            "tune",
            "mu23p",
            *problem,
            *SPACE,
            "out=t",
            "tracking=none",
            "report=false",
        ]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return feederlab.open_study(Path(folder, "t")).best_settings()


def by_optuna(repeat: int) -> Settings:
    """With its defaults, and the mean over a fixed set of instances as the objective."""

    def objective(trial: optuna.Trial) -> float:
        settings = {
            "p_merge": trial.suggest_float("p_merge", 0, 1),
            "penalty": trial.suggest_float("penalty", 1, 1000, log=True),
            "population": trial.suggest_categorical("population", [40, 80, 160]),
        }
        return float(
            np.mean([_score(settings, int(s)) for s in _training(repeat)[:_OPTUNA_INSTANCES]])
        )

    study = optuna.create_study(
        direction="maximize", sampler=optuna.samplers.TPESampler(seed=repeat)
    )
    study.optimize(objective, BUDGET // _OPTUNA_INSTANCES)
    return study.best_params


def _settings(words: list[Any]) -> Settings:
    return dict(zip(("p_merge", "penalty", "population"), map(float, words), strict=True))


class _Solving(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        seed, *words = self.rfile.readline().split()
        self.wfile.write(f"{-_score(_settings(words), int(seed))}\n".encode())


def by_irace(repeat: int) -> Settings:
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Solving) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        given = Path(__file__).with_name("irace.R"), server.server_address[1], BUDGET, repeat + 1
        try:
            return _settings(subprocess.check_output(["Rscript", *map(str, given)]).split())
        finally:
            server.shutdown()


def _mean(values: Any) -> str:
    return f"{np.mean(values):.2f} ± {stats.t.isf(0.025, len(values) - 1) * stats.sem(values):.2f}"


def main(options: Namespace) -> None:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    tuners: dict[str, Callable[[int], Settings]] = {
        "irace": by_irace,
        "tune": by_tune,
        "Optuna": by_optuna,
    }
    scores, seconds = ({name: list[float]() for name in tuners} for _ in range(2))
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(_default, [*range(_TRAINING), *_FRESH]))
        header("repeat", "tuner", "winner", "its score", "wall, s")
        for repeat in range(TIMES):
            for name, tuner in tuners.items():
                start = time.perf_counter()
                winner = tuner(repeat)
                seconds[name].append(time.perf_counter() - start)
                scores[name].append(float(np.mean(list(pool.map(partial(_score, winner), _FRESH)))))
                told = " ".join(f"{key}={value:.3g}" for key, value in winner.items())
                row(repeat, name, told, f"{scores[name][-1]:.2f}", f"{seconds[name][-1]:.1f}")
    print()
    header("tuner", "the winners' score on fresh seeds", "tune's lead", "wall, s")
    for name in tuners:
        lead = np.subtract(scores["tune"], scores[name])
        row(
            name,
            _mean(scores[name]),
            _mean(lead) if name != "tune" else "",
            f"{np.mean(seconds[name]):.1f}",
        )
