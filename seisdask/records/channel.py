"""What a file states about one series, and the parsing that text formats share."""

import re
from typing import NamedTuple

import numpy as np

from seisdask.errors import InputError
from seisdask.units import acceleration_unit

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"

_LENGTH = r"(?:mm|cm|m|in(?:ch)?|ft)"
_SECOND = r"s(?:ec)?"
_UNIT = (
    rf"(?:{_LENGTH}\s*/\s*{_SECOND}\s*(?:/\s*{_SECOND}|(?:\^|\*\*)?[2²])"
    rf"|{_LENGTH}[ .*]?s\^?-2|gals?|%\s?g|mg|g(?:'s)?)"
)
# A bare g could be anyone's initial, so a unit counts only in brackets or after a cue.
_STATED_UNIT = re.compile(
    rf"(?:[(\[]|\bin\s|units?\b(?:\s+(?:of|are|is))?\W{{0,6}}|acc[a-z]*[_ /:=]+)\s*({_UNIT})(?![\w/])",
    re.IGNORECASE,
)
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+][\d.])")


class Channel(NamedTuple):
    values: np.ndarray
    dt: float | None
    unit: str | None
    label: str = ""


def stated_unit(text: str) -> str | None:
    """The unit of acceleration that a header or heading names."""
    match = _STATED_UNIT.search(text)
    return acceleration_unit(match[1]) if match else None


def numbers(line: str) -> list[float] | None:
    """The numbers of a line, parted by blanks or, as Fortran leaves them, by a sign alone."""
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        pass
    try:
        return [
            float(word) for word in _RUN_TOGETHER.sub(" ", line.lower()).replace("d", "e").split()
        ]
    except ValueError:
        return None


def numeric_rows(lines: list[str], start: int) -> list[tuple[int, list[float]]]:
    """Line number and values of each row from `start` on. Text may follow, but no more numbers."""
    rows = []
    interruption = None
    for number, line in enumerate(lines[start:], start + 1):
        if line.lstrip().startswith("#") or (values := numbers(line)) == []:
            continue
        if values is None:
            interruption = interruption or (number, line.strip()[:60])
            if not re.match(rf"\s*{NUMBER}\s", line):
                continue
        if interruption or values is None:
            where, text = interruption or (number, line)
            raise InputError(
                f"line {where} has {text!r} among the numbers. Repair it or, if the file has "
                "several blocks, save the acceleration alone"
            )
        if not np.isfinite(sum(values)):
            raise InputError(f"line {number} has a value that is NaN or infinite; repair it")
        rows.append((number, values))
    return rows


def refuse_other_motions(header: str) -> None:
    """Velocity and displacement files look like acceleration files, but for their headers."""
    kind = re.search(r"(velocity|displacement)\s+time\s+(?:series|history)", header, re.IGNORECASE)
    if kind and not re.search(r"acceleration\s+time", header, re.IGNORECASE):
        raise InputError(
            f"it holds {kind[1].lower()}, not acceleration. Use the .AT2 file of the same record"
        )
