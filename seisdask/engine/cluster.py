"""The Dask cluster: the user's own, or a local one that starts when there is work for it."""

import contextlib
import importlib.machinery
import itertools
import logging
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from seisdask.errors import CampaignError, InputError, SeisdaskError

T = TypeVar("T")
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    "distributed.scheduler.worker-ttl": None,  # a user's solver may hold the GIL for hours
    "distributed.admin.tick.limit": "24h",
    "distributed.worker.profile.enabled": False,
}
_log = logging.getLogger("seisdask")


class Cluster(contextlib.ExitStack):
    """Closes what it started, and leaves the user's client as it found it."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        client: Any = None,
        dashboard: bool = False,
    ) -> None:
        super().__init__()
        if workers is not None and workers < 1:
            raise InputError(f"workers is {workers}; it must be at least 1")
        self._workers, self._scheduler, self._client = workers, scheduler, client
        self._dashboard = dashboard
        self.is_local = scheduler is None and client is None

    @property
    def is_up(self) -> bool:
        return self._client is not None or not self.is_local

    @property
    def client(self) -> Any:
        if self._client is None:
            self._client = self._connect(self._scheduler) if self._scheduler else self._start()
        return self._client

    def threads(self) -> int:
        """How many tasks can run at once."""
        if self.is_local:
            from dask.system import CPU_COUNT

            return self._workers or CPU_COUNT
        return max(1, sum(self.client.nthreads().values()))

    def map(self, calls: Iterable[Callable[[], T]]) -> Iterator[tuple[int, T]]:
        """Each call's position and result, as they finish. Only a few are in flight at once."""
        import cloudpickle
        from distributed import as_completed

        waiting = enumerate(calls)
        flying: dict[Any, int] = {}
        arrivals = as_completed(loop=self.client.loop)
        limit, measured = 0, -1e9
        try:
            while True:
                if time.monotonic() - measured > 5:
                    limit, measured = 2 * self.threads() + 1, time.monotonic()
                for position, call in itertools.islice(waiting, max(0, limit - len(flying))):
                    # As bytes, or Dask would search the arguments for tasks and futures.
                    key = f"seisdask-{uuid.uuid4().hex}"
                    future = self.client.submit(_call, cloudpickle.dumps(call), key=key)
                    flying[future] = position
                    arrivals.add(future)
                if not flying:
                    return
                future = next(arrivals)
                yield flying.pop(future), _result(future)
        finally:
            for future in flying:
                future.release()

    def _connect(self, address: str) -> Any:
        from distributed import Client

        try:
            client = self.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise CampaignError(
                f"No Dask scheduler answers at {address} ({error}). Check the address, "
                "or leave --scheduler out to run on this machine"
            ) from None
        if not client.nthreads():
            _log.info("The scheduler at %s has no workers yet; waiting for one", address)
        return client

    def _start(self) -> Any:
        import dask
        from distributed import Client, LocalCluster

        self.enter_context(dask.config.set(_LOCAL_SETTINGS))
        self.enter_context(_main_not_imported_by_workers())
        cluster = LocalCluster(
            n_workers=self.threads(),
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": self._dashboard},
            silence_logs=logging.CRITICAL,
            memory_limit=0,
        )
        self.enter_context(cluster)
        if self._dashboard:
            _log.info("Dashboard: %s", cluster.dashboard_link)
        return self.enter_context(Client(cluster, set_as_default=False))


@contextlib.contextmanager
def _main_not_imported_by_workers() -> Iterator[None]:
    """A spawned process reruns the user's script, unless the script's spec is named __main__."""
    main = sys.modules["__main__"]
    original = getattr(main, "__spec__", None)
    main.__spec__ = importlib.machinery.ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = original


def _call(pickled: bytes) -> Any:
    return pickle.loads(pickled)()


def _result(future: Any) -> Any:
    from distributed import KilledWorker

    advice = "Finished batches are kept: run the same command to go on"
    try:
        return future.result()
    except SeisdaskError:
        raise
    except KilledWorker:
        raise CampaignError(
            f"A batch killed every worker that tried it; the model crashes or runs out of memory. {advice}"
        ) from None
    except Exception as error:
        raise CampaignError(
            f"A batch stopped with {type(error).__name__}: {error}. {advice}"
        ) from error
