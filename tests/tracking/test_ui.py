"""`feederlab ui`, with MLflow's real server and a real browser."""

import re
import shutil
import signal
import socket
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

import feederlab as api
from feederlab.store.folder import open_folder
from feederlab.workflows.ui import open_ui
from helpers import COMMAND, STORED_V1, answers, free_port, snapshot, started, wait_until

pytestmark = pytest.mark.slow


def test_the_link_opens_on_each_configurations_g(page, run):
    run("n_ports=100,8,20 d_max_factor=3,6 seed=range(4) max_iterations=30")
    summary = api.open_study("a").summary().query("arm == 'mu23p'")
    Path("elsewhere").mkdir()
    with (
        _holding(5000),
        started(*COMMAND, "ui", "../a", "--no-browser", cwd="elsewhere") as ui,
    ):
        wait_until(lambda: "is ready" in Path("process.log").read_text() or ui.poll() is not None)
        charts, table = re.findall(r"http://\S+", printed := Path("process.log").read_text())
        assert printed.startswith("http://127.0.0.1:")
        assert ":5000/" not in table

        page.goto(table)
        expect(page.locator('.ag-cell[col-id="metrics.`g`"]')).to_have_count(6, timeout=90_000)

        def column(key):
            cells = (f'.ag-row[row-index="{row}"] [col-id="{key}"]' for row in range(6))
            return [page.locator(cell).inner_text().strip() for cell in cells]

        assert column("params.`n_ports`") == ["8", "8", "20", "20", "100", "100"]
        for key, name in (("g", "g"), ("g_iter", "g_iter"), ("m_star/mu23p", "m_star")):
            shown = list(map(float, column(f"metrics.`{key}`")))
            assert shown == [float(f"{value:.4g}") for value in summary[name]]
        assert column("tags.`verdict`") == summary["verdict"].tolist()
        expect(page.get_by_text("a: Cannot tell mu23p from mu2p.")).to_be_visible()

        page.goto("about:blank")
        page.goto(charts)
        expect(page.locator(".js-plotly-plot .scatterlayer .point").nth(11)).to_be_attached(
            timeout=90_000
        )
        for setting in ("n_ports", "d_max_factor"):
            expect(page.get_by_text(f"overview (by_{setting}/g_low)")).to_be_attached()
        page.get_by_text("Every configuration").scroll_into_view_if_needed()
        expect(page.get_by_text("Parallel Coordinates")).to_be_visible(timeout=30_000)

        server = ui.children(recursive=True)
        ui.send_signal(signal.SIGKILL)
        wait_until(lambda: not any(map(_is_alive, server)), 30)
    assert server


def _is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@contextmanager
def _holding(port):
    with socket.socket() as holder:
        with suppress(OSError):  # Then another process holds it.
            holder.bind(("127.0.0.1", port))
            holder.listen()
        yield


def test_from_python_it_opens_a_browser_and_ends_on_close(monkeypatch):
    shutil.copytree(STORED_V1, "a")
    Path("a/mlflow.yaml").write_text("uri: sqlite:////on/a/cluster/mlflow.db\nexperiment_id: '7'")
    opened, port, before = [], free_port(), snapshot("a")
    monkeypatch.setattr("webbrowser.open", lambda url: opened.append(answers(url)))
    with api.ui("a", port=port) as ui:
        assert ui.url.startswith(f"http://127.0.0.1:{port}/#/experiments/1/")
    assert opened == [True]
    assert not answers(ui.url)
    assert snapshot("a") == before


def test_no_other_program_can_take_the_port_between_the_link_and_the_servers_start():
    shutil.copytree(STORED_V1, "a")
    port = free_port()

    def on_link(url):
        assert f":{port}/" in url
        with pytest.raises(OSError, match="in use"):
            socket.create_server(("127.0.0.1", port))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        open_ui(open_folder("a"), port, browser=False, on_link=on_link)
    socket.create_server(("127.0.0.1", port)).close()


def test_what_cannot_be_shown_is_refused(cli):
    assert "is not a study" in cli("ui", "nowhere")[2]
    shutil.copytree(STORED_V1, "a")
    assert "from 1 to 65535" in cli("ui", "a", "--port", 70000)[2]
    with _holding(port := free_port()):
        code, out, err = cli("ui", "a", "--port", port)
    assert (code, out, f"Port {port} is taken" in err) == (2, "", True)
