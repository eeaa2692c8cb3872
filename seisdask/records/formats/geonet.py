"""GeoNet's V1A and V2A files: for each component, 16 lines of text, 10 of numbers, then mm/s2."""

from seisdask.errors import InputError
from seisdask.records.channel import (
    NUMBER,
    Channel,
    announced,
    find,
    header_number,
    header_text,
    line_of,
    numbers,
    numeric_rows,
    sections,
)

_FIRST_LINE = r"(?:un)?corrected accelerogram"
_COUNT_LINE, _COUNTS, _STEPS, _DATA = 9, 19, 22, 26
"""Lines, counted from a component's first."""
_WIDTH = 8


def read(lines: list[str]) -> list[Channel] | None:
    if not (line_of(_FIRST_LINE, lines, 0, 5) and line_of("Number of points", lines, 0, 16)):
        return None
    return [_channel(lines, *span) for span in sections(line_of(_FIRST_LINE, lines), lines)]


def _channel(lines: list[str], start: int, stop: int) -> Channel:
    header = header_text(lines[start : start + 16])
    count = int(header_number(find(r"^Number of points *(\d*)", header), "Number of points"))
    if stop <= start + _DATA:
        raise InputError(f"the component at line {start + 1} is cut short; fetch the file again")
    steps = numbers(lines[start + _STEPS], _WIDTH) or []
    stated = find(rf"at *({NUMBER}) *sec\w* intervals", header)
    dt = header_number(str(steps[5]) if len(steps) > 5 and steps[5] else stated, "the time step")
    # Velocity and displacement follow without a mark, so all three are counted together.
    further = [n for n in (numbers(lines[start + _COUNTS]) or [])[4:6] if 0 < n < 1e12]
    rows = numeric_rows(lines, start + _DATA, stop, _WIDTH)
    own = -(-count // 10)
    series = announced(rows[:own], count, start + _COUNT_LINE + 1)
    if len(rows) > own:
        wanted = own + sum(-(-int(n) // 10) for n in further)
        if len(rows) != wanted:
            raise InputError(
                f"line {start + _COUNTS + 1} announces {wanted} lines of values, but {len(rows)} "
                "follow. The file is cut short or was edited; fetch it again"
            )
    label = find(r"^Component +(\w+)", header)
    return Channel(series, dt, "mm/s2", label, is_raw=header.lower().startswith("un"))
