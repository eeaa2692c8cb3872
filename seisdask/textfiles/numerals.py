"""Numbers as people and spreadsheets spell them."""

import re
from collections.abc import Iterable

from seisdask.errors import InputError

_EXPONENT = r"(?:[eEdD][-+]?\d{1,4})?"
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+){_EXPONENT}"
    )
    for mark, group in (".,", ",.")
}


def narrowed(text: str) -> str:
    """With ASCII in place of the full-width letters, digits and brackets of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def marks_of(cell: str) -> list[str]:
    """The decimal marks under which a cell is a number. "1,234" is one under both."""
    text = _bare(cell)
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]


def is_number(cell: str) -> bool:
    return bool(marks_of(cell))


def is_empty(cell: str) -> bool:
    return cell.lower() in ("", "-", "na", "n/a", "#n/a", "nan", "null", "none")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these cells prove: empty if they prove none, None if they prove both."""
    proven = {m[0] for cell in cells if len(m := marks_of(cell)) == 1}
    return None if len(proven) > 1 else "".join(proven)


def to_number(cell: str, mark: str | None) -> float:
    """`mark` decides a cell that could be read in two ways. A percent sign is ignored."""
    text = _bare(cell)
    values = {
        each: float(
            re.sub(rf"[^-+\de{each}]", "", text.lower().replace("d", "e")).replace(",", ".")
        )
        for each in marks_of(cell)
    }
    if not values:
        raise InputError("it must be a number")
    if mark in values:
        return values[mark]
    if len(set(values.values())) > 1:
        low, high = sorted(values.values())
        raise InputError(
            f"it could be {low:g} or {high:g}. Save the table with decimal points, commas between "
            "the columns and no thousands separators"
        )
    return next(iter(values.values()))


def _bare(cell: str) -> str:
    return (
        narrowed(cell).strip().removeprefix("'").removesuffix("%").rstrip().replace("\u2013", "-")
    )
