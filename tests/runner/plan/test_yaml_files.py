import pytest

from runner.errors import UsageError
from runner.plan.configs import Configs, summary

TEXT = "# Größe\nlimits:\n  stress: {max: 5}  # µm\n"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "problem").mkdir()
    return tmp_path / "problem" / "mine.yaml"


def keys(file):
    return Configs([file.parent.parent]).get("problem", file.stem)


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace(" ", "\xa0").encode(),
    ],
)
def test_yaml_is_read_as_editors_save_it(file, data):
    file.write_bytes(data)
    assert keys(file) == {"limits": {"stress": {"max": 5}}}
    assert summary(file).startswith("Gr")


def test_a_code_page_outside_comments_is_not_guessed(file):
    file.write_bytes(TEXT.replace("stress", "Höhe").encode("cp1252"))
    with pytest.raises(UsageError, match=r"mine\.yaml: line 3 is not UTF-8"):
        keys(file)
