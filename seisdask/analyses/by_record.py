"""From an answer for each record to the mean over the records, with a table of them all."""

import collections

import numpy as np
import pandas as pd
from scipy import special

from seisdask.analyses.limit_states import Case, Space
from seisdask.analyses.probabilities import Entry, known
from seisdask.analyses.result import Result, Table, counted, heading

_NESTED = {"design_point": "{}", "importance": "importance of {}"}


def over_records(space: Space, rows: dict[Case, Entry]) -> tuple[list[Entry], Result]:
    """`rows` is in the order of the cases."""
    listed = list(rows.values())
    entries = [_mean(listed[i : i + space.records]) for i in range(0, len(listed), space.records)]
    warnings = []
    if lacking := sum(row["probability"] is None for row in listed):
        warnings.append(
            f"{lacking:,} of {counted(len(listed), 'case')} (a state at one level of one record) have "
            "no probability, and so neither has any mean that needs them. The table of cases says why."
        )
    frame = pd.DataFrame([_flat(space, case, row) for case, row in rows.items()])
    frame = frame[sorted(frame.columns, key=lambda column: column == "note")]
    table = Table("Each case", frame.dropna(axis=1, how="all"))
    return entries, Result({}, warnings=warnings, tables={"cases": table})


def _mean(rows: list[Entry]) -> Entry:
    """Probabilities are averaged, never indices. The index is that of the mean."""
    if len(rows) == 1:
        return rows[0]
    each = np.array([row["probability"] for row in rows], float)
    entry: Entry = {"probability": known(each.mean()), "index": known(-special.ndtri(each.mean()))}
    entry["runs"] = sum(row["runs"] for row in rows)
    if telling := [row for row in rows if "importance" in row]:
        # A record counts by how fast its probability moves with its index.
        squares = np.array([row["index"] for row in telling]) ** 2
        shares = [list(row["importance"].values()) for row in telling]
        mean = np.average(shares, axis=0, weights=np.exp((squares.min() - squares) / 2))
        entry["importance"] = dict(zip(telling[0]["importance"], mean.tolist(), strict=True))
    if notes := collections.Counter(row["note"] for row in rows if "note" in row):
        entry["note"] = ", ".join(f"{counted(n, 'record')}: {note}" for note, n in notes.items())
    return entry


def _flat(space: Space, case: Case, row: Entry) -> Entry:
    records = space.problem.records
    flat: Entry = {
        "state": space.states[case.state],
        heading("intensity", space.unit): space.levels[case.level],
        "record": records[case.record].name if records else None,
    }
    for key, value in row.items():
        if key in _NESTED:
            named = {_NESTED[key].format(name): item for name, item in value.items()}
            flat |= {f"{n} (variable)" if n in flat else n: item for n, item in named.items()}
        elif key == "interval":
            flat["low"], flat["high"] = value or (None, None)
        else:
            flat[key.replace("_", " ")] = value
    return flat
