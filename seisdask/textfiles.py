"""Text files as people save them: any common encoding, line ending and delimiter."""

import codecs
import csv
import re
from collections.abc import Sequence
from pathlib import Path

from seisdask.errors import InputError

LARGEST_FILE = 256 * 2**20
LEGACY_ENCODINGS = ("cp1252", "cp949", "cp932")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u2212": "-", "\x1a": None, "\x00": None})


def read_bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > LARGEST_FILE:
            raise InputError(
                f"{path} is {size / 2**20:,.0f} MiB; the limit is {LARGEST_FILE // 2**20} MiB"
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def readings(path: Path) -> list[str]:
    """The file's text. A legacy code page leaves no mark, so it gives one reading for each."""
    content = read_bytes(path)
    texts = []
    for encodings in ([_marked_encoding(content)], LEGACY_ENCODINGS, ["latin-1"]):
        for encoding in encodings:
            try:
                text = content.decode(encoding)
            except UnicodeDecodeError:
                continue
            texts.append(re.sub(r"\r+\n|\r", "\n", text).translate(_LOOKALIKES))
        if texts:
            break
    return texts


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def table_rows(text: str, headings: Sequence[str]) -> list[tuple[int, dict[str, str]]] | None:
    """Line number and cells of each row below the first line that has one of `headings`.

    Headings are lower-cased, with underscores for spaces. None if no line has such a heading.
    """
    lines = text.split("\n")
    for start, line in enumerate(lines[:50]):
        delimiter = max(",;\t|", key=line.count)
        rows = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
        try:
            names = [re.sub(r"\W+", "_", cell.lower()).strip("_") for cell in next(rows)]
            if set(names) & set(headings):
                return [
                    (start + rows.line_num, dict(zip(names, map(str.strip, row), strict=False)))
                    for row in rows
                    if "".join(row).strip() and not row[0].startswith("#")
                ]
        except csv.Error:
            return None
    return None
