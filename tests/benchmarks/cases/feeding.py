"""How many workers one driver and its scheduler can keep busy.

Workers are threads of this process, and their tasks only sleep, but each carries what a real
batch carries, and goes the same way. The workers' own bookkeeping shares the interpreter with the
driver and the scheduler, so a real cluster does better.
"""

import functools
import logging
import time

import dask
import numpy as np
from distributed import Client, LocalCluster

from seisdask.engine.cluster import Cluster
from seisdask.engine.local import UNWATCHED
from seisdask.engine.place import Place
from seisdask.engine.runs import Job
from seisdask.engine.store import StoredRecords
from seisdask.engine.table import Address
from seisdask.engine.tally import Tally
from seisdask.engine.tasks import Filled, Filling
from seisdask.study.study import load_study
from tests.support import ROOT

WORKERS, TASK_SECONDS, ROUNDS = 100, 1.0, 10


def sleep(seconds, batch):
    start = time.perf_counter()
    time.sleep(seconds)
    return Filled(1, Tally(), 1), start, start + seconds


def busy_share(cluster, workers, batch):
    """Of the time after the first task ended, and before the last began."""
    calls = (functools.partial(sleep, TASK_SECONDS, batch) for _ in range(ROUNDS * workers))
    spans = np.array([result[1:] for _, result in cluster.map(calls)])
    first, last = spans[:, 1].min(), spans[:, 0].max()
    return float(np.diff(spans.clip(first, last)).sum() / (workers * (last - first)))


def run():
    study, place = load_study(ROOT / "studies/quickstart"), Place("unused")
    job = Job(study.problem.model, StoredRecords(place, ""))
    batch = Filling(Address(place, ""), job, study.outlines["stripes"].typical, 0, 1, {}, None)
    with (
        dask.config.set(UNWATCHED),
        LocalCluster(
            n_workers=WORKERS,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
            memory_limit=0,
        ) as local,
        Client(local, set_as_default=False) as client,
    ):
        cluster = Cluster(client=client)
        client.wait_for_workers(WORKERS)
        share = busy_share(cluster, WORKERS, batch)
        start, used, count = time.perf_counter(), time.process_time(), 2000
        list(cluster.map(functools.partial(sleep, 0, batch) for _ in range(count)))
        rate = count / (time.perf_counter() - start)
        cost = (time.process_time() - used) / count
    return {
        "peer": "none",
        "workers": WORKERS,
        "busy_share": share,
        "tasks_a_second": rate,
        "processor_seconds_a_task": cost,
    }
