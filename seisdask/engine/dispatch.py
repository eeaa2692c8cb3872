"""Calls as Dask tasks: a bounded number in flight, and each tried again if its worker fails it."""

import itertools
import logging
import math
import queue
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from seisdask import __version__
from seisdask.errors import CampaignError, SeisdaskError

T = TypeVar("T")
_LOOK_SECONDS = 2.0
_MOST_TRIES = 3
_ADVICE = "Finished batches are kept: run the same command to go on"
_log = logging.getLogger("seisdask")


class _Task(NamedTuple):
    position: int
    call: Callable[[], Any]
    tries: int = 1


class Dispatch:
    def __init__(self, client: Any, look: Callable[[], int]) -> None:
        """`look` is called every few seconds, and returns how many tasks can run at once."""
        self._client, self._look = client, look
        self._flying: dict[Any, _Task] = {}
        self._landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._runner = _runner()

    def results(
        self, calls: Iterable[Callable[[], T]], then: Callable[[Any, T], Any] | None
    ) -> Iterator[tuple[int, T]]:
        waiting = itertools.starmap(_Task, enumerate(calls))
        limit, looked = 0, -math.inf
        try:
            while True:
                if time.monotonic() - looked > _LOOK_SECONDS:
                    limit, looked = 2 * self._look() + 1, time.monotonic()
                self._submit(list(itertools.islice(waiting, max(0, limit - len(self._flying)))))
                if not self._flying:
                    return
                for task, result in self._collect():
                    if then and (further := then(task.call, result)):
                        self._submit([_Task(task.position, further)])
                    yield task.position, result
        finally:
            for future in self._flying:
                future.release()

    def _submit(self, tasks: list[_Task]) -> None:
        import cloudpickle

        if not tasks:
            return
        # As bytes, or Dask would search the arguments for tasks and futures.
        pickled = [cloudpickle.dumps(task.call) for task in tasks]
        keys = [f"seisdask-{uuid.uuid4().hex}" for _ in tasks]
        try:
            futures = self._client.map(self._runner, pickled, key=keys)
        except Exception:
            self._look()
            raise
        for future, task in zip(futures, tasks, strict=True):
            self._flying[future] = task
            future.add_done_callback(self._landed.put)

    def _collect(self) -> list[tuple[_Task, Any]]:
        try:
            futures = [self._landed.get(timeout=_LOOK_SECONDS / 4)]
        except queue.Empty:
            return []
        futures += [self._landed.get() for _ in range(self._landed.qsize())]
        try:
            results = self._client.gather(futures)
            return [(self._flying.pop(f), r) for f, r in zip(futures, results, strict=True)]
        except Exception:
            return [done for future in futures for done in self._collect_one(future)]

    def _collect_one(self, future: Any) -> Iterator[tuple[_Task, Any]]:
        task = self._flying.pop(future)
        try:
            result = future.result()
        except SeisdaskError:
            raise
        except Exception as error:
            self._look()
            if task.tries == _MOST_TRIES:
                raise _explained(error) from error
            self._submit([task._replace(tries=task.tries + 1)])
        else:
            yield task, result


def _explained(error: Exception) -> CampaignError:
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return CampaignError(
            f"A batch killed every worker that tried it; they may lack memory. {_ADVICE}"
        )
    if isinstance(error, OSError) and error.strerror:
        where = f"{error.filename}: " if error.filename else ""
        return CampaignError(
            f"A worker could not read or write: {where}{error.strerror}. {_ADVICE}"
        )
    return CampaignError(f"A batch stopped with {type(error).__name__}: {error}. {_ADVICE}")


def _runner() -> Callable[[bytes], Any]:
    """A closure, which travels as code: the scheduler needs no seisdask, and a worker can say
    that it has none. Every task checks, since workers come and go."""
    wanted = __version__

    def run(pickled: bytes) -> Any:
        import importlib.util
        import pickle
        import platform

        if "seisdask" not in sys.modules and not importlib.util.find_spec("seisdask"):
            raise ImportError(f"The worker on {platform.node()} lacks seisdask; install {wanted}")
        import seisdask

        if seisdask.__version__ != wanted:
            raise ImportError(
                f"The worker on {platform.node()} has seisdask {seisdask.__version__}, and the "
                f"driver {wanted}; install the same version on both"
            )
        return pickle.loads(pickled)()

    return run


def on_each_worker(client: Any, call: Callable[[], object]) -> None:
    """As tasks, so that no worker's event loop waits for it. One that leaves meanwhile is excused."""
    import cloudpickle

    wanted = "{}.{}".format(*sys.version_info)
    versions = client.get_versions()["workers"]
    for address, found in versions.items():
        if (python := ".".join(found["host"]["python"].split(".")[:2])) != wanted:
            raise CampaignError(
                f"The worker {address} has Python {python}, and the driver {wanted}. Use the same"
            )
    run, pickled = _runner(), cloudpickle.dumps(call)
    futures = [
        client.submit(
            run, pickled, pure=False, workers=[address], allow_other_workers=True, priority=1
        )
        for address in versions
    ]
    for future in futures:
        try:
            future.result()
        except SeisdaskError:
            raise
        except ImportError as error:
            raise CampaignError(str(error)) from None
        except Exception as error:
            raise _explained(error) from error


class Outage:
    """Tells the user when work waits for workers."""

    def __init__(self) -> None:
        self._told = -math.inf

    def note(self, threads: int) -> None:
        if not threads and time.monotonic() - self._told > 600:
            _log.info("The cluster has no workers just now; waiting for some")
            self._told = time.monotonic()
