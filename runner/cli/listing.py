"""`list`: the names that a command can use, each with the first line of its YAML file."""

import shutil
import textwrap
from collections.abc import Sequence

from runner.errors import unknown
from runner.plan.configs import GROUPS, Configs, summary
from runner.plan.overrides import take_config_dirs

HELP = """\
usage: feasibly list [algorithms] [problems] [suites] [experiments] [--config-dir DIR]

For the parameters of one: feasibly algorithm=NAME problem=NAME --cfg job"""


def main(argv: Sequence[str]) -> int:
    folders, words = take_config_dirs(argv)
    if {"-h", "--help"} & set(words):
        print(HELP)
        return 0
    for word in words:
        if word.removesuffix("s") not in GROUPS:
            raise unknown("list", word, [f"{group}s" for group in GROUPS])
    configs, sections = Configs(folders), []
    columns = shutil.get_terminal_size((200, 0)).columns
    for group in [word.removesuffix("s") for word in words] or GROUPS:
        files = configs.files[group]
        width = max(map(len, files), default=0)
        lines = [
            textwrap.fill(
                f"  {name:<{width}}  {summary(file)}",
                max(columns, width + 30),
                subsequent_indent=" " * (width + 4),
            )
            for name, file in files.items()
        ]
        sections.append("\n".join([f"{group}=", *lines]))
    print("\n\n".join(sections))
    return 0
