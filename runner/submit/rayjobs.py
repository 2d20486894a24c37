"""Submits, follows and stops a job through Ray's Jobs API."""

import asyncio
import contextlib
import logging
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import Any

from runner.engines.evaluating.memory import MOST_SHARED
from runner.engines.ray import cluster, session
from runner.errors import UsageError
from runner.plan import Case, Plan
from runner.store import Store
from runner.store.evaluations import Evaluations
from runner.submit.following import State, Unanswered, until_over
from runner.submit.log_reader import LogReader
from runner.submit.records import JobRecord, pack
from runner.terminal.console import say

EXAMPLE = "--address http://HOST:8265"
ANSWER_SECONDS = 15
QUIET_SECONDS = 10  # of a log's stream, after which we ask if the job has ended
PATIENCE_SECONDS = 600  # with a head that is out of reach
MOST_UPLOADED = 100 * 2**20  # bytes: Ray's DASHBOARD_CLIENT_MAX_SIZE, which cannot be set
SLOW_UPLOAD = 10**7  # bytes of the user's files, from which the wait is announced
LOGGERS = ("ray", "ray.dashboard.modules.dashboard_sdk", "ray.dashboard.modules.job.sdk")
WITHOUT_UPLOAD = "run on a node of the cluster with engine.address=HEAD:6379, which uploads nothing"


def send(record: JobRecord, plan: Plan, missing: Sequence[Case]) -> JobRecord:
    """Submit the missing cases as a job, and return the record with the job's id."""
    record = replace(record, id=f"feasibly-{record.folder.name}")
    with tempfile.TemporaryDirectory() as scratch:
        upload = _zipped(replace(plan, cases=tuple(missing), engine="ray", shard=None), scratch)
        with _client(record.address) as client:
            record.save()  # first, since the job may start though the answer is lost
            client.submit_job(
                entrypoint="python -m runner.submit.job .",
                submission_id=record.id,
                runtime_env={"working_dir": upload},
            )
    return record


def _zipped(plan: Plan, scratch: str) -> str:
    """Write the job's files as a zip in `scratch`, and return its path.

    Ray would not compress the folder, and base64 makes the user's files a third larger.
    """
    if (own := sum(len(file.content or b"") for file in plan.bundle.files)) > SLOW_UPLOAD:
        say(f"Zipping and uploading {own / 1e6:.0f} MB of your files.")
    (folder := Path(scratch, "job")).mkdir()
    pack(plan, folder)
    stored, sent = Store(plan.output.absolute()).evaluations, Evaluations(folder)
    for model in filter(None, {case.problem.model for case in plan.cases}):
        sent.add(stored.of(model, most=MOST_SHARED))
    upload = shutil.make_archive(str(folder), "zip", folder)
    if (size := os.path.getsize(upload)) >= MOST_UPLOADED:
        reused = sum(file.stat().st_size for file in folder.rglob("*.parquet"))
        raise UsageError(
            f"the job is {size / 1e6:.1f} MB zipped, and Ray's Jobs API takes "
            f"{MOST_UPLOADED / 1e6:.1f} MB. It holds {own / 1e6:.1f} MB of your files and "
            f"{reused / 1e6:.1f} MB of stored evaluations. Submit fewer problems at a time, or "
            f"{WITHOUT_UPLOAD}"
        )
    return upload


def stop(record: JobRecord) -> None:
    with _client(record.address) as client:
        _promptly(client.stop_job, record.id)


def collect(record: JobRecord, store: Store, follow: bool) -> State:
    """Store the rows that the job has sent; with `follow`, those to come too, until it ends."""
    with LogReader(store, echo=follow) as reader:
        if not follow:
            return _catch_up(record, reader)
        _state(record)  # a cluster that is gone already is not waited for
        return until_over(record, lambda: _stream(record, reader), PATIENCE_SECONDS)


def _state(record: JobRecord) -> State:
    with _client(record.address) as client:
        status = _promptly(client.get_job_status, record.id)
    return State(status.value.lower(), status.is_terminal())


def _stream(record: JobRecord, reader: LogReader) -> Iterator[State]:
    """Read the log as it is streamed, and yield the job's state before and after.

    The state is asked for, since a stream that breaks may look like one that has ended.
    """
    if not (before := _state(record)).over:
        yield before
    with _client(record.address) as client:
        asyncio.run(_tail(client, record.id, reader))
    reader.flush()
    yield _catch_up(record, reader)


def _catch_up(record: JobRecord, reader: LogReader) -> State:
    state = _state(record)  # before the log, so that nothing of an ended job is missed
    with _client(record.address) as client:
        if not reader.whole:
            reader.feed(_promptly(client.get_job_logs, record.id, PATIENCE_SECONDS))
            reader.flush()
        if state.words == "failed" and not reader.any_rows:
            said = reader.last or client.get_job_info(record.id).message
            hint = ". Install feasibly on every node" if "No module named" in said else ""
            raise UsageError(f"{record} failed: {said.removeprefix('error: ')}{hint}")
    if state.words == "failed" and reader.last.startswith("error: "):
        return State(f"failed: {reader.last.removeprefix('error: ')}", over=True)
    return state


async def _tail(client: Any, job: str, reader: LogReader) -> None:
    """Read the log from its top, until the stream ends, breaks, or is quiet after the job's end."""
    stream, offset = client.tail_job_logs(job), 0
    while True:
        coming = asyncio.ensure_future(anext(stream, None))
        await asyncio.wait([coming], timeout=QUIET_SECONDS)
        while not coming.done():
            reader.flush()
            if _promptly(client.get_job_status, job).is_terminal():
                return
            await asyncio.wait([coming], timeout=QUIET_SECONDS)
        if coming.exception() or (text := coming.result()) is None:
            return
        reader.feed(text, offset)
        offset += len(text)


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    address = address if "://" in address else f"http://{address}"
    try:
        cluster.reach(address, EXAMPLE)
    except UsageError as error:
        raise Unanswered(str(error)) from None
    with session.environment(session.token_mode()):
        for name in ("RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):  # these would win over `address`
            os.environ.pop(name, None)
        client = None
        try:
            from ray.job_submission import JobSubmissionClient

            for name in LOGGERS:
                logging.getLogger(name).setLevel(logging.ERROR)
            yield (client := _promptly(JobSubmissionClient, address))
        except UsageError:
            raise
        except Exception as error:  # Ray, requests and aiohttp each raise their own
            raise _explained(error, address, connected=client is not None) from None


def _promptly(ask: Callable[[str], Any], argument: str, seconds: float = ANSWER_SECONDS) -> Any:
    """Return `ask(argument)`, or raise TimeoutError after `seconds`.

    Ray's client would wait for ever on a port that does not answer.
    """
    answer: Future[Any] = Future()

    def wait() -> None:
        try:
            answer.set_result(ask(argument))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=wait, daemon=True).start()
    return answer.result(seconds)


def _explained(error: Exception, address: str, connected: bool) -> UsageError:
    said, kind = str(error), UsageError
    if isinstance(error, ImportError) or "ray[default]" in said:
        cause = "its client is not installed. In feasibly's checkout, run pip install '.[cluster]'"
    elif "status code 413" in said:
        cause = (
            "the job's files are too large for it (HTTP 413). They are within Ray's own limit, so "
            "raise that of the proxy or ingress in front of the head (nginx's is "
            f"client_max_body_size), or {WITHOUT_UPLOAD}"
        )
    elif "authentica" in said.lower() or "Unauthorized" in said or "Forbidden" in said:
        cause = f"the token is wrong or missing. {cluster.TOKEN_ADVICE}"
    elif "does not exist" in said:
        cause = "it does not know this job. Submit again to run what is missing"
    else:
        kind = UsageError if re.search(r"status code 4(?!08|29)", said) else Unanswered
        cause = said.partition("\n")[0].rstrip(".") or "no answer in time"
        if not connected:
            cause += f". Check that this is the dashboard's port, as in {EXAMPLE}"
    return kind(f"the Jobs API at {address}: {cause}")
