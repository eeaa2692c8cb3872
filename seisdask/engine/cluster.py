"""The Dask cluster: the user's own, or one that starts when there is work for it."""

import contextlib
import logging
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from seisdask.engine.cluster_file import ExistingScheduler, JobQueue
from seisdask.engine.dispatch import Dispatch, Outage, on_each_worker
from seisdask.engine.jobs import Jobs, require_batch_system
from seisdask.engine.local import local_client
from seisdask.errors import CampaignError, InputError

T = TypeVar("T")
_log = logging.getLogger("seisdask")


class Cluster(contextlib.ExitStack):
    """Closes what it started, and leaves the user's client as it found it."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        client: Any = None,
        dashboard: bool = False,
        described: ExistingScheduler | JobQueue | None = None,
    ) -> None:
        super().__init__()
        if workers is not None and workers < 1:
            raise InputError(f"workers is {workers}; it must be at least 1")
        places = {"scheduler": scheduler, "client": client, "cluster": described}
        if len(given := [name for name, value in places.items() if value is not None]) > 1:
            raise InputError(f"{' and '.join(given)} both say where to run; give only one")
        if given and workers:
            _log.warning("workers counts local processes, and has no effect with a %s", given[0])
        if scheduler is not None:
            described = ExistingScheduler(type="scheduler", address=scheduler)
        if isinstance(described, JobQueue):
            require_batch_system(described)
        self._workers, self._described, self._client = workers, described, client
        self._dashboard = dashboard
        self._jobs: Jobs | None = None
        self._trial: Callable[[], object] | None = None
        self.is_local = not given
        self.watch: Callable[[], None] = lambda: None
        """Called now and then while tasks run. It may raise to stop them."""

    @property
    def is_up(self) -> bool:
        return self._client is not None or isinstance(self._described, ExistingScheduler)

    @property
    def client(self) -> Any:
        if self._client is None:
            if isinstance(self._described, ExistingScheduler):
                self._client = self._connect(self._described)
            elif self._described:
                self._jobs = self.enter_context(Jobs(self._described, self._dashboard))
                self._client = self._jobs.start()
            else:
                self._client = self.enter_context(local_client(self.threads(), self._dashboard))
        return self._client

    def threads(self) -> int:
        """How many tasks can run at once."""
        if self.is_local:
            from dask.system import CPU_COUNT

            return self._workers or CPU_COUNT
        if isinstance(self._described, JobQueue):
            return self._described.cores * self._described.max_jobs
        return max(1, self._present())

    def try_workers(self, trial: Callable[[], object]) -> None:
        """Have each worker that is there pass a trial, or else the first that comes."""
        if self.is_local:
            return
        if self.is_up and self._present():
            on_each_worker(self.client, trial)
        else:
            self._trial = trial

    def map(
        self, calls: Iterable[Callable[[], T]], then: Callable[[Any, T], Any] | None = None
    ) -> Iterator[tuple[int, T]]:
        """Each call's position and result, as they finish. Only a few are in flight at once.

        `then(call, result)` may give a further call to make in the same position.
        """
        if trial := self._trial:
            self._trial = None
            list(self.map([trial]))
        outage = Outage()

        def look() -> int:
            self.watch()
            if self.is_local:
                return self.threads()
            if self._jobs:
                self._jobs.tend()
            outage.note(present := self._present())
            return self.threads() if self._jobs else max(1, present)

        return Dispatch(self.client, look).results(calls, then)

    def _present(self) -> int:
        client = self.client
        try:
            if client.status == "running":
                return sum(client.nthreads().values())
        except OSError:
            pass
        raise CampaignError(
            "The Dask scheduler was lost. Finished batches are kept: start it again, and run the "
            "same command to go on"
        )

    def _connect(self, scheduler: ExistingScheduler) -> Any:
        from distributed import Client

        address, security = scheduler.address, scheduler.security()
        client = Client.__new__(Client)
        try:
            Client.__init__(client, address, timeout=10, security=security, set_as_default=False)
            return self.enter_context(client)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            # Left to the garbage collector, it may be closed while the next client holds a lock
            # that both need, which hangs the program.
            with contextlib.suppress(Exception):
                client.close()
            raise CampaignError(
                f"No Dask scheduler answers at {address} ({error}). Check the address"
                + " and the certificates" * address.startswith("tls")
                + ", or leave --scheduler out to run on this machine"
            ) from None
