"""Workers as jobs of Slurm or PBS, through dask-jobqueue."""

import contextlib
import logging
import re
import shlex
import shutil
import subprocess
import sys
import time
from typing import Any

from seisdask.engine.cluster_file import JobQueue
from seisdask.engine.local import LOOPBACK
from seisdask.errors import CampaignError, InputError

_SUBMIT = {"slurm": "sbatch", "pbs": "qsub"}
_QUERY = {"slurm": ["squeue", "--noheader", "--jobs"], "pbs": ["qstat"]}
_UNKNOWN_JOB = ("invalid job id", "unknown job id", "job has finished")
_GRACE_SECONDS = 5.0
"""For a job to replace a worker that died."""
_QUERY_SECONDS = 15.0
_IDLE_SECONDS = 60
"""Long enough to keep the jobs between the rounds of a search."""
_MOST_STILLBORN = 3
_log = logging.getLogger("seisdask")


def require_batch_system(queue: JobQueue) -> None:
    try:
        import cryptography  # noqa: F401
        import dask_jobqueue  # noqa: F401
    except ImportError as error:
        raise InputError(
            f"A {queue.type} cluster needs {error.name}: install the extra hpc"
        ) from None
    # dask-jobqueue puts them in the job's script unquoted.
    for key, path in {"logs": queue.logs, **dict(queue.tls or ())}.items():
        if re.search(r"""[\s"'`$;&|<>()]""", str(path)):
            raise InputError(f"{key} is {path}; a job needs a path without spaces or shell signs")
    if not shutil.which(_SUBMIT[queue.type]):
        raise InputError(
            f'type is "{queue.type}", but this machine has no {_SUBMIT[queue.type]}. '
            "Run the command on a node that can submit jobs"
        )


def job_options(queue: JobQueue) -> dict[str, Any]:
    """For dask-jobqueue's clusters and jobs."""
    minutes, seconds = divmod(int(queue.walltime), 60)
    margin = min(queue.walltime / 4, 300)
    lifetime = f"--lifetime {queue.walltime - margin:.0f}s --lifetime-stagger {margin / 4:.0f}s"
    prologue = list(queue.setup)
    if queue.scratch:
        # In double quotes, so that the job's shell fills in its variables.
        prologue += [f'export TMPDIR="{queue.scratch}"', 'mkdir -p "$TMPDIR"']
    return {
        "job_name": "seisdask",
        "cores": queue.cores,
        "processes": queue.cores,
        "memory": queue.memory,
        "walltime": f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}",
        "queue": queue.queue,
        "account": queue.account,
        "interface": queue.interface,
        "python": shlex.quote(queue.python or sys.executable),
        "log_directory": str(queue.logs),
        "job_script_prologue": prologue,
        "job_extra_directives": list(queue.directives),
        "worker_extra_args": f"{lifetime} --no-dashboard --dashboard-address {LOOPBACK}:0".split(),
    }


class Jobs(contextlib.ExitStack):
    def __init__(self, queue: JobQueue, dashboard: bool) -> None:
        super().__init__()
        self._queue, self._dashboard = queue, dashboard
        self._cluster: Any = None
        self._seen: dict[str, float] = {}
        """When each job last had a worker."""
        self._queried = time.monotonic()
        self._stillborn = 0

    def start(self) -> Any:
        import dask_jobqueue
        from distributed import Client

        queue = self._queue
        kind = dask_jobqueue.SLURMCluster if queue.type == "slurm" else dask_jobqueue.PBSCluster
        queue.logs.mkdir(parents=True, exist_ok=True)
        cluster = self._cluster = kind(
            **job_options(queue),
            # Whoever reaches an open scheduler can run code as this user, and clusters are shared.
            security=queue.tls.security() if queue.tls else True,
            shared_temp_directory=str(queue.logs),
            scheduler_options={"dashboard": self._dashboard, "dashboard_address": f"{LOOPBACK}:0"},
            silence_logs=logging.CRITICAL,
        )
        self.callback(self._close)
        if self._dashboard:
            _log.info("Dashboard: %s", cluster.dashboard_link)
        try:
            cluster.sync(self._submit_first)
        except RuntimeError as error:
            reason = str(error).rpartition("stderr:")[2].strip()
            raise CampaignError(f"{_SUBMIT[queue.type]} refused the job: {reason}") from None
        client = self.enter_context(Client(cluster, set_as_default=False))
        # Any task that waits is worth a worker, however short it is.
        cluster.adapt(
            minimum_jobs=0,
            maximum_jobs=queue.max_jobs,
            target_duration="1ms",
            interval="1s",
            wait_count=_IDLE_SECONDS,
        )
        _log.info("Submitting up to %d jobs; their output goes to %s", queue.max_jobs, queue.logs)
        return client

    async def _submit_first(self) -> None:
        """Later ones are submitted in the background, where a refusal would go unseen."""
        self._cluster.worker_spec.update(self._cluster.new_worker_spec())
        await self._cluster

    def _close(self) -> None:
        # It asserts that every job was running, and one that was refused never was.
        with contextlib.suppress(AssertionError):
            self._cluster.close()

    def tend(self) -> None:
        """Forget the jobs that have ended, so that they are replaced. dask-jobqueue does not."""
        cluster, now = self._cluster, time.monotonic()
        names = [str(worker.name) for worker in list(cluster.scheduler.workers.values())]
        jobs = dict(cluster.workers)
        for job in jobs:
            if any(name == job or name.rpartition("-")[0] == job for name in names):
                self._seen[job], self._stillborn = now, 0
        ended = [job for job in jobs if now - self._seen.get(job, now) > _GRACE_SECONDS]
        if now - self._queried > _QUERY_SECONDS:
            self._queried = now
            never = [j for j in jobs if j not in self._seen and not self._is_queued(jobs[j].job_id)]
            self._stillborn += len(never)
            ended += never
        if self._stillborn >= _MOST_STILLBORN and not names:
            raise CampaignError(
                f"{self._stillborn} jobs in a row ended without starting a worker. "
                f"Their output is in {self._queue.logs}"
            )
        if ended:
            with contextlib.suppress(RuntimeError):  # a refusal, which the next look counts
                cluster.sync(cluster.scale_down, ended)
            for job in ended:
                self._seen.pop(job, None)

    def _is_queued(self, job_id: str | None) -> bool:
        """True also if the batch system does not say."""
        if job_id is None:
            return False
        try:
            answer = subprocess.run(
                [*_QUERY[self._queue.type], job_id], capture_output=True, text=True, timeout=30
            )
        except (OSError, subprocess.TimeoutExpired):
            return True
        if answer.returncode:
            return not any(words in answer.stderr.lower() for words in _UNKNOWN_JOB)
        return bool(answer.stdout.strip())
