"""A CSV that lists record files, with what the files themselves do not say."""

from dataclasses import replace
from pathlib import Path

from seisdask.errors import InputError
from seisdask.records.reading import read_records
from seisdask.records.record import Record
from seisdask.schema import Quantity
from seisdask.textfiles import readings, table_rows

_HEADINGS = {
    "path": ("path", "file", "filename", "file_name"),
    "dt": ("dt", "dt_s", "time_step", "time_step_s"),
    "unit": ("unit", "units", "file_unit"),
    "scale": ("scale", "scale_factor"),
    "name": ("name",),
    "set": ("set",),
    "column": ("column",),
}


def read_manifest(
    path: Path, dt: float | None = None, unit: str | None = None, column: int | None = None
) -> list[tuple[Record, str]]:
    """Each channel, with the set that its row names. The arguments fill the empty cells."""
    found = []
    for line, row in _rows(path):
        try:
            if not row["path"]:
                raise InputError("its path is empty")
            records = read_records(
                path.parent / row["path"],
                _number(row, "dt", Quantity("s", above=0)) or dt,
                row["unit"] or unit,
                int(_number(row, "column", Quantity(least=1)) or 0) or column,
            )
            scale = _number(row, "scale", Quantity(above=0)) or 1.0
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
        for record in records:
            if row["name"]:
                name = row["name"] + record.name.removeprefix(Path(row["path"]).stem)
                record = replace(record, name=name)
            found.append((record.scaled(scale), row["set"]))
    return found


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Of the readings that a legacy code page allows, the one whose files exist."""
    tables = []
    for text in readings(path):
        rows = [(line, _named(row)) for line, row in table_rows(text, _HEADINGS["path"]) or []]
        tables.append(rows)
    best = max(tables, key=lambda rows: sum((path.parent / r["path"]).is_file() for _, r in rows))
    if not best:
        raise InputError(
            f"{path} lists no records. It needs a column headed path, a file in each row"
        )
    return best


def _named(row: dict[str, str]) -> dict[str, str]:
    cells = {
        key: next((row[h] for h in names if row.get(h)), "") for key, names in _HEADINGS.items()
    }
    return cells | {"path": cells["path"].replace("\\", "/")}


def _number(row: dict[str, str], key: str, quantity: Quantity) -> float | None:
    try:
        return quantity.read(row[key].replace(",", ".")) if row[key] else None
    except InputError as error:
        raise InputError(f"{key} is {row[key]!r}; {error}") from None
