from types import SimpleNamespace

import pytest

from harness import Machine
from runner.cli import main


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def feasibly(here, capfd):
    """Runs a command line in this process, and checks its exit status."""

    def run(*arguments, status=0):
        capfd.readouterr()
        code = main(list(map(str, arguments)))
        out, err = capfd.readouterr()
        assert code == status, out + err
        return SimpleNamespace(out=out, err=err)

    return run


@pytest.fixture
def machine(here):
    with Machine() as machine:
        yield machine
