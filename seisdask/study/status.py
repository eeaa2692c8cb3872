"""How far the runs in an output folder have come. It only reads, so a study may be running."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from seisdask.engine.layout import NOTES
from seisdask.engine.place import Place
from seisdask.engine.store import INPUTS, Store
from seisdask.engine.table import DAMAGE, RunTable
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


def status_of(out: str | Path) -> StudyStatus:
    store = Store(out)
    stored, records = store.existing(), _record_names(store)
    tables = []
    for name in stored["study"]["analyses"]:
        found = [_status(table, records) for table in tables_under(store.root / name)]
        tables += found or [TableStatus(name, Tally(), True, {})]
    return StudyStatus(stored["title"], store.is_driven(), stored["finished"], tables)


def failed_runs(out: str | Path) -> Iterator[tuple[str, int, str, str]]:
    """The table, number, inputs and message of each."""
    store = Store(out)
    stored, records = store.existing(), _record_names(store)
    for name in stored["study"]["analyses"]:
        for table in tables_under(store.root / name):
            for index in table.chunks:
                start = table.rows(index).start
                messages = table.messages(start, table.status(index))
                inputs = _inputs(table, index, list(messages), records)
                for (row, message), text in zip(messages.items(), inputs, strict=True):
                    yield table.address.place.path, start + row, text, message


def tables_under(place: Place) -> Iterator[RunTable]:
    """An analysis's table, and those of its parts."""
    if not place.attributes():
        return
    if (table := RunTable.find(place)) is not None:
        yield table
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Object at")  # such as a file manager's .DS_Store
        try:
            names = sorted(set(place.open().group_keys()) - {NOTES})
        except json.JSONDecodeError:
            raise place.damaged() from None
    for name in names:
        yield from tables_under(place / name)


def _record_names(store: Store) -> list[str]:
    return [entry["name"] for entry in (store.root / INPUTS).attributes().get("records", [])]


def _status(table: RunTable, records: list[str]) -> TableStatus:
    tally, examples = Tally(), {}
    for index in table.chunks:
        status, start = table.status(index), table.rows(index).start
        tally.add(Tally.of(status, table.messages(start, status), start))
    for _, failure in tally.causes():
        index, row = divmod(failure.first_run, table.chunk_size)
        (examples[failure.first_run],) = _inputs(table, index, [row], records)
    place = table.address.place
    return TableStatus(place.path, tally, place.attributes()["adaptive"], examples)


def _inputs(table: RunTable, index: int, rows: list[int], records: list[str]) -> list[str]:
    keys = table.layout.keys("run") if records else {}
    try:
        arrays = table.read(table.rows(index), table.layout.input_keys) if rows else {}
    except DAMAGE:
        return ["its inputs are damaged"] * len(rows)
    records = table.address.place.attributes()["records"] or records if rows else records
    texts = []
    for row in rows:
        values = {name: f"{arrays[key][row]:.6g}" for name, key in keys.items()}
        if keys and (record := arrays[keys["record"]][row]) < len(records):
            values["record"] = records[record]
        pairs = [(name, value) for name, value in values.items() if value != "nan"]
        pairs += [(n, f"{arrays[k][row]:.6g}") for n, k in table.layout.keys("parameter").items()]
        texts.append(", ".join(f"{name} = {value}" for name, value in pairs))
    return texts
