import nbformat
import pytest
from nbclient import NotebookClient

from helpers import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_at_a_small_budget(path, on_cluster, monkeypatch, tmp_path):
    monkeypatch.setenv("RAY_ADDRESS", on_cluster.partition("=")[2])
    monkeypatch.delenv("MPLBACKEND")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if "parameters" in cell.metadata.get("tags", ()):
            cell.source += "\nSEEDS, ITERATIONS = 2, 2000"
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": "notebooks"}}).execute()
    shown = [
        kind
        for cell in notebook.cells
        for out in cell.get("outputs", ())
        for kind in out.get("data", ())
    ]
    assert {"image/png", "image/svg+xml"} & set(shown)
