"""How far the runs in an output folder have come. It only reads, so a study may be running."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from seisdask.engine.layout import NOTES
from seisdask.engine.store import Place, Store
from seisdask.engine.table import RunTable
from seisdask.engine.tally import Tally


class TableStatus(NamedTuple):
    name: str
    tally: Tally
    is_adaptive: bool
    examples: dict[int, str]
    """The inputs of the first run of each cause of failure."""


class StudyStatus(NamedTuple):
    title: str
    is_running: bool
    is_finished: bool
    tables: list[TableStatus]


def status_of(out: Path) -> StudyStatus:
    store = Store(out)
    stored = store.existing()
    names = [record.name for record in store.records()]
    tables = []
    for name in stored["study"]["analyses"]:
        tables += list(_tables(store.root / name, names)) or [TableStatus(name, Tally(), True, {})]
    return StudyStatus(stored["title"], store.is_driven(), stored["finished"], tables)


def _tables(place: Place, records: list[str]) -> Iterator[TableStatus]:
    if not (attributes := place.attributes()):
        return
    if (table := RunTable.find(place)) is not None:
        tally = Tally()
        for index in table.chunks:
            status, start = table.status(index), table.rows(index).start
            tally.add(Tally.of(status, table.messages(start, status), start))
        examples = {
            f.first_run: _inputs(table, f.first_run, records) for f in tally.failures.values()
        }
        yield TableStatus(place.path, tally, attributes["adaptive"], examples)
    for name in sorted(set(place.open().group_keys()) - {NOTES}):
        yield from _tables(place / name, records)


def _inputs(table: RunTable, run: int, records: list[str]) -> str:
    keys = table.layout.keys("run", "parameter")
    arrays = table.read(slice(run, run + 1), keys.values())
    values = {name: f"{arrays[key][0]:.6g}" for name, key in keys.items()}
    if (index := int(arrays[keys["record"]][0])) < len(records):
        values["record"] = records[index]
    return ", ".join(f"{name} = {value}" for name, value in values.items())
