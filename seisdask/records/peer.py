"""PEER's AT2 files, in the header styles of its successive databases."""

import re

import numpy as np

from seisdask.errors import InputError
from seisdask.records.channel import (
    NUMBER,
    Channel,
    numeric_rows,
    refuse_other_motions,
    stated_unit,
)

_COUNT_LINES = (
    re.compile(rf"^\s*NPTS\s*=\s*(\d+)[\s,;]*DT\s*=\s*({NUMBER})", re.IGNORECASE),
    re.compile(rf"^\s*(\d+)[\s,]+({NUMBER})[\s,]+NPTS[\s,]*DT", re.IGNORECASE),
)


def read(lines: list[str]) -> list[Channel] | None:
    """The file's one channel, or None if it has no count line."""
    for index, line in enumerate(lines[:50]):
        if match := _COUNT_LINES[0].match(line) or _COUNT_LINES[1].match(line):
            header = "\n".join(lines[: index + 1])
            refuse_other_motions(header)
            values = _values(lines, index, int(match[1]))
            return [Channel(values, float(match[2].lower().replace("d", "e")), stated_unit(header))]
    return None


def _values(lines: list[str], count_line: int, count: int) -> np.ndarray:
    rows = numeric_rows(lines, count_line + 1)
    values = np.array([value for _, row in rows for value in row])
    # Some files fill their last line.
    padding = len(rows[-1][1]) - 1 if rows else 0
    if not count <= len(values) <= count + padding:
        raise InputError(
            f"line {count_line + 1} announces {count} values, but {len(values)} follow. "
            "The file is cut short or was edited; fetch it again"
        )
    return values[:count]
