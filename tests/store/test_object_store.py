"""Studies in a real S3 server, which the tests start on loopback."""

import re
import shutil
import signal
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import boto3
import pytest
from moto import settings
from moto.server import ThreadedMotoServer

import feederlab as api
from feederlab.store.backends import object_store
from feederlab.store.folder import open_folder
from feederlab.workflows.kinds import TOURS
from helpers import (
    BALTIC,
    COMMAND,
    HERE,
    LONG,
    STORED_V1,
    feederlab,
    free_port,
    rows,
    started,
    wait_until,
)
from killed_migrations import files_in, migrated
from made_up_lines import on_paper

pytestmark = pytest.mark.slow

KEY, SECRET = "made-up-key", "made-up/secret"
OUT = "s3://studies/a b"
SMALL = ("n_ports=8", "seed=range(5)", *HERE)


class Store:
    def __init__(self):
        self.port = free_port()
        self.start()

    def start(self):
        self.server = ThreadedMotoServer("127.0.0.1", self.port, verbose=False)
        self.server.start()

    def objects(self):
        s3 = boto3.client("s3")
        found = s3.list_objects_v2(Bucket="studies", Prefix="a b/").get("Contents", [])
        return [one["Key"] for one in found if not one["Key"].endswith("/")]

    def download(self, folder):
        s3 = boto3.client("s3")
        for key in self.objects():
            path = Path(folder, key.removeprefix("a b/"))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(s3.get_object(Bucket="studies", Key=key)["Body"].read())
        return folder

    def has_trials(self):
        return any(key.startswith("a b/trials/part") for key in self.objects())


@pytest.fixture
def store(monkeypatch):
    from moto.s3.models import s3_backends

    s3_backends.reset()
    store = Store()
    given = {"ENDPOINT_URL": f"http://127.0.0.1:{store.port}", "EC2_METADATA_DISABLED": "true"}
    given |= {"DEFAULT_REGION": "us-east-1", "ACCESS_KEY_ID": KEY, "SECRET_ACCESS_KEY": SECRET}
    for name in ("ENDPOINT_URL_S3", "REGION", "PROFILE", "SESSION_TOKEN"):
        monkeypatch.delenv(f"AWS_{name}", raising=False)
    for name, value in given.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(boto3, "DEFAULT_SESSION", None)
    boto3.client("s3").create_bucket(Bucket="studies")
    yield store
    store.server.stop()


def test_run_extend_report_replay_and_open_and_no_key_is_kept(store, cli):
    with_keys = f"s3://{KEY}:{SECRET}@studies/a b"
    printed = ""
    for seeds in (3, 6):
        for out in (with_keys, "local"):
            code, *said = cli("run", f"ports={BALTIC}", f"seed=range({seeds})", *HERE, f"out={out}")
            printed += "".join(said)
            assert code == 0, said
    assert "Solving 3 trials into s3://studies/a b." in printed
    for command in (("report", with_keys), ("replay", with_keys, "seed=4", "arm=mu23p")):
        code, *said = cli(*command)
        printed += "".join(said)
        assert code == 0, said
    assert "Report: s3://studies/a b/report.html" in printed

    study = api.open_study(OUT)
    assert study.summary()["g"].equals(api.open_study("local").summary()["g"])
    assert len(study.trials()) == 12
    assert set(study.table("arms")["arm"]) == {"mu2p", "mu23p"}
    assert rows(store.download("copy")) == rows("local")
    files = [path.read_bytes() for path in Path("copy").rglob("*") if path.is_file()]
    for content in (printed.encode(), repr(api.open_study(with_keys)).encode(), *files):
        assert b"made-up" not in content
    assert not Path("copy/.lock").exists()


def test_a_second_writer_is_turned_away_and_a_killed_one_is_resumed(
    store, cli, monkeypatch, undisturbed
):
    study = ("run", *LONG, *HERE, f"out={OUT}")
    with started(*COMMAND, *study, "seed=range(100000)") as driver:
        wait_until(store.has_trials)
        code, _, err = cli(*study)
        assert (code, "is in use by another feederlab run" in err) == (2, True)
        driver.send_signal(signal.SIGKILL)
        driver.wait()
    kept = rows(store.download("killed"))
    monkeypatch.setattr(object_store, "EXPIRY_SECONDS", 2)
    assert cli(*study)[0] == 0
    resumed = rows(store.download("resumed"))
    assert [row for row in resumed if row["seed"] < 200] == undisturbed
    assert kept
    assert len(resumed) == len({(row["run_key"], row["seed"]) for row in kept + undisturbed})


def test_a_kill_at_each_step_of_a_migration_spoils_nothing(store):
    Path(shutil.copytree(STORED_V1, "released"), "report.html").write_text("its report")
    trials, s3 = api.open_study("released").trials(), boto3.client("s3")
    steps = migrated(shutil.copytree("released", "whole"), TOURS)
    Path("whole/.lock").unlink()
    assert steps > 4
    for step in range(steps):
        for key in store.objects():
            s3.delete_object(Bucket="studies", Key=key)
        for name, content in files_in("released").items():
            s3.put_object(Bucket="studies", Key=f"a b/{name}", Body=content)
        migrated(OUT, TOURS, killed_at=step)
        assert api.open_study(OUT).trials().equals(trials)
        assert migrated(OUT, TOURS) > 0
        assert files_in(store.download(f"killed-{step}")) == files_in("whole")


def test_the_lock_of_a_dead_machine_expires(store, cli, monkeypatch):
    monkeypatch.setattr(object_store, "EXPIRY_SECONDS", 2)
    open_folder(OUT).write(".lock/elsewhere-1-0", b"")
    code, _, err = cli("run", *SMALL, f"out={OUT}")
    assert (code, "Waiting to see whether it is still alive" in err) == (0, True)


def test_a_writer_that_was_suspended_and_taken_over_stores_no_run_again(
    store, cli, monkeypatch, undisturbed
):
    study = ("run", *LONG, *HERE, f"out={OUT}")
    monkeypatch.setattr(object_store, "EXPIRY_SECONDS", 3)
    with started(*COMMAND, *study) as driver:
        wait_until(store.has_trials)
        driver.suspend()
        assert cli(*study)[0] == 0
        driver.resume()
        assert driver.wait(120) == 1
    assert "Another run has taken s3://studies/a b over" in Path("process.log").read_text()
    assert cli(*study)[0] == 0
    assert rows(store.download("copy")) == undisturbed


def test_trials_that_waited_are_not_stored_beside_those_of_another_machine(store, cli, monkeypatch):
    monkeypatch.setattr(object_store, "EXPIRY_SECONDS", 2)
    with monkeypatch.context() as patch:
        lose_the_store_at_the_first_result(store, patch)
        assert cli("run", *SMALL, f"out={OUT}")[0] == 1
    store.start()
    with monkeypatch.context() as patch:
        patch.setenv("FEEDERLAB_CACHE", "of another machine")
        assert "Solving 5 trials" in cli("run", *SMALL, f"out={OUT}")[2]
    assert "Uploading the trials" in cli("run", *SMALL, f"out={OUT}")[2]
    assert len(rows(store.download("copy"))) == 10


def test_other_objects_under_the_same_name_are_left_alone(store, cli):
    s3, theirs = boto3.client("s3"), ["report.html", ".lock/notes", "trials/mine.parquet"]
    for name in theirs:
        s3.put_object(Bucket="studies", Key=f"a b/{name}", Body=b"mine")
    code, _, err = cli("run", *SMALL, "report=true", f"out={OUT}")
    assert (code, "overwrite report.html" in err, len(store.objects())) == (2, True, 3)
    assert cli("run", *SMALL, f"out={OUT}")[0] == 0
    store.download("copy")
    assert [Path("copy", name).read_text() for name in theirs] == ["mine"] * 3


def test_a_gcs_that_does_not_answer_is_given_up():
    """Its client alone would try for 15 minutes, which is longer than the helper waits."""
    options = f"endpoint_override=127.0.0.1:{free_port()}&scheme=http"
    done = feederlab("run", *SMALL, f"out='gs://anonymous@studies/a?{options}'", code=1)
    assert "does not answer" in done.stderr


def test_a_short_outage_is_waited_out(store, undisturbed):
    with started(*COMMAND, "run", *LONG, *HERE, f"out={OUT}") as driver:
        wait_until(store.has_trials)
        store.server.stop()
        wait_until(lambda: "Trying again" in Path("process.log").read_text())
        time.sleep(1)
        store.start()
        assert driver.wait(120) == 0
    assert rows(store.download("copy")) == undisturbed


def lose_the_store_at_the_first_result(store, patch):
    from feederlab.store.trials.writer import Writer

    def add_after_the_store_went(writer, table, add=Writer.add):
        store.server.stop()
        add(writer, table)

    patch.setattr(object_store, "PATIENT", object_store.QUICK)
    patch.setattr(Writer, "add", add_after_the_store_went)


def test_a_long_outage_loses_no_finished_run(store, cli, monkeypatch):
    monkeypatch.setattr(object_store, "EXPIRY_SECONDS", 2)
    with monkeypatch.context() as patch:
        lose_the_store_at_the_first_result(store, patch)
        code, _, err = cli("run", *SMALL, f"out={OUT}")
    assert (code, "does not answer" in err, "No finished run is lost" in err) == (1, True, True)
    store.start()
    code, _, err = cli("run", *SMALL, f"out={OUT}")
    assert (code, "Solving 4 trials" in err) == (0, True), err
    assert len(rows(store.download("copy"))) == 10


@pytest.mark.parametrize(
    ("out", "told"),
    [
        ("s3://absent/a", "its bucket does not exist"),
        ("s3://", "names no bucket"),
        (f"s3://{KEY}:{SECRET}@studies/a?colour=red", "colour is none of the options"),
        (f"ftp://{KEY}:{SECRET}@127.0.0.1/a", "cannot be opened"),
    ],
)
def test_an_address_that_cannot_work_is_refused_before_solving(store, cli, out, told):
    code, _, err = cli("run", *SMALL, f"out='{out}'")
    assert (code, told in err, "Solving" in err, "secret" in err) == (2, True, False, False), err


def test_a_refused_key_is_named_but_not_shown(store, cli, monkeypatch):
    monkeypatch.setattr(settings, "INITIAL_NO_AUTH_ACTION_COUNT", 0)
    code, _, err = cli("run", *SMALL, f"out={OUT}")
    assert (code, "refuses the keys" in err, "made-up" in err) == (2, True, False), err


def test_a_study_of_networks(store, cli):
    line = (f"network={on_paper()}", "iterations=300", "bunker_price=100,300", "seed=0,1", *HERE)
    for out in (OUT, "local"):
        assert cli("run", *line, f"out={out}")[0] == 0
    assert rows(store.download("copy")) == rows("local")
    assert api.open_study(OUT).findings() == api.open_study("local").findings()
    assert cli("replay", OUT, "bunker_price=100", "seed=1")[0] == 0
    api.report(OUT)
    assert api.open_study(OUT).table("scenarios")["bunker_price"].tolist() == [100, 300]


@contextmanager
def always_answering(status, body, headers=()):
    """The port of a server of ours that gives every request the same answer."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            for name, value in [*headers, ("Content-Length", len(body)), ("Connection", "close")]:
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else body.encode())

        do_HEAD = do_PUT = do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server.server_port
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    ("status", "name", "message", "headers", "told"),
    [
        (400, "ExpiredToken", "It has expired.", [], "token (that )?has expired"),
        (
            301,
            "PermanentRedirect",
            "",
            [("x-amz-bucket-region", "eu-north-1")],
            "region eu-north-1",
        ),
        (301, "PermanentRedirect", "", [], "another region"),
        (400, "AuthorizationHeaderMalformed", "wrong; expecting 'eu-west-1'", [], "region"),
    ],
)
def test_a_refusal_by_s3_is_no_outage(store, cli, status, name, message, headers, told):
    body = f"<Error><Code>{name}</Code><Message>{message}</Message></Error>"
    with always_answering(status, body, headers) as port:
        out = f"out='{OUT}?endpoint_override=http://127.0.0.1:{port}'"
        code, _, err = cli("run", *SMALL, out)
    assert (code, "does not answer" in err, bool(re.search(told, err))) == (2, False, True), err


@pytest.mark.parametrize(
    ("status", "told"), [(401, "refuses the keys"), (403, "refuses the keys"), (400, "rejects")]
)
def test_a_refusal_by_gcs_is_no_fault_of_the_disk(cli, status, told):
    with always_answering(status, f'{{"error": {{"code": {status}, "message": "no"}}}}') as port:
        out = f"out='gs://anonymous@studies/a?endpoint_override=127.0.0.1:{port}&scheme=http'"
        code, _, err = cli("run", *SMALL, out)
    assert (code, told in err) == (2, True), err


def test_keys_that_lapse_during_a_study_lose_no_finished_run(store, cli, monkeypatch):
    from feederlab.store.trials.writer import Writer

    monkeypatch.setattr(object_store, "EXPIRY_SECONDS", 2)
    with monkeypatch.context() as patch:

        def add_with_lapsed_keys(writer, table, add=Writer.add):
            patch.setattr(settings, "INITIAL_NO_AUTH_ACTION_COUNT", 0)
            add(writer, table)

        patch.setattr(Writer, "add", add_with_lapsed_keys)
        assert "refuses the keys" in cli("run", *SMALL, f"out={OUT}")[2]
    assert "Solving 4 trials" in cli("run", *SMALL, f"out={OUT}")[2]
