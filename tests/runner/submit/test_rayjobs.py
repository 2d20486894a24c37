"""Ray's own client, against a stand-in for the head's Jobs API on loopback, which can misbehave."""

import asyncio
import contextlib
import io
import os
import socket
import threading
import zipfile
from pathlib import Path

import numpy as np
import pytest
from aiohttp import web

from harness import assert_same_runs, count, write
from runner.store import Store, files
from runner.store.schema import RUNS
from runner.submit import log_store, rayjobs
from runner.submit.log_reader import LogReader

pytestmark = pytest.mark.filterwarnings("ignore:ssl=None")  # in Ray's client

GRID = ["-m", "algorithm=de", "problem=g06", "runs=3", "budget=60"]
LARGEST_MESSAGE = 4 * 2**20  # aiohttp's default, with which Ray reads a log's stream


class Head:
    """A fake head. Its job has written `log`, and ends once a stream has read it or is quiet.

    breaks: for each stream in turn, after how many lines it closes, or "quiet".
    errors: by the name of a method below, the HTTP statuses with which it first answers.
    """

    def __init__(self):
        self.log, self.status, self.breaks, self.errors = "", "RUNNING", [], {}
        self.upload, self.whole_logs = b"", 0
        self.app = web.Application(middlewares=[self.fail], client_max_size=2**30)
        self.app.add_routes(
            [
                web.get("/api/version", self.version),
                web.put("/api/packages/gcs/{name}", self.package),
                web.get("/api/packages/gcs/{name}", self.absent),
                web.post("/api/jobs/", self.submit),
                web.get("/api/jobs/{id}", self.info),
                web.get("/api/jobs/{id}/logs", self.logs),
                web.get("/api/jobs/{id}/logs/tail", self.tail),
            ]
        )

    @web.middleware
    async def fail(self, request, handler):
        if (errors := self.errors.get(handler.__name__)) and (status := errors.pop(0)):
            return web.Response(status=status)
        return await handler(request)

    async def version(self, _):
        return web.json_response({"version": "4", "ray_version": "2.61.0"})

    async def absent(self, _):
        return web.Response(status=404)

    async def package(self, request):
        self.upload = await request.read()
        return web.Response()

    async def submit(self, _):
        return web.json_response({"job_id": "x", "submission_id": "x"})

    async def info(self, _):
        return web.json_response({"type": "SUBMISSION", "entrypoint": "", "status": self.status})

    async def logs(self, _):
        self.whole_logs += 1
        running = self.status == "RUNNING"
        return web.json_response({"logs": self.log[: len(self.log) // 2] if running else self.log})

    async def tail(self, request):
        await (stream := web.WebSocketResponse()).prepare(request)
        most = self.breaks.pop(0) if self.breaks else None
        if most in (None, "quiet") and self.status == "RUNNING":
            self.status = "SUCCEEDED"
        if most == "quiet":
            await stream.receive()
            return stream
        with contextlib.suppress(ConnectionError):
            for line in self.log.splitlines(keepends=True)[:most]:
                await stream.send_str(line)
        return stream


@pytest.fixture
def head(here, clock, plans_made_once, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "any")
    head, loop = Head(), asyncio.new_event_loop()
    listener = socket.create_server(("127.0.0.1", 0))
    head.command = ["submit", f"--address=127.0.0.1:{listener.getsockname()[1]}", "output=job"]
    runner = web.AppRunner(head.app, shutdown_timeout=0.1)
    loop.run_until_complete(runner.setup())
    loop.run_until_complete(web.SockSite(runner, listener).start())
    (thread := threading.Thread(target=loop.run_forever)).start()
    yield head
    asyncio.run_coroutine_threadsafe(runner.cleanup(), loop).result()
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.fixture
def rows(feasibly, plans_made_once):
    """Run the grid here, into the store `calm`, and return its rows."""
    feasibly(*GRID, "engine=serial", "output=calm")
    found = files.listing(Path("calm/runs"))
    return [row for file in found for row in files.read_file(file, RUNS).to_pylist()]


def log_of(rows):
    with contextlib.redirect_stdout(io.StringIO()) as log:
        for number, row in enumerate(rows):
            print(f"Note {number}")
            log_store._send("rows", [row])
        log_store.send_lines(log_store.END)
    return log.getvalue()


def test_a_row_larger_than_a_message_comes_whole_through_the_stream(feasibly, head, rows):
    rows[1]["g"] = np.random.default_rng(0).random(500_000).tolist()
    Store(Path("large")).add(rows)
    head.log = log_of(rows)
    assert len(head.log) > LARGEST_MESSAGE
    assert "3 of 3 runs are done" in feasibly(*head.command, *GRID).err
    assert_same_runs("job", "large")
    assert head.whole_logs == 0


def test_runs_arrive_from_behind_a_line_that_no_stream_can_carry(feasibly, head, rows):
    head.log, head.breaks = "x" * (LARGEST_MESSAGE + 1) + "\n" + log_of(rows), [9]
    assert len(feasibly(*head.command, *GRID).err) < 10_000
    assert_same_runs("job", "calm")


def test_a_broken_stream_resumes_and_says_nothing_twice(feasibly, head, rows, monkeypatch):
    monkeypatch.setattr(rayjobs, "QUIET_SECONDS", 0.2)
    head.log, head.breaks = log_of(rows), [1, 4, 7, "quiet"]
    head.errors = {"info": [None, None, 502, 503], "tail": [None, 502]}
    said = feasibly(*head.command, *GRID).err
    assert "Still following" in said and [said.count(f"Note {i}") for i in range(3)] == [1] * 3
    assert_same_runs("job", "calm")


def test_a_followed_job_fails_if_its_head_is_lost_or_a_run_is(feasibly, head, rows):
    head.log, head.breaks = log_of(rows[:2]), [4]
    head.errors = {"info": [None, None] + [502] * 100}
    assert "It may be running" in feasibly(*head.command, *GRID, status=2).err
    assert count("job") == 1
    head.errors, head.status = {}, "FAILED"
    head.log = head.log.replace(log_store.END, "error: the disk is full")
    said = feasibly("status", "job", "--follow", status=1).err
    assert "failed: the disk is full\n2 of 3 runs are done" in said


def test_a_damaged_line_is_named_and_costs_no_other(rows, capfd):
    with LogReader(Store(Path("job")), echo=False) as reader:
        reader.feed(log_of(rows).replace("feasibly-rows ", "feasibly-rows ?", 1))
    assert count("job") == 2 and "damaged" in capfd.readouterr().err


def test_a_job_whose_answer_was_lost_is_not_forgotten(feasibly, head, rows):
    head.log, head.errors = log_of(rows), {"submit": [504]}
    assert "may have been queued" in feasibly(*head.command, *GRID, status=2).err
    assert "3 of 3 runs are done" in feasibly("status", "job", "--follow").err


def test_files_travel_at_their_own_size_and_too_much_gets_advice(feasibly, head, monkeypatch):
    Path("data.bin").write_bytes(os.urandom(size := 1_000_000))
    problem = """
        from problems import Problem, Real
        open("data.bin").close()
        problem = Problem(sum, [Real(0, 1)], budget=20)
    """
    write("mine.py", problem)
    submit = [*head.command, "--detach", "algorithm=de", "problem=mine.py:problem"]
    head.errors = {"package": [413]}
    said = feasibly(*submit, status=2).err
    assert "HTTP 413" in said and "proxy" in said and "port" not in said
    with monkeypatch.context() as patch:
        patch.setattr(rayjobs, "MOST_UPLOADED", size)
        assert "1.0 MB of your files" in feasibly(*submit, status=2).err
    assert not head.upload and not list(Path("job/jobs").iterdir())

    feasibly(*submit)
    assert size < len(head.upload) < size * 2**20 / 10**6  # as our 100 MB is to Ray's 100 MiB
    assert "plan.json" in zipfile.ZipFile(io.BytesIO(head.upload)).namelist()
