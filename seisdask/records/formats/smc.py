"""The USGS's SMC files: 11 lines of text, 48 integers, 50 reals, comments, then cm/s2."""

from seisdask.errors import InputError
from seisdask.records.channel import (
    Channel,
    NoAcceleration,
    announced,
    find,
    header_number,
    header_text,
    joined,
    numeric_rows,
)

_KINDS = r"\A *\d +((?:un)?corrected accelerogram|unknown|velocity|displacement|response spectra|fourier)"
_INTEGERS, _REALS, _COMMENTS = 11, 17, 27
"""The lines before each part."""
_COUNT, _RATE = 16, 1
_UNDEFINED = 1e37


def read(lines: list[str]) -> list[Channel] | None:
    header = header_text(lines[:_INTEGERS])
    if not (kind := find(_KINDS, header).lower()):
        return None
    if "accelerogram" not in kind:
        raise NoAcceleration.holding(
            {"unknown": "an unknown series", "fourier": "a spectrum"}.get(kind, kind)
        )
    integers = joined(numeric_rows(lines, _INTEGERS, _REALS)).values
    reals = joined(numeric_rows(lines, _REALS, _COMMENTS, 15)).values
    if (len(integers), len(reals)) != (48, 50):
        raise InputError(
            f"lines {_INTEGERS + 1} to {_COMMENTS} must hold SMC's 48 integers and 50 reals; "
            "fetch the file again"
        )
    if reals[_RATE] > _UNDEFINED:
        raise InputError("it is unevenly sampled. Use the corrected file of this record")
    rate = header_number(str(reals[_RATE]), "the sample rate")
    count = int(header_number(str(integers[_COUNT]), "the number of values"))
    start = next((i for i in range(_COMMENTS, len(lines)) if lines[i][:1] != "|"), len(lines))
    series = announced(numeric_rows(lines, start, width=10), count, _INTEGERS + 3)
    label = find(r"component *= *(\w*)", header)
    recording = " ".join([*lines[2:4], find(r"^station *=(.*?)component", header)])
    return [Channel(series, 1 / rate, "cm/s2", label, recording, kind.startswith("un"))]
