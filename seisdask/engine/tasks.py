"""What workers do."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from seisdask.engine.runs import Job, Plan
from seisdask.engine.table import Address, Chunk
from seisdask.engine.tally import Tally
from seisdask.models.batch import Responses

T = TypeVar("T")


def fill_chunk(
    address: Address, job: Job, plan: Plan, index: int, known: dict[int, Responses]
) -> Tally:
    """Answer a chunk's runs, but for those that are `known`, and write it."""
    rows = address.open().rows(index)
    runs = plan.between(rows.start, rows.stop)
    parts = [(np.array([run - rows.start]), answer) for run, answer in known.items()]
    if not parts:
        responses = job.answer(runs)
    else:
        rest = np.setdiff1d(np.arange(rows.start, rows.stop), list(known)) - rows.start
        parts += [(rest, job.answer(runs.of(rest)))] if rest.size else []
        responses = Responses.merged(len(runs), parts)
    # Opened again, since the study may have been restarted in the meantime.
    table = address.open()
    chunk = Chunk(*table.layout.arrays(runs, responses))
    table.write(index, chunk)
    return Tally.of(chunk.arrays["status"], chunk.messages, rows.start)


def verify_chunk(address: Address, index: int) -> Tally | None:
    table = address.open()
    if (chunk := table.verified(index)) is None:
        return None
    status = chunk.arrays["status"]
    return Tally.of(status, chunk.messages, table.rows(index).start, reused=len(status))


def reduce_rows(
    address: Address, rows: slice, demands: list[str], reduce: Callable[[int, Responses], T]
) -> T:
    table = address.open()
    keys = ["status", *table.layout.keys("demand", names=demands).values()]
    return reduce(rows.start, table.layout.responses(table.read(rows, keys)))
