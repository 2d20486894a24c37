import pytest

from runner.errors import UsageError
from runner.plan import make_plan
from runner.plan.config.folders import Configs, summary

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


def test_a_leading_zero_is_not_octal(file):
    file.write_text("a: &a 0200\nb: [-010, *a, '007', 0, 0.5]\ncommand: [run, 0200]")
    assert keys(file) == {"a": 200, "b": [-10, 200, "007", 0, 0.5], "command": ["run", "0200"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: {max: 1,500}", "line 1: the comma in 1,500"),
        ("a: {min: 0,5, max: 2}", "the comma in 0,5"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(99)),
            "aliases",
        ),
        ("a: &a [*a]", "aliases"),
        ("a: " + "[" * 9999, "nested over 30"),
    ],
    ids=lambda text: text[:20],
)
def test_what_would_be_misread_or_take_for_ever_is_refused(file, text, message):
    file.write_text(text)
    with pytest.raises(UsageError, match=message):
        keys(file)


@pytest.mark.parametrize("word", ["bob's beam", '"bob\'s beam"', "bob's beam,g06", "glob(bob*)"])
def test_an_apostrophe_in_a_files_name(file, word):
    file.with_name("bob's beam.yaml").write_text("defaults: [g08]")
    plan = make_plan(["--config-dir", str(file.parent.parent), f"problem={word}"])
    assert plan.cases[0].problem.name == "bob's beam"


def test_our_algorithms_are_read_without_hydra_as_hydra_reads_them():
    options = [("algorithm", name) for name in Configs().files["algorithm"]]
    configs = Configs()
    configs.compose(options)
    assert repr([configs.get(*o) for o in options]) == repr(configs._through_hydra(options))
