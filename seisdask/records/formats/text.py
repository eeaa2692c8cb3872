"""Plain text and CSV: one series, a series wrapped over lines, or columns with or without time.

The tables of the JMA (Japan) and the CWB (Taiwan) are such files.
"""

import collections
import re

import numpy as np

from seisdask.errors import InputError
from seisdask.records.channel import (
    LONGEST_STEP,
    NUMBER,
    Channel,
    NoAcceleration,
    Row,
    Series,
    announced,
    find,
    header_text,
    joined,
    numbers,
    numeric_rows,
    refuse_other_motions,
    stated_unit,
)
from seisdask.textfiles import parse_table
from seisdask.textfiles.numerals import narrowed

_STEP = re.compile(
    r"(?:(?P<rate>sampl\w*[ _]?(?:rate|freq\w*))"
    r"|\bdt|delta[ _]?t|time[ _]?(?:step|increment)|sampling period|interval|spacing of)"
    rf"\s*(?:[(\[](?P<before>[a-z]+)[)\]])?[\s:=,;]*(?P<number>{NUMBER})"
    r"(?: */ *(?P<over>[1-9]\d{0,5}))?[ \t,;(\[]*(?P<after>[a-z]*)",
    re.IGNORECASE,
)
_MILLISECONDS = r"ms|msecs?|millisec\w*"
_SPECTRUM = re.compile(r"\W*(?:period|freq)", re.IGNORECASE)
_COUNT = r"(?:\bnpts|number of (?:points|samples|values))\s*[:=,;\t]\s*(\d{1,12})\b"
_TIME = re.compile(r"^\W*(?:time|t|sec\w*)(?![a-z])|[(\[](?:s|sec|ms)[)\]]", re.IGNORECASE)
_OTHER_MOTION = re.compile(
    r"^\W*(?:ground\W*)?(?:vel|dis)|[(\[](?:c|m)?m(?:/s(?:ec)?)?[)\]]", re.IGNORECASE
)
_COUNTER = re.compile(r"\W*(?:no|index|step|sample|point|unnamed.*)?\W*", re.IGNORECASE)
_RAW = r"(\buncorrected|^SITE CODE *=|^#StationCode)"
_CELL_BREAKS = str.maketrans(dict.fromkeys(",;\"'|", " "))


def read(lines: list[str], column: int | None = None) -> list[Channel]:
    """Every channel of acceleration, or the one in `column`, counted from 1."""
    lines = list(map(narrowed, lines))
    plain = _without_delimiters(lines)
    start = next((index for index, line in enumerate(plain) if numbers(line)), len(plain))
    text = header_text([line for line in lines[:start] if line.strip(" \t,;")][-200:])
    refuse_other_motions(text)
    if start == len(plain):
        if numeric := _numeric_columns(lines):
            return read(numeric)
        raise NoAcceleration("it has no series of numbers, and is in no record format known here")
    rows = numeric_rows(plain, start)
    dt, is_raw = _stated_step(text), bool(find(_RAW, text))
    count = _stated_count(lines[:start], dt)
    if _is_count_line(rows):
        count, dt, rows = (int(rows[0][1][0]), rows[0][0]), rows[0][1][1], rows[1:]
    elif opening := _count_and_step(rows):
        dt = next((value for _, row in opening for value in row if value < 1), dt)
        rows = rows[len(opening) :]

    ((width, _),) = collections.Counter(len(row) for _, row in rows[:9]).most_common(1)
    _check_first_row(text.split("\n"), plain[:start], width)
    for number, row in rows[:-1]:
        if len(row) != width:
            raise InputError(f"line {number} has {len(row)} values, not {width}; repair it")
    whole = rows if len(rows[-1][1]) == width else rows[:-1]
    table, at = np.array([row for _, row in whole]), np.array([number for number, _ in whole])
    headings = _headings(text.split("\n"), width)
    _refuse_other_tables(text.rpartition("\n")[2], headings, width)
    time = _time_column(table, headings)
    ends_short = len(rows[-1][1]) < width
    is_plain = time is None and not column and not headings and len(rows[-1][1]) <= width
    if is_plain and _is_wrapped(table, ends_short):
        series = announced(rows, *count) if count else joined(rows)
        return [Channel(series, dt, stated_unit(text), is_raw=is_raw)]
    if len(whole) < len(rows):
        raise InputError(
            f"line {rows[-1][0]} has {len(rows[-1][1])} values, not {width}; repair it"
        )
    if count:
        announced([(number, [1.0]) for number in at], *count)
    if time is not None:
        dt = _time_step(table[:, time], at, headings[time] if headings else "") or dt
    names = headings or [""] * width
    return [
        Channel(
            Series(table[:, i], at),
            dt,
            stated_unit(names[i]) or stated_unit(text),
            re.sub(r"[(\[].*", "", names[i]).strip().replace(" ", "_") or f"column{i + 1}",
            is_raw=is_raw,
        )
        for i in _acceleration_columns(headings, [i for i in range(width) if i != time], column)
    ]


def _without_delimiters(lines: list[str]) -> list[str]:
    """Lines with blanks between their numbers, and decimal commas as points."""
    spread = [line[:2000] for line in lines[:: len(lines) // 500 + 1]]
    data = [
        line for line in spread if re.fullmatch(r'[-+\d.,;"eE\s]+', line) and line.strip(" ,;\t")
    ]
    words = [word for line in data for word in re.split(r'[\s;]+|,?"+,?', line.strip()) if word]
    commas = bool(words) and all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", w) for w in words)
    if commas and len(words) == len(data) and not any(";" in line for line in data):
        # "12,5" on each line could also be a sample number and a count.
        commas = not np.all(np.diff([float(word.split(",")[0]) for word in words]) > 0)
    text = "\n".join(lines)
    if '"' in text:
        # A spreadsheet quotes the numbers that have a comma in them, and only those.
        text = re.sub(r'"([-+]?\d{1,3}),(\d{3}\.\d+)"', r"\1\2", text)
        text = re.sub(r'"([-+]?\d+),(\d+(?:[eE][-+]?\d+)?)"', r"\1.\2", text)
    if commas and not any('"' in line for line in data):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return text.translate(_CELL_BREAKS).split("\n")


def _stated_step(header: str) -> float | None:
    header = re.sub(r"(?<=\d),(?=\d)", ".", header)
    for match in _STEP.finditer(header):
        step = float(match["number"].lower().replace("d", "e")) / float(match["over"] or 1)
        unit = (match["before"] or match["after"]).lower()
        if re.fullmatch(_MILLISECONDS, unit):
            step /= 1000
        elif match["rate"] and step and not re.fullmatch(r"s|secs?|seconds?", unit):
            step = 1 / step / (1000 if unit == "khz" else 1)
        if 0 < step < LONGEST_STEP:  # or it is an interval of something else
            return step
    return None


def _stated_count(lines: list[str], dt: float | None) -> tuple[int, int] | None:
    """With the line that states it."""
    for number, line in enumerate(header_text(lines).split("\n"), 1):
        if count := find(_COUNT, line):
            return int(count), number
        if dt and (seconds := find(r"^#RecordLength\(sec\): *(\d{1,9}\.?\d*)", line)):
            return round(float(seconds) / max(dt, 1e-9)), number
    return None


def _is_count_line(rows: list[Row]) -> bool:
    """Whether the numbers open with their count and step."""
    first = rows[0][1]
    if len(rows) < 3 or len(first) != 2 or not (0 < first[1] < 1 < first[0] and first[0] % 1 == 0):
        return False
    return len(rows[1][1]) != 2 or first[0] in (len(rows) - 1, sum(len(r) for _, r in rows[1:]))


def _count_and_step(rows: list[Row]) -> list[Row]:
    """The opening rows, if they hold the number of the values that follow, and perhaps a step."""
    for size in (2, 1):
        *steps, count = sorted(value for _, row in rows[:size] for value in row)
        is_step = not steps or (len(steps) == 1 and 0 < steps[0] <= 0.1)
        if not (is_step and count > 20 and count % 1 == 0):
            continue
        if count in (len(rows) - size, sum(len(row) for _, row in rows[size:])):
            return rows[:size]
    return []


def _numeric_columns(lines: list[str]) -> list[str] | None:
    """The lines of a table of acceleration, without its columns of text."""
    if not any(re.search(r"(^|[,;\t])\W*acc", line, re.IGNORECASE) for line in lines[:50]):
        return None
    try:
        table = parse_table("\n".join(lines), "it")
    except InputError:
        return None
    kept = list(filter(table.has_numbers, range(len(table.headings))))
    headings = [table.headings[column] for column in kept]
    if len(kept) == len(table.headings) or not any(re.match("acc", h, re.I) for h in headings):
        return None
    result = [""] * len(lines)
    result[: len(table.above)] = [*table.above[:-1], "\t".join(headings)]
    for line, *values in zip(table.lines, *(table.numbers(c).tolist() for c in kept), strict=True):
        result[line - 1] = "\t".join(map(repr, values))
    return result


def _check_first_row(header: list[str], plain: list[str], width: int) -> None:
    """A damaged first row must not pass for the end of the header."""
    last = header[-1].strip()
    cells = last.translate(_CELL_BREAKS).split()
    is_data = width > 1 and sum(bool(numbers(cell)) for cell in cells) >= width - 1
    is_data = is_data and bool(_headings(header[:-1], width)) and not _stated_step(last)
    if is_data or re.fullmatch(r"#?n/a|#[a-z/0]+[!?]", last, re.IGNORECASE):
        number = max(index for index, line in enumerate(plain, 1) if line.strip())
        raise InputError(f"line {number} has {last[:60]!r} among the numbers; repair it")


def _headings(header: list[str], width: int) -> list[str]:
    """A name for each column, joined with its unit if that stands on the line below."""

    def cells(line: str) -> list[str]:
        line = line.strip(" \t#,;|")
        for breaks in (r"\t|;|\|", ",", r"\s{2,}", r"\s+(?![(\[])"):
            parts = [part.strip(' "') for part in re.split(breaks, line)]
            if len(parts) == width:
                return parts
            if len(parts) == width - 1 and breaks == "," and header[-1].startswith(","):
                return ["", *parts]  # pandas leaves its index without a heading
        return []

    if sequence := find(r"^#DataSequence:(.*)", "\n".join(header)):
        header = [re.sub(r"\(.\);?", " ", sequence).replace("Time", "Time ")]
    last = cells(header[-1]) if header else []
    if not last and header and header[-1][:1] in ",;\t":  # the time has no unit below it
        last = cells("s" + header[-1])
    if last and re.fullmatch(r"[(\[]?(s|sec|ms)[)\]]?", last[0]):
        names = cells(header[-2]) if len(header) > 1 else []
        units = [f"({unit.strip('()[]')})" for unit in last]
        return [f"{a} {b}" for a, b in zip(names or ["time", *[""] * width], units, strict=False)]
    # A sentence can split into the right number of words by chance.
    named = r"time|acc|vel|dis|^(?:n-?s|e-?w|u-?d|[xyznet])\b"
    is_named = any(re.search(named, cell, re.IGNORECASE) for cell in last)
    return last if is_named or (last and _TIME.search(last[0])) else []


def _refuse_other_tables(last: str, headings: list[str], width: int) -> None:
    if width > 1 and _SPECTRUM.match(last) and not re.search(r"[:=]|\btime", last, re.IGNORECASE):
        raise NoAcceleration.holding("a spectrum")
    if (
        width == 1
        and headings
        and re.fullmatch(r"time ?(\(s\)|\[s\])?", headings[0], re.IGNORECASE)
    ):
        raise NoAcceleration.holding("times")


def _time_column(table: np.ndarray, headings: list[str]) -> int | None:
    if table.shape[1] == 1:
        return None
    for index, heading in enumerate(headings):
        if _TIME.search(heading) and not stated_unit(heading):
            return index
    rises = len(table) > 2 and np.mean(np.diff(table[:, 0]) > 0) > 0.95
    return 0 if rises else None


def _is_wrapped(table: np.ndarray, ends_short: bool) -> bool:
    """Whether the lines continue one series. Neighbouring samples of a motion resemble each other."""
    if table.shape[1] == 1 or ends_short or len(table) == 1:
        return True
    along = np.abs(np.diff(table.ravel())).mean()
    down = np.abs(np.diff(table, axis=0)).mean()
    return bool(along < 0.7 * down or (table.shape[1] > 3 and down > 0.7 * along))


def _time_step(time: np.ndarray, lines: np.ndarray, heading: str) -> float | None:
    step = (time[-1] - time[0]) / max(len(time) - 1, 1)
    # Printed times are rounded, to some decimals or to five digits or more.
    decimals = next((k for k in range(9) if np.allclose(time, time.round(k), 0, 1e-10)), 9)
    rounding = np.maximum(1.01 * 10.0**-decimals, 1e-4 * np.abs(time))
    allowed = np.clip(rounding, 0.01 * step, 0.45 * step)
    gaps = np.diff(time, prepend=time[0] - step)
    usual = np.median(gaps)
    uneven = np.abs(gaps - usual) > allowed
    uneven[0] = False
    drifted = np.abs(time - time[0] - step * np.arange(len(time))) > allowed
    if step <= 0 or uneven.any() or drifted.any():
        row = int(np.argmax(uneven if uneven.any() else drifted))
        raise InputError(
            f"line {lines[row]} has the time {time[row]:g}, which breaks the even step. "
            "Resample the record at a constant step"
        )
    if re.search(rf"(?<![a-z])(?:{_MILLISECONDS})\b", heading, re.IGNORECASE):
        step /= 1000
    digits = 10 if abs(time[0]) < 1e5 else 6  # a clock's time leaves fewer
    return float(f"{step:.{digits}g}") if step < LONGEST_STEP else None


def _acceleration_columns(headings: list[str], series: list[int], column: int | None) -> list[int]:
    if column is not None:
        if column - 1 not in series:
            listed = ", ".join(str(index + 1) for index in series[:20])
            raise InputError(f"column is {column}, but its series are in the columns {listed}")
        series = [column - 1]
    if not headings and len(series) > 1:
        raise InputError(
            f"it has {len(series)} series and no headings to say which is the acceleration. "
            "Give its column, counted from 1 (column in a study or manifest, or --column)"
        )
    if not headings:
        return series
    series = [i for i in series if column or not _COUNTER.fullmatch(headings[i])]
    if not (chosen := [i for i in series if not _OTHER_MOTION.search(headings[i])]):
        raise NoAcceleration(f"its columns ({', '.join(headings)}) hold no acceleration")
    return [i for i in chosen if "acc" in headings[i].lower() or stated_unit(headings[i])] or chosen
