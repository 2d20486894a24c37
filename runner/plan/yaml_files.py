"""Lets Hydra read YAML as editors save it: in UTF-16, a code page, or pasted from a web page."""

import io
import re
from pathlib import Path

from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.sources_registry import SourcesRegistry
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from problems.text import UNREADABLE, unicode_text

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
        config = OmegaConf.load(io.StringIO(text))
        if UNREADABLE in repr(config):  # in a comment it does no harm
            before = re.sub(r"(?<!\S)#.*", "", text).partition(UNREADABLE)[0]
            line = before.count("\n") + 1
            raise ValueError(f"line {line} is not UTF-8 text. Save the file as UTF-8")
        return ConfigResult(self.provider, self.full_path(), config, self._get_header_dict(text))


SourcesRegistry.instance().register(YamlFiles)
