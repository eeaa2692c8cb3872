"""The door through which an analysis gets responses."""

import contextlib
import dataclasses
import functools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from seisdask.engine import pilot, tasks
from seisdask.engine.cluster import Cluster
from seisdask.engine.journal import Journal
from seisdask.engine.layout import NOTES
from seisdask.engine.progress import Advance, progress_bar
from seisdask.engine.runs import Job, Plan, Runs
from seisdask.engine.store import Place, Store, differences
from seisdask.engine.table import RunTable
from seisdask.engine.tally import Tally
from seisdask.errors import CampaignError
from seisdask.models.batch import Output, Responses, Status

T = TypeVar("T")
_REDUCTION_ROWS = 2**18
"""Fixed, so that sums are rounded alike whatever the size of the chunks."""
_ROUND_TRIP_SECONDS = 0.03
_START_UP_SECONDS = 0.5
_JOURNAL_CHUNK_SECONDS = 30.0


@dataclass(frozen=True)
class Setting:
    """What all the analyses of a study share."""

    store: Store
    cluster: Cluster | None
    """None only reads the store: a run that it lacks is an error."""
    progress: bool = False
    check_demands: Callable[[Mapping[str, Output]], object] = len
    """Called as soon as the demands are known, to refuse a study that needs others."""


class Campaign(contextlib.ExitStack):
    """One table of runs. An analysis either `run`s a plan once, or `ask`s round after round."""

    def __init__(
        self, setting: Setting, place: Place, job: Job, identity: Mapping[str, Any]
    ) -> None:
        super().__init__()
        self.job, self.tally = job, Tally()
        self._setting, self._place = setting, place
        stored = place.attributes()
        if setting.cluster and (
            "identity" not in stored or differences(stored["identity"], identity)
        ):
            place.create(identity=identity)
            stored = {}
        self.run_seconds: float = stored.get("run_seconds", 0.0)
        """Wall time spent on runs, over all the commands that added some."""
        self._seconds_a_run: float = stored.get("seconds_a_run", 0.0)
        self._table = RunTable.find(place)
        self._journal: Journal | None = None
        self._advance: Advance = lambda _: None
        self._parts: list[Campaign] = []
        self._known: dict[int, Responses] = {}
        if self._table is not None:
            setting.check_demands(self.demands)

    @property
    def demands(self) -> dict[str, Output]:
        """Those of a user's model are known once there has been a run."""
        return self.job.model.demands() if self._table is None else self._table.layout.demands

    def run(self, plan: Plan) -> None:
        """See that the store has every run of the plan. Workers write them; `reduce` reads them."""
        table = self._create(plan, len(plan)) if self._table is None else self._table
        pending = []
        checks = (functools.partial(tasks.verify_chunk, table.address, i) for i in table.chunks)
        for index, tally in enumerate(self._read(checks)):
            if tally is None:
                pending.append(index)
            else:
                self.tally.add(tally)
        if pending:
            with self._timed():
                self._fill(table, plan, pending)
        if self.tally.counts[Status.FAILED] == len(plan):
            raise pilot.every_run_failed(self.tally.causes()[0][0])

    def reduce(self, function: Callable[[int, Responses], T], demands: list[str]) -> Iterator[T]:
        """`function(first run, responses)` for each block of the table, in order."""
        assert self._table is not None, "there is nothing to reduce before run()"
        address, size = self._table.address, len(self._table)
        blocks = (slice(i, min(i + _REDUCTION_ROWS, size)) for i in range(0, size, _REDUCTION_ROWS))
        return self._read(
            functools.partial(tasks.reduce_rows, address, rows, demands, function)
            for rows in blocks
        )

    def ask(self, runs: Runs) -> Responses:
        """One round of an adaptive analysis. Every round must set the same parameters and labels."""
        journal = self._journal or self._open_journal(runs)
        missing = journal.begin_round(runs)
        self._advance(len(runs) - len(missing))
        if missing.size:
            started = time.perf_counter()
            for which, responses in self._answer(runs, missing):
                journal.add(which, runs.of(which), responses)
                self._advance(len(which))
            self.run_seconds += time.perf_counter() - started
        responses = journal.responses()
        reused = len(runs) - len(missing)
        self.tally.add(Tally.of(responses.status, responses.messages, self.tally.total, reused))
        return responses

    def keep(self, name: str, make: Callable[[], dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
        """A result that is no row of the table, such as one loop to draw, kept for `report`."""
        place = self._place / NOTES / name
        if self._setting.cluster:
            place.put(arrays := make())
            return arrays
        if "arrays" not in place.attributes():
            raise self._unfinished()
        return place.get()

    def part(self, name: str, identity: Mapping[str, Any], **changes: Any) -> "Campaign":
        """A further table under this one, perhaps with another `model` or other `records`.

        If `identity` differs from the stored one, the part starts again.
        """
        job = dataclasses.replace(self.job, **changes)
        setting = (
            dataclasses.replace(self._setting, check_demands=len) if changes else self._setting
        )
        self._parts.append(self.enter_context(Campaign(setting, self._place / name, job, identity)))
        return self._parts[-1]

    def totals(self) -> tuple[Tally, float]:
        """The tally and the run seconds, with those of the parts."""
        tally, seconds = Tally(), self.run_seconds
        tally.add(self.tally)
        for part_tally, part_seconds in (part.totals() for part in self._parts):
            tally.add(part_tally)
            seconds += part_seconds
        return tally, seconds

    @property
    def _cluster(self) -> Cluster:
        if self._setting.cluster is None:
            raise self._unfinished()
        return self._setting.cluster

    def _unfinished(self) -> CampaignError:
        return CampaignError(
            f"The analysis {self._place.path} has runs that are not done, or are damaged. "
            "Run the study again to finish it"
        )

    def _create(self, plan: Plan, size: int) -> RunTable:
        cluster, job = self._cluster, self.job
        if job.model.is_users_code:
            first = pilot.try_on_workers(job, plan, cluster)
        else:
            first = pilot.try_here(job, plan)
        self._setting.check_demands(first.layout.demands)
        if size:
            chunk = pilot.batch_size(job, first.layout, first.seconds, size, cluster.threads())
        else:
            largest = min(2**15, pilot.BATCH_BYTES // first.layout.bytes_a_run + 1)
            chunk = min(max(int(_JOURNAL_CHUNK_SECONDS / first.seconds), 64), largest)
        self._known, self._seconds_a_run = first.known, first.seconds
        names = [record.name for record in job.records] if len(job.records) <= 10_000 else []
        self._place.update(seconds_a_run=first.seconds, adaptive=not size)
        self._table = RunTable.create(self._place, first.layout, size, chunk, names)
        self._setting.store.consolidate()
        return self._table

    @contextlib.contextmanager
    def _timed(self) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self.run_seconds += time.perf_counter() - started
        self._place.update(run_seconds=self.run_seconds)

    def _fill(self, table: RunTable, plan: Plan, pending: list[int]) -> None:
        def call(index: int) -> Callable[[], Tally]:
            known = {run: r for run, r in self._known.items() if run // table.chunk_size == index}
            return functools.partial(tasks.fill_chunk, table.address, self.job, plan, index, known)

        cluster, shown = self._cluster, self._setting.progress
        with progress_bar(self._place.path, len(plan), self.tally.total, shown) as advance:
            for _, tally in cluster.map(map(call, pending)):
                self.tally.add(tally)
                advance(tally.total)

    def _read(self, calls: Iterable[Callable[[], T]]) -> Iterator[T]:
        """Results in order. Reading alone is not worth starting a cluster for."""
        cluster = self._setting.cluster
        if cluster is None or not cluster.is_up:
            with ThreadPoolExecutor(2) as pool:
                yield from pool.map(lambda call: call(), calls)
            return
        early: dict[int, T] = {}
        due = 0
        for position, result in cluster.map(calls):
            early[position] = result
            while due in early:
                yield early.pop(due)
                due += 1

    def _open_journal(self, runs: Runs) -> Journal:
        journal = self._journal = Journal(
            self._create(runs, 0) if self._table is None else self._table
        )

        def close(error_type: type[BaseException] | None, *_: object) -> None:
            journal.save() if error_type else journal.close()
            self._place.update(run_seconds=self.run_seconds)

        if self._setting.cluster:
            self.push(close)
            shown = self._setting.progress
            self._advance = self.enter_context(progress_bar(self._place.path, None, 0, shown))
        return journal

    def _answer(self, runs: Runs, missing: np.ndarray) -> Iterator[tuple[np.ndarray, Responses]]:
        cluster, model = self._cluster, self.job.model
        known, self._known = self._known, {}
        yield from ((np.array([run]), responses) for run, responses in known.items())
        if not (missing := np.setdiff1d(missing, list(known)) if known else missing).size:
            return
        work = missing.size * self._seconds_a_run
        brief = _ROUND_TRIP_SECONDS if cluster.is_up else _START_UP_SECONDS
        here = work < brief and not model.is_users_code
        count = 1
        if not here:
            assert self._table is not None
            threads = cluster.threads()
            load = missing.size * self._table.layout.bytes_a_run / pilot.BATCH_BYTES
            count = threads * math.ceil(max(work / pilot.BATCH_SECONDS, load) / threads)
        pieces = np.array_split(missing, min(count, math.ceil(missing.size / model.least_batch)))
        calls = (
            functools.partial(pilot.timed_answer, self.job, runs.of(piece)) for piece in pieces
        )
        total = 0.0
        for position, (responses, seconds) in (
            enumerate(call() for call in calls) if here else cluster.map(calls)
        ):
            total += seconds
            yield pieces[position], responses
        self._seconds_a_run = total / missing.size
