"""Ray's Jobs API."""

import asyncio
import contextlib
import logging
import os
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import Any

from runner.console import say
from runner.engines.evaluating.memory import MOST_SHARED
from runner.engines.ray import cluster, session
from runner.errors import UsageError
from runner.plan import Case, Plan
from runner.store import Store
from runner.store.evaluations import Evaluations
from runner.store.schema import Row
from runner.submit import log_store
from runner.submit.records import JobRecord, pack

EXAMPLE = "--address http://HOST:8265"
ANSWER_SECONDS = 15


def send(plan: Plan, missing: Sequence[Case], address: str) -> str:
    with _client(address) as client, tempfile.TemporaryDirectory() as folder:
        pack(replace(plan, cases=tuple(missing), engine="ray", shard=None), Path(folder))
        stored, sent = Store(plan.output.absolute()).evaluations, Evaluations(Path(folder))
        for model in filter(None, {case.problem.model for case in missing}):
            sent.add(stored.of(model, most=MOST_SHARED))
        return client.submit_job(
            entrypoint="python -m runner.submit.job .", runtime_env={"working_dir": folder}
        )


def state(record: JobRecord) -> tuple[str, bool]:
    """In words, and whether the job is over."""
    with _client(record.address) as client:
        status = client.get_job_status(record.id)
    return status.value.lower(), status.is_terminal()


def stop(record: JobRecord) -> None:
    with _client(record.address) as client:
        client.stop_job(record.id)


def collect(record: JobRecord, store: Store, follow: bool) -> None:
    """Store the rows that the job has sent; with `follow`, those to come too, until it ends."""
    with _client(record.address) as client, _Reader(store, echo=follow) as reader:
        if follow:
            asyncio.run(_tail(client, record.id, reader))
        else:
            reader.feed(client.get_job_logs(record.id))
        if client.get_job_status(record.id).value == "FAILED" and not reader.any_rows:
            said = reader.last or client.get_job_info(record.id).message
            hint = ". Install feasibly on every node" * ("No module named" in said)
            raise UsageError(f"{record} failed: {said.removeprefix('error: ')}{hint}")


async def _tail(client: Any, job: str, reader: "_Reader") -> None:
    async for text in client.tail_job_logs(job):
        reader.feed(text)


class _Reader(contextlib.AbstractContextManager["_Reader"]):
    """Sorts a log, in pieces of any size, into rows for the store and lines for people."""

    def __init__(self, store: Store, echo: bool) -> None:
        self.any_rows, self.last = False, ""
        self._store, self._echo = store, echo
        self._rest, self._stored = "", time.monotonic()
        self._rows: dict[str, list[Row]] = defaultdict(list)  # by kind

    def __exit__(self, *_: object) -> None:
        self._flush()

    def _flush(self) -> None:
        if evaluations := self._rows["evaluations"]:
            self._store.evaluations.add_new(evaluations)
        for row in self._rows["declarations"]:
            self._store.evaluations.declare(row)
        self._store.add(self._rows["rows"])
        self._rows.clear()
        self._stored = time.monotonic()

    def feed(self, text: str) -> None:
        *lines, self._rest = (self._rest + text).split("\n")
        for line in lines:
            if kind := log_store.kind_of(line):
                self.any_rows |= kind == "rows"
                self._rows[kind] += log_store.rows_in(line)
                if len(self._rows[kind]) > 2000 or time.monotonic() - self._stored > 2:
                    self._flush()
            elif line and "Running entrypoint for job" not in line and "job_manager.py" not in line:
                self.last = line
                if self._echo and not line.startswith("error: "):
                    say(line)


@contextlib.contextmanager
def _client(address: str) -> Iterator[Any]:
    address = address if "://" in address else f"http://{address}"
    cluster.reach(address, EXAMPLE)
    with session.environment(session.token_mode()):
        for name in ("RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"):  # these would win over `address`
            os.environ.pop(name, None)
        try:
            yield _connect(address)
        except UsageError:
            raise
        except Exception as error:  # Ray, requests and aiohttp each raise their own
            raise UsageError(f"the Jobs API at {address}: {_cause(error)}") from None


def _connect(address: str) -> Any:
    """Ray's client would wait for ever on a port that does not answer."""
    from ray.job_submission import JobSubmissionClient

    for name in ("ray", "ray.dashboard.modules.dashboard_sdk"):
        logging.getLogger(name).setLevel(logging.ERROR)
    answer: Future[Any] = Future()

    def ask() -> None:
        try:
            answer.set_result(JobSubmissionClient(address))
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    return answer.result(ANSWER_SECONDS)


def _cause(error: Exception) -> str:
    said = str(error)
    if isinstance(error, ImportError) or "ray[default]" in said:
        return "its client is not installed. In feasibly's checkout, run pip install '.[cluster]'"
    if "authentica" in said.lower() or "Unauthorized" in said or "Forbidden" in said:
        return f"the token is wrong or missing. {cluster.TOKEN_ADVICE}"
    if "does not exist" in said:
        return "it no longer knows this job. Submit again to run what is missing"
    first = said.partition("\n")[0].rstrip(".") or f"no answer in {ANSWER_SECONDS} s"
    return f"{first}. Check that this is the dashboard's port, as in {EXAMPLE}"
