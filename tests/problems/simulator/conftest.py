import tempfile

import pytest

from problems.simulator import simulator

KEYS = {
    "timeout": 30,
    "variables": {"x": {"min": 0, "max": 1}, "n": {"min": 1, "max": 9, "integer": True}},
    "minimize": "cost",
}


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Makes a problem of a script, which gets the test's folder as $1."""
    (temp := tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temp))

    def shell(script, *arguments, **keys):
        (tmp_path / "solver.sh").write_text(script)
        command = ["sh", "solver.sh", "{folder}", *arguments]
        return simulator(folder=tmp_path, command=command, **KEYS | keys)

    yield shell
    assert not list(temp.iterdir())
