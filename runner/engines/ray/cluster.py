"""Tries a cluster from another process first, since Ray may hang or abort where it cannot join."""

import socket
import subprocess
import sys
from urllib.parse import urlsplit

from runner.errors import UsageError
from runner.machine.packages import ROOT

CONNECT_SECONDS, JOIN_SECONDS = 5, 20
TOKEN_ADVICE = "Set RAY_AUTH_TOKEN to the cluster's token, or RAY_AUTH_TOKEN_PATH to its file"

_TRIAL = """
import sys
sys.path.append(sys.argv[2])
from runner.engines.ray.session import joined
with joined(sys.argv[1]):
    pass
"""


def check(address: str) -> None:
    """Refuse, with the cause, a cluster that this process could not join."""
    if address.startswith(("http://", "https://")):
        raise UsageError(
            f"{address} is a Jobs API address, which is for `submit`. "
            "To join a cluster, give its head's HOST:PORT, usually with port 6379"
        )
    if address != "auto":
        reach(address, "engine.address=HOST:6379")
    command = [sys.executable, "-P", "-c", _TRIAL, address, str(ROOT)]
    try:
        trial = subprocess.run(command, capture_output=True, timeout=JOIN_SECONDS)
    except subprocess.TimeoutExpired as late:
        raise _refusal(address, late.stderr or b"", f"no answer in {JOIN_SECONDS} s") from None
    if trial.returncode < 0 and -trial.returncode in (2, 15):
        raise KeyboardInterrupt
    if trial.returncode:
        last = trial.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise _refusal(address, trial.stderr, last.rpartition("Error: ")[2].rstrip("."))


def reach(address: str, example: str) -> None:
    """Refuse an address at which nothing listens."""
    try:
        url = urlsplit(address if "://" in address else f"//{address}")
        host, port = url.hostname, url.port or {"http": 80, "https": 443}.get(url.scheme)
    except ValueError:
        host = port = None
    if not (host and port):
        raise UsageError(f"{address!r} is not an address. Write it as in {example}")
    try:
        socket.create_connection((host, port), CONNECT_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise UsageError(
            f"cannot reach {address}: {getattr(error, 'strerror', None) or error}. Check the "
            f"address, as in {example}, and that the cluster is running"
        ) from None


def _refusal(address: str, stderr: bytes, otherwise: str) -> UsageError:
    """Return the error for a failed trial. `otherwise` is the cause if `stderr` shows none."""
    said = stderr.decode(errors="replace")
    if "Version mismatch" in said:
        lines = said.rpartition("Version mismatch:")[2].splitlines()[:6]
        cause = f"{' '.join(' '.join(lines).split())}. Install the same versions on every node"
    elif "authentica" in said.lower():
        cause = f"the token is wrong or missing. {TOKEN_ADVICE}"
    else:
        cause = (
            f"{otherwise}. Check that this is the head's own port, usually 6379, and that this "
            "machine is a node of the cluster. From elsewhere, use `submit`"
        )
    return UsageError(f"cannot join the Ray cluster at {address}: {cause}")
