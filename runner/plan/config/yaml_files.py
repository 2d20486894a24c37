"""Lets Hydra read YAML as people write it and editors save it.

That may be in UTF-16 or a code page, pasted from a web page, or with numbers that YAML misreads.
"""

import io
import re
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from problems.text import UNREADABLE, unicode_text

MOST_REPEATED = 5_000  # values that aliases may add; OmegaConf takes about 0.3 ms for each
DEEPEST = 30  # levels

_PADDED = re.compile(r"[+-]?0\d+")
# YAML takes a no-break space for a letter, so one in an indent would silently change a key.
_NO_BREAK = re.compile(r"(?:^|(?<=[:,\[{-]))[ \xa0]+|[ \xa0]+(?=[#:,\]}]|\r?$)", re.MULTILINE)


class YamlFiles(FileConfigSource):
    @staticmethod
    def scheme() -> str:
        return "feasibly"

    def load_config(self, config_path: str) -> ConfigResult:
        file = Path(self.path, self._normalize_file_name(config_path))
        text = unicode_text(file.read_bytes())
        text = _NO_BREAK.sub(lambda spaces: spaces[0].replace("\xa0", " "), text)
        config = OmegaConf.load(io.StringIO(_checked(text)))
        if UNREADABLE in repr(config):  # in a comment it does no harm
            before = re.sub(r"(?<!\S)#.*", "", text).partition(UNREADABLE)[0]
            line = before.count("\n") + 1
            raise ValueError(f"line {line} is not UTF-8 text. Save the file as UTF-8")
        header = self._get_header_dict(re.sub("[\t\xa0]", " ", text))
        return ConfigResult(self.provider, self.full_path(), config, header)


def read(file: Path) -> tuple[Any, str | None]:
    """Return one file's keys, its `defaults` among them, and what its `# @package` line says."""
    loaded = YamlFiles("feasibly", f"{YamlFiles.scheme()}://{file.parent}").load_config(file.name)
    return OmegaConf.to_container(loaded.config), loaded.header["package"]


def _checked(text: str) -> str:
    """Refuse what is too big or deep to load. Returns the text with 0200 as 200, and not octal."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > DEEPEST:
            raise ValueError(f"{_line(event)}: it is nested over {DEEPEST} levels deep")
    seen: set[yaml.Node] = set()
    edits: dict[tuple[int, int], str] = {}
    repeated = 0

    def walk(node: yaml.Node, depth: int, in_command: bool) -> None:
        nonlocal repeated
        repeated += node in seen
        seen.add(node)
        if repeated > MOST_REPEATED or depth > DEEPEST:
            raise ValueError(
                f"its aliases (*name) repeat over {MOST_REPEATED:,} values, or nest over "
                f"{DEEPEST} levels deep. Use fewer"
            )
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                _check_comma(text, key, value)
                walk(value, depth + 1, key.value == "command")
        elif isinstance(node, yaml.SequenceNode):
            for item in node.value:
                walk(item, depth + 1, in_command)
        elif not getattr(node, "style", None) and _PADDED.fullmatch(node.value):
            end = node.end_mark.index
            edits[end - len(node.value), end] = repr((str if in_command else int)(node.value))

    if root := yaml.compose(text, yaml.SafeLoader):
        walk(root, 0, False)
    for (start, end), spelt in sorted(edits.items(), reverse=True):
        text = text[:start] + spelt + text[end:]
    return text


def _check_comma(text: str, key: yaml.Node, value: yaml.Node) -> None:
    """Refuse a comma in a number, since YAML reads {max: 1,500} as a max of 1 and a key 500."""
    start = key.start_mark.index
    before = re.search(r"[\d.]+, ?$", text[max(start - 30, 0) : start])
    if before and value.value == "" and str(key.value)[:1].isdigit():
        raise ValueError(
            f"{_line(key)}: the comma in {before[0]}{key.value} ends the number. Write it with a "
            "decimal point and no commas"
        )


def _line(part: Any) -> str:
    return f"line {part.start_mark.line + 1}"


SourcesRegistry.instance().register(YamlFiles)
