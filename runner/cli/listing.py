"""`list`: the names that a command can use, each with the first line of its YAML file."""

import shutil
import textwrap
from collections.abc import Sequence

from runner.errors import unknown
from runner.plan.config.folders import GROUPS, Configs, summary
from runner.plan.grids.grid import members
from runner.plan.parsing.overrides import take_config_dirs

HELP = """\
usage: feasibly list [algorithms] [problems] [suites] [experiments] [SUITE] [--config-dir DIR]

For the parameters of one: feasibly algorithm=NAME problem=NAME --cfg job"""
FURTHER = """\
  Beyond these, and not in glob(*) or suite=all: rc01 to rc57 (`list cec2020`), c01 to c28
  (`list cec2017`), bbob01 to bbob54 (`list bbob_constrained`), and CUTEst's by name, such as HS71.
  Every problem that is built in: suite=all,cec2017,cec2020"""


def main(argv: Sequence[str]) -> int:
    folders, words = take_config_dirs(argv)
    if {"-h", "--help"} & set(words):
        print(HELP)
        return 0
    configs = Configs(folders)
    print("\n\n".join([_section(word, configs) for word in words or GROUPS]))
    return 0


def _section(word: str, configs: Configs) -> str:
    """Return the text that lists the options of a group, or the problems of a suite."""
    if (group := word.removesuffix("s")) in GROUPS:
        table = _table({name: summary(file) for name, file in configs.files[group].items()})
        if group == "problem":
            table.append(FURTHER)
        return "\n".join([f"{group}=", *table])
    if word not in configs.files["suite"]:
        raise unknown("list", word, [*(f"{group}s" for group in GROUPS), *configs.files["suite"]])
    files = configs.files["problem"]
    titles = {n: summary(files[n]) if n in files else t for n, t in members(word, configs).items()}
    return "\n".join([f"suite={word}", *_table(titles)])


def _table(texts: dict[str, str]) -> list[str]:
    width = max(map(len, texts), default=0)
    columns = max(shutil.get_terminal_size((200, 0)).columns, width + 30)
    return [
        textwrap.fill(f"  {name:<{width}}  {text}", columns, subsequent_indent=" " * (width + 4))
        for name, text in texts.items()
    ]
