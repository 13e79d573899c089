"""`tune`, plain Optuna and irace on the same settings of μ2-p, with equal budgets.

The others get the score that `tune` uses, and the untuned arm's runs that it needs for free.
irace needs R, and Debian's r-cran-irace or CRAN's irace 3. Without R it is left out.
"""

import os
import shutil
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

import numpy as np
import optuna
from numpy.typing import NDArray
from scipy import stats

import feederlab
from benchmarks.common import FEEDERLAB, header, paper_instance, row
from feederlab.analysis.pairs import score
from feederlab.arms.running import run_arm
from feederlab.sweeps.arms import load_arm
from feederlab.workflows.kinds import TOURS

Settings = dict[str, float]

ARM, N_PORTS, BUDGET, TRIES, FRESH_SEEDS = load_arm(TOURS, "mu2p"), 100, 4000, 10, 1000
CORES = os.cpu_count() or 1
_FOR_TUNE = (
    "p_merge=interval(0,1)",
    "penalty=tag(log,interval(0.01,1000))",
    "population=int(interval(8,120))",
)
_FOR_IRACE = 'p_merge "" r (0, 1)\npenalty "" r,log (0.01, 1000)\npopulation "" i (8, 120)\n'
_INSTANCES_A_TRIAL, _INSTANCES_OF_IRACE, _FIRST_FRESH = 20, 400, 10**9


def _run(settings: Settings, seed: int) -> dict[str, NDArray[np.generic]]:
    route = run_arm(TOURS, ARM, paper_instance(N_PORTS, seed), settings, seed).outcome
    assert route
    columns = {name: np.array([getattr(route, name)]) for name in ("cost", "excess", "feasible")}
    return columns | {"failed": np.array([False])}


_untuned = cache(partial(_run, {}))


def _score(settings: Settings, seed: int) -> float:
    return float(score(_untuned(seed), _run(settings, seed))[0])


def _seeds(attempt: int) -> range:
    return range(attempt * _INSTANCES_OF_IRACE, (attempt + 1) * _INSTANCES_OF_IRACE)


def by_tune(attempt: int) -> Settings:
    with tempfile.TemporaryDirectory() as out:
        words = f"n_ports={N_PORTS}", f"budget={BUDGET}", f"seed={attempt}", f"out={out}"
        command = [*FEEDERLAB, "tune", ARM.name, *_FOR_TUNE, *words, "tracking=none"]
        subprocess.run([*command, "report=false"], check=True, capture_output=True)
        return dict(feederlab.open_study(out).best_settings())


def by_optuna(attempt: int, threads: int = 1) -> Settings:
    """Its default sampler, and the mean of the same instances for each trial."""

    def objective(trial: optuna.Trial) -> float:
        trial.suggest_float("p_merge", 0, 1)
        trial.suggest_float("penalty", 0.01, 1000, log=True)
        trial.suggest_int("population", 8, 120)
        seeds = _seeds(attempt)[:_INSTANCES_A_TRIAL]
        return float(np.mean([_score(trial.params, seed) for seed in seeds]))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.TPESampler(seed=attempt)
    study = optuna.create_study(direction="maximize", sampler=sampler)
    study.optimize(objective, BUDGET // _INSTANCES_A_TRIAL, n_jobs=threads)
    return study.best_params


def _settings(words: list[str]) -> Settings:
    return {"p_merge": float(words[0]), "penalty": float(words[1]), "population": int(words[2])}


class _RunForIrace(socketserver.StreamRequestHandler):
    def handle(self) -> None:
        seed, *words = self.rfile.readline().decode().split()
        self.wfile.write(f"{-_score(_settings(words), int(seed))}\n".encode())


def by_irace(attempt: int) -> Settings:
    """Its usual process for each run would cost it a second of Python's imports each time."""
    with (
        socketserver.ThreadingTCPServer(("127.0.0.1", 0), _RunForIrace) as server,
        tempfile.TemporaryDirectory() as folder,
    ):
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        (space := Path(folder, "parameters.txt")).write_text(_FOR_IRACE)
        seeds, script = _seeds(attempt), Path(__file__).with_name("irace.R")
        words = server.server_address[1], BUDGET, attempt + 1, CORES, space, seeds[0], len(seeds)
        try:
            said = subprocess.check_output(["Rscript", script, *map(str, words)], cwd=folder)
        finally:
            server.shutdown()
        return _settings(said.decode().split()[-3:])


def main(options: Namespace) -> None:
    tuners: dict[str, Callable[[int], Settings]] = {
        "`tune`": by_tune,
        "Optuna": by_optuna,
        f"Optuna, `n_jobs={CORES}`": partial(by_optuna, threads=CORES),
    }
    if shutil.which("Rscript"):
        tuners[f"irace, `parallel={CORES}`"] = by_irace
    scores, seconds = np.zeros((2, len(tuners), TRIES))
    fresh = range(_FIRST_FRESH, _FIRST_FRESH + FRESH_SEEDS)
    with ThreadPoolExecutor(CORES) as pool:
        for attempt in range(TRIES):
            list(pool.map(_untuned, _seeds(attempt)))
            for place, tuner in enumerate(tuners.values()):
                start = time.perf_counter()
                winner = tuner(attempt)
                seconds[place, attempt] = time.perf_counter() - start
                scores[place, attempt] = np.mean(list(pool.map(partial(_score, winner), fresh)))
    header("", "mean score", "worst try", "behind `tune` (95 % interval)", "wall, s")
    for name, winners, walls in zip(tuners, scores, seconds, strict=True):
        low, high = stats.ttest_ind(scores[0], winners, equal_var=False).confidence_interval()
        behind = f"{(low + high) / 2:.2f} ({low:.2f} to {high:.2f})" if name != "`tune`" else ""
        row(name, f"{winners.mean():.2f}", f"{winners.min():.2f}", behind, f"{walls.mean():.1f}")
