"""From bytes to text. Unicode marks itself; a legacy code page is told by what it spells."""

import codecs
import re
from collections.abc import Callable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = (
    *((space, " ") for space in "\u00a0\u202f\u2009"),
    ("\u2212", "-"),
    *((invisible, "") for invisible in "\x1a\x00\ufeff\u200b"),
)
_SAMPLE = 20_000


def _western(word: str) -> bool:
    """Accents stand among plain letters, and signs stand alone."""
    runs = re.findall(r"[^\x00-\x7f]+", word)
    if any(re.search("[¡¢¤¥¦¨©ª«¬®¯¶¸»¿ÐÞðþƒ‚„†‡ˆ‹›˜]", run) for run in runs):  # noqa: RUF001
        return False
    return all(len(run) == 1 or (len(run) == 2 and run.isalpha() and run != word) for run in runs)


def _cyrillic(word: str) -> bool:
    return bool(re.fullmatch("[\u0400-\u042f]?[\u0430-\u045f]+|[\u0400-\u042f]+", word))


def _everyday(encoding: str, *leads: range) -> Callable[[str], bool]:
    """East Asian standards keep their everyday characters in a few rows."""

    def is_natural(word: str) -> bool:
        codes = [character.encode(encoding, "replace") for character in word]
        return all(
            len(code) == 2 and any(code[0] in rows for rows in leads)
            for code, character in zip(codes, word, strict=True)
            if not character.isascii()
        )

    return is_natural


# In order of preference, where two read equally well.
_CODE_PAGES = {
    "cp1252": _western,
    "cp949": _everyday("euc_kr", range(0xA1, 0xA9), range(0xB0, 0xC9)),
    "cp932": _everyday("cp932", range(0x81, 0x84), range(0x87, 0x99)),
    "cp1251": _cyrillic,
    "gbk": _everyday("gb2312", range(0xA1, 0xA4), range(0xB0, 0xD8)),
    "cp950": _everyday("cp950", range(0xA1, 0xC7)),
    "cp1250": lambda word: False,
    "cp1254": lambda word: False,
    "latin-1": lambda word: False,
}


def encodings_of(content: bytes) -> list[str]:
    """The one that the content marks, or else the code pages that can read it, likeliest first."""
    marked = _marked_encoding(content)
    if marked != "utf-8" or content.startswith(codecs.BOM_UTF8) or _decodes(content, marked):
        return [marked]
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]

    def oddness(encoding: str) -> float:
        words = re.findall(r"[A-Za-z\x80-\U0010ffff]+", sample.decode(encoding, "ignore"))
        odd = [not _CODE_PAGES[encoding](word) for word in words if not word.isascii()]
        return sum(odd) / len(odd) if odd else 1.0

    return sorted((name for name in _CODE_PAGES if _decodes(content, name)), key=oddness)


def decode(content: bytes, encoding: str) -> str:
    """With plain line ends, spaces and minus signs."""
    text = content.decode(encoding, "replace")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for found, plain in _LOOKALIKES:
        text = text.replace(found, plain)
    return text


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"
