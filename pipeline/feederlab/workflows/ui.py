"""`feederlab ui`: bring MLflow up to date with a study, and serve it unless a server has it."""

import logging
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace

from feederlab.errors import FeederlabError, InputError
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.manifest import read_manifest, require_a_study
from feederlab.store.migration.rewrite import needs_migration
from feederlab.store.state import state_of
from feederlab.support.processes import require_posix
from feederlab.tracking import destinations, views
from feederlab.tracking.destinations import Destination
from feederlab.tracking.server import Server
from feederlab.tracking.tracker import Tracker
from feederlab.workflows.kinds import kind_stored_in

log = logging.getLogger(__name__)


class Ui:
    """MLflow with a study in it.

    A server that was started for it ends with `close`, with a `with` block, or with the process.

    Attributes:
        url: The link that opens: to the charts if several settings are swept, else to the table.
        table_url: The link to the study's table.
        charts_url: The link to its charts.

    Methods: wait, close
    """

    url: str
    table_url: str
    charts_url: str

    def __init__(self, site: str, logged: Destination, server: Server | None, view: str) -> None:
        self.table_url, self.charts_url = (views.link(site, logged, name) for name in views.NAMES)
        self.url = views.link(site, logged, view)
        self.is_local, self._server = server is not None, server

    def wait(self) -> None:
        """Block for as long as the server runs, if one was started for it."""
        if self._server:
            self._server.wait()

    def close(self) -> None:
        """End that server."""
        if self._server:
            self._server.close()

    def __enter__(self) -> "Ui":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"MLflow at {self.url}"


def open_ui(folder: Folder, port: int | None, browser: bool, on_link: Callable[[str], None]) -> Ui:
    """Return once the page can be opened. `on_link` gets its link as soon as that is known."""
    if port is not None and not (isinstance(port, int) and 0 < port < 2**16):
        raise InputError(f"port={port!r} is not allowed: it must be from 1 to 65535.")
    with system_errors_explained(folder):
        require_a_study(folder)
        manifest = read_manifest(folder, kind_stored_in(folder))
        wanted = destinations.remembered(folder, manifest) or destinations.choose_destination(
            folder, manifest
        )
        is_logged = wanted.state == state_of(folder, manifest)
        remember = not needs_migration(folder)  # Only a migration may write to such a study.
    if not wanted.site:
        require_posix("`feederlab ui` starts a server, which")
    with ExitStack() as stack, ExitStack() as on_failure:
        server = None if wanted.site else on_failure.enter_context(closing(Server(port)))
        if server and is_logged:  # It starts while the store is being checked.
            server.start(wanted)
        tracker = stack.enter_context(
            closing(Tracker(folder, manifest.kind, wanted, catch_up=True, remember=remember))
        )
        logged = tracker.opened()
        if not logged and wanted.site and wanted.experiment_id:
            logged = wanted
        elif not logged:
            on_failure.close()
            local = replace(wanted, uri=destinations.default_store(folder), experiment=None)
            stand_in = Tracker(folder, manifest.kind, local, catch_up=True, remember=False)
            tracker = stack.enter_context(closing(stand_in))
            server = None
            if not (logged := tracker.opened()):
                raise FeederlabError(f"{folder} cannot be logged to MLflow.")
        elif logged.uri != wanted.uri:  # That store is another MLflow's.
            on_failure.close()
            server = None

        if not (site := logged.site):
            server = server or on_failure.enter_context(closing(Server(port)))
            site = server.site
        on_link(views.link(site, logged, view := views.first_of(manifest)))
        if tracker.has_work:
            log.info("Logging %s to MLflow first.", folder)
        tracker.finish()
        if server:
            if not server.is_started:
                server.start(logged)
            server.wait_until_ready()
        ui = Ui(site, logged, server, view)
        if browser and not webbrowser.open(ui.url):
            log.info("No browser was found. Open the link yourself.")
        on_failure.pop_all()
    return ui
