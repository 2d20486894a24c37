"""Decodes a file that does not say how it is encoded, and compares names as people do."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress

UNREADABLE = "\ufffd"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = (
    *(f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874)),
    *("cp932", "gb18030", "cp949", "cp950", "cp850", "cp437", "cp866", "mac_roman"),
)
# Not NFKC, which would turn 10² into 102.
_PLAIN = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a\x00")),  # invisible
    **{code + 0xFEE0: chr(code) for code in range(ord("!"), ord("~") + 1)},  # full-width
    ord("−"): "-",
}


def unicode_text(data: bytes) -> str:
    """Decode UTF-8, -16 or -32, with UNREADABLE for each byte that does not fit."""
    return data.decode(_encoding(data), errors="replace")


def decodings(data: bytes, names: Sequence[str]) -> Iterator[str]:
    """Yield each text that `data` may be, the likeliest first.

    Digits are alike in every code page. The caller takes the first text in which it finds the
    `names`, so a wrong guess cannot change a number.
    """
    text = unicode_text(data)
    if _encoding(data) != "utf-8" or UNREADABLE not in text:
        yield text
        return
    yield data.decode("cp1252", errors="replace")
    if not all(map(str.isascii, names)):
        yield text
        for page in _CODE_PAGES:
            with suppress(UnicodeDecodeError):
                yield data.decode(page)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 8:  # UTF-16 without its mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def tidy(cell: str) -> str:
    """Return the text without stray or invisible spaces, and with plain digits and signs."""
    return " ".join(unicodedata.normalize("NFC", cell).translate(_PLAIN).split())


def fold(name: str) -> str:
    """Return a name in a form that ignores letter case, spaces, underscores and hyphens."""
    return re.sub(r"[ _-]", "", unicodedata.normalize("NFKC", tidy(name)).casefold())
