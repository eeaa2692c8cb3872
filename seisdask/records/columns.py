"""Plain text and CSV: one series, a series wrapped over lines, or columns with or without time."""

import re

import numpy as np

from seisdask.errors import InputError
from seisdask.records.channel import (
    NUMBER,
    Channel,
    numbers,
    numeric_rows,
    refuse_other_motions,
    stated_unit,
)

_STEP = re.compile(
    rf"(?:\bdt|time[ _]?step|interval|spacing of)\s*(?:[(\[]s(?:ec)?[)\]])?[\s:=,;]*({NUMBER})\s*(ms)?",
    re.IGNORECASE,
)
_RATE = re.compile(
    rf"sampl\w*[ _]?(?:rate|freq\w*)\s*(?:[(\[]hz[)\]])?[\s:=,;]*({NUMBER})", re.IGNORECASE
)
_TIME = re.compile(r"^\W*(?:time|t|sec\w*)(?![a-z])", re.IGNORECASE)
_OTHER_MOTION = re.compile(
    r"^\W*(?:ground\W*)?(?:vel|dis)|[(\[](?:c|m)?m(?:/s(?:ec)?)?[)\]]", re.IGNORECASE
)
_CELL_BREAKS = str.maketrans({",": " ", ";": " ", '"': " ", "|": " "})


def read(lines: list[str], column: int | None = None) -> list[Channel]:
    """Every channel of acceleration, or the one in `column`, counted from 1."""
    plain = _without_delimiters(lines)
    start = next((index for index, line in enumerate(plain) if numbers(line)), len(plain))
    header = [line for line in lines[:start] if line.strip(" \t,;")]
    text = "\n".join(header)
    refuse_other_motions(text)
    rows = numeric_rows(plain, start)
    dt = _stated_step(text)
    if len(rows) > 1 and _is_count_line(rows):
        dt, rows = rows[0][1][1], rows[1:]
    if sum(len(row) for _, row in rows) < 2:
        raise InputError("it has no series of numbers. Give a PEER AT2, plain text or CSV record")

    width = len(rows[0][1])
    for number, row in rows[:-1]:
        if len(row) != width:
            raise InputError(f"line {number} has {len(row)} values, not {width}; repair it")
    table = np.array([row for _, row in rows if len(row) == width])
    headings = _headings(header, width)
    timed = width > 1 and _starts_with_time(table, headings)
    if not timed and not column and not headings and _is_wrapped(table, len(table) < len(rows)):
        return [Channel(np.array([x for _, row in rows for x in row]), dt, stated_unit(text))]
    if len(table) < len(rows):
        raise InputError(
            f"line {rows[-1][0]} has {len(rows[-1][1])} values, not {width}; repair it"
        )
    if timed:
        dt = _time_step(table[:, 0], [number for number, _ in rows], headings) or dt
    names = headings or [""] * width
    return [
        Channel(table[:, i], dt, stated_unit(names[i]) or stated_unit(text), _label(names[i], i))
        for i in _acceleration_columns(headings, range(timed, width), column)
    ]


def _without_delimiters(lines: list[str]) -> list[str]:
    """Lines with blanks between their numbers, and decimal commas as points."""
    data = [line for line in lines[-200:] if re.fullmatch(r'[-+\d.,;"eE\s]*\d[\s;"]*', line)]
    words = [word for line in data for word in re.split(r'[\s;]+|","|"', line.strip()) if word]
    commas = bool(words) and all(re.fullmatch(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?", w) for w in words)
    if commas and len(words) == len(data):
        # "12,5" on each line could also be a sample number and a count.
        commas = not np.all(np.diff([float(word.split(",")[0]) for word in words]) > 0)
    if commas:
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]
    return [line.translate(_CELL_BREAKS) for line in lines]


def _stated_step(header: str) -> float | None:
    header = re.sub(r"(?<=\d),(?=\d)", ".", header)
    if step := _STEP.search(header):
        return float(step[1]) / (1000 if step[2] else 1)
    rate = _RATE.search(header)
    return 1 / float(rate[1]) if rate and float(rate[1]) else None


def _is_count_line(rows: list[tuple[int, list[float]]]) -> bool:
    first = rows[0][1]
    return len(first) == 2 and 0 < first[1] < 1 and first[0] == sum(len(r) for _, r in rows[1:])


def _headings(header: list[str], width: int) -> list[str]:
    """A name for each column, joined with its unit if that stands on the line below."""

    def cells(line: str) -> list[str]:
        line = line.strip(" \t#,;")
        for breaks in (r"\t|;|\|", ",", r"\s{2,}", r"\s+(?![(\[])"):
            if len(parts := re.split(breaks, line)) == width:
                return [part.strip(' "') for part in parts]
        return []

    last = cells(header[-1]) if header else []
    if last and re.fullmatch(r"[(\[]?(s|sec|ms)[)\]]?", last[0]):
        names = cells(header[-2]) if len(header) > 1 else []
        units = [f"({unit.strip('()[]')})" for unit in last]
        return [f"{a} {b}" for a, b in zip(names or ["time", *[""] * width], units, strict=False)]
    # A sentence can split into the right number of words by chance.
    named = r"time|acc|vel|dis|^(?:ns|ew|ud|[xyznet])\b"
    return last if any(re.search(named, cell, re.IGNORECASE) for cell in last) else []


def _starts_with_time(table: np.ndarray, headings: list[str]) -> bool:
    if headings and _TIME.match(headings[0]):
        return True
    return bool(len(table) > 2 and table[0, 0] >= 0 and np.mean(np.diff(table[:, 0]) > 0) > 0.95)


def _is_wrapped(table: np.ndarray, ends_short: bool) -> bool:
    """Whether the lines continue one series. Neighbouring samples of a motion resemble each other."""
    if table.shape[1] == 1 or ends_short or len(table) == 1:
        return True
    along = np.abs(np.diff(table.ravel())).mean()
    down = np.abs(np.diff(table, axis=0)).mean()
    return bool(along < 0.7 * down or (table.shape[1] > 3 and down > 0.7 * along))


def _time_step(time: np.ndarray, line_numbers: list[int], headings: list[str]) -> float | None:
    step = (time[-1] - time[0]) / max(len(time) - 1, 1)
    # Printed times are rounded, so small deviations are no fault.
    uneven = np.abs(np.diff(time, prepend=time[0] - step) - step) > 0.45 * step
    drifted = np.abs(time - time[0] - step * np.arange(len(time))) > 0.3 * step
    if step <= 0 or uneven.any() or drifted.any():
        row = int(np.argmax(uneven if uneven.any() else drifted))
        raise InputError(
            f"line {line_numbers[row]} has the time {time[row]:g}, which breaks the even step. "
            "Resample the record at a constant step"
        )
    if headings and re.search(r"\bms\b|_ms", headings[0]):
        step /= 1000
    # A step of one or more is a sample number, not a time.
    return float(f"{step:.10g}") if step < 1 else None


def _acceleration_columns(headings: list[str], candidates: range, column: int | None) -> list[int]:
    if column is not None:
        if column - 1 not in candidates:
            raise InputError(
                f"column is {column}, but its series are in columns "
                f"{candidates.start + 1} to {candidates.stop}"
            )
        candidates = range(column - 1, column)
    if not headings and len(candidates) > 1:
        raise InputError(
            f"it has {len(candidates)} series and no headings to say which is the acceleration. "
            "Give its column, counted from 1 (column in a study or manifest, or --column)"
        )
    chosen = [i for i in candidates if not (headings and _OTHER_MOTION.search(headings[i]))]
    if not chosen:
        raise InputError(f"its columns ({', '.join(headings)}) hold no acceleration")
    return chosen


def _label(heading: str, index: int) -> str:
    return re.sub(r"[(\[].*", "", heading).strip().replace(" ", "_") or f"column{index + 1}"
