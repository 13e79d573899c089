"""A migration that is killed at any step leaves a study that reads the same, and goes on."""

import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

import feederlab as api
from feederlab.store.folder import open_folder
from feederlab.store.migration import parts
from feederlab.store.migration.rewrite import needs_migration
from feederlab.workflows.kinds import TOURS
from helpers import HERE, rows, snapshot, unpack_release, write
from killed_migrations import files_in, migrated

STUDIES = [("0.1.0", "report"), ("0.2.0", "suite"), ("0.2.0", "tune"), ("0.3.0", "tune")]


@pytest.mark.parametrize(("release", "name"), STUDIES)
@pytest.mark.slow
def test_a_kill_at_each_step_spoils_nothing(release, name):
    unpack_release(release)
    trials, released = api.open_study(name).trials(), rows(name)
    summary = api.open_study(name).summary()
    steps = migrated(shutil.copytree(name, "whole"), TOURS)
    assert steps > 2
    for step in range(steps):
        study = shutil.copytree(name, f"killed-{step}")
        migrated(study, TOURS, killed_at=step)
        assert needs_migration(open_folder(study))
        pd.testing.assert_frame_equal(api.open_study(study).trials(), trials)
        migrated(study, TOURS)
        assert files_in(study) == files_in("whole")

    # So what holds of this one holds of them all.
    assert migrated("whole", TOURS) == 0
    pd.testing.assert_frame_equal(api.open_study("whole").summary(), summary)
    assert pd.read_parquet("whole/trials")["cost"].notna().all()
    assert api.report("whole").exists()
    run = next(row for row in released if row["solver"] != "best")
    chosen = {"run_key": run["run_key"], "seed": run["seed"]}
    config_dir = "mine" if Path("mine").is_dir() else None
    assert api.replay("whole", config_dir=config_dir, **chosen).identical
    api.run(*HERE, arms=["mu2p"], n_ports=7, max_iterations=5, seed=0, out="whole")
    extended = [{key: row[key] for key in run} for row in rows("whole") if row["n_ports"] != 7]
    assert extended == released
    assert len(rows("whole")) == len(released) + 1


def test_a_report_does_not_migrate_a_study_that_is_in_use(cli):
    unpack_release("0.2.0")
    with open_folder("race").locked():
        before = snapshot()
        code, _, err = cli("report", "race")
        assert (code, "is in use" in err, snapshot() == before) == (2, True, True)


def test_a_lost_manifest_needs_a_search_for_the_settings_only_until_the_migration(run, monkeypatch):
    write("own.py", "def solve(instance, rng, noise=0.5): return [range(1, 6)], {'moves': 2.5}")
    write("arm/own.yaml", "_target_: own.solve")
    run("arms=[own] n_ports=6 noise=1,2 seed=0,1")

    def without_manifest():
        Path("a/study.yaml").unlink()
        return api.open_study("a").summary()[["noise", "trials"]].to_numpy().tolist()

    (part,) = Path("a/trials").iterdir()
    pq.write_table(pq.read_table(part).replace_schema_metadata(), part)
    assert without_manifest() == [[1, 2], [2, 2]]
    migrated("a", TOURS)
    monkeypatch.delattr(parts, "_settings_in")
    assert without_manifest() == [[1, 2], [2, 2]]
