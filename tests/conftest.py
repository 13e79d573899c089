"""Keeps every test off the network and out of the user's own folders."""

import os
import re
import secrets
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from feederlab.support.startup import ONE_THREAD, collect_rarely
from helpers import QUIET, chromium
from warm_writer import use_warm_writers

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

for name in ("RAY_ADDRESS", "MLFLOW_TRACKING_URI"):
    os.environ.pop(name, None)
os.environ.update(
    RAY_USAGE_STATS_ENABLED="0",
    RAY_USAGE_STATS_REPORT_URL="http://127.0.0.1:9/",
    RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0",
    RAY_AUTH_TOKEN=secrets.token_hex(32),
    MLFLOW_DISABLE_TELEMETRY="true",
    MLFLOW_MODEL_CATALOG_URI="",
    MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false",  # several processes that no test needs
    DO_NOT_TRACK="true",
    MPLBACKEND="Agg",
    **ONE_THREAD,
)

pytest_plugins = ["fixtures_ray"]

collect_rarely()  # as the command does


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the tests that are marked slow")


def pytest_collection_modifyitems(config, items):
    def is_slow(item):
        return item.get_closest_marker("slow") or {"on_cluster", "page"} & set(item.fixturenames)

    if not config.getoption("--all"):
        config.hook.pytest_deselected(items=list(filter(is_slow, items)))
        items[:] = [item for item in items if not is_slow(item)]
    # The shared cluster keeps the processor busy from its first use on, so its tests come last.
    items.sort(key=lambda item: "on_cluster" in item.fixturenames)


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Unless its home folder has this file, a Ray head asks which cloud it is on."""
    home = tmp_path_factory.mktemp("home")
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    short = tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True)  # for sockets
    with short as scratch, pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAY_TMPDIR", scratch)
        patch.setenv("HOME", str(home))
        patch.setenv("XDG_CACHE_HOME", str(home / "cache"))
        patch.delenv("FEEDERLAB_CACHE", raising=False)
        yield home


@pytest.fixture(autouse=True)
def warm_writers(monkeypatch):
    use_warm_writers(monkeypatch)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data():
    """Public instances, which the project does not carry."""
    if not (folder := os.environ.get("FEEDERLAB_TEST_DATA")):
        pytest.skip("FEEDERLAB_TEST_DATA does not name a folder with TSPLIB and LINERLIB files")
    return Path(folder)


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    if not chromium():
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=chromium(), args=flags)
        page = browser.new_page(viewport={"width": 1800, "height": 900})
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        yield page
        browser.close()


@pytest.fixture
def cli(capsys):
    """Run a command in this process; gives (exit code, standard output, standard error)."""
    from feederlab.cli.main import main

    def call(*words):
        code = main(list(map(str, words)))
        return code, *capsys.readouterr()

    return call


@pytest.fixture
def run(cli):
    """`feederlab run` without Ray, MLflow or a report, into the folder `a`; gives its output."""

    def call(line="", *words, code=0):
        mine = ["--config-dir", "mine"] if Path("mine").exists() else []
        got, out, err = cli("run", "ray=none", *QUIET, "out=a", *mine, *line.split(), *words)
        assert got == code, err
        return out + err

    return call
