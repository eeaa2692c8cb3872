"""Running a study, and reporting on one that has been run."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, cast

from seisdask.analyses.result import Result
from seisdask.engine.campaign import Setting
from seisdask.engine.capacity import out_of_memory
from seisdask.engine.cluster import Cluster
from seisdask.engine.cluster_file import ExistingScheduler, JobQueue, parse_cluster
from seisdask.engine.place import is_storage_error
from seisdask.engine.preflight import check_workers
from seisdask.engine.store import Store
from seisdask.errors import CampaignError, InputError
from seisdask.models.types.python import function_name
from seisdask.sources import Sources
from seisdask.study.analysing import analyse
from seisdask.study.continuity import admit
from seisdask.study.estimate import require_room
from seisdask.study.reporting import report_on
from seisdask.study.results import Results
from seisdask.study.study import Study, build_study, load_study
from seisdask.study.tables import read_study


def run(
    study: Study | str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    cluster: str | Path | Mapping[str, Any] | None = None,
    restart: bool = False,
    retry_failed: bool = False,
    progress: bool = True,
    dashboard: bool = False,
) -> Results:
    """Do the runs that `out` lacks, then fit and report.

    The runs go to the `distributed.Client` given, or to the `scheduler` at that address, or to the
    `cluster` that a file or a dict describes, or else to a local cluster of `workers` processes,
    by default one a core. `out` is a folder or s3://BUCKET/FOLDER, by default results/NAME beside
    the study file. `restart` discards the runs that are there. `retry_failed` makes those that
    failed again, and lets a user's solver have been mended in the meantime.
    """
    study = study if isinstance(study, Study) else load_study(study)
    store = Store(out or study.default_out)
    pool = Cluster(workers, scheduler, client, dashboard, _described(cluster))
    folder = store.out if isinstance(store.out, Path) else None
    require_room(study, folder, pool.threads() if pool.is_local else 1)
    pool.watch = store.lock.check
    with _explaining_errors(store), store.driving():
        with pool:
            check_workers(pool, store)
            fixes = admit(study, store, pool, restart, retry_failed)
            study = dataclasses.replace(study, warnings=[*study.warnings, *fixes])
            records = store.describe(
                study.problem.records,
                identity=study.identity(),
                files=study.sources.kept,
                title=study.title,
                finished=False,
                fixes=fixes,
                warnings=study.warnings,
                study=_storable(study.table),
            )
            study = dataclasses.replace(
                study, problem=dataclasses.replace(study.problem, records=records)
            )
            results = analyse(study, Setting(store, pool, progress, retry_failed=retry_failed))
            store.root.update(finished=True)
            store.consolidate()
        return _report(study, store, results)


def refit(out: str | Path) -> Results:
    """Refit and redraw from the store in `out`. It makes no runs, and needs no input file."""
    store = Store(out)
    stored = store.existing()
    with _explaining_errors(store), store.driving():
        sources = Sources(kept=stored["files"], from_store=True)
        study = build_study(stored["study"], sources, stored["title"], store.records())
        study.warnings.extend(stored["warnings"])
        return _report(study, store, analyse(study, Setting(store, None)))


def _described(
    cluster: str | Path | Mapping[str, Any] | None,
) -> ExistingScheduler | JobQueue | None:
    if cluster is None:
        return None
    if isinstance(cluster, Mapping):
        table, folder, name = cluster, Path.cwd(), "cluster"
    else:
        path = Path(cluster).expanduser()
        table, folder, name = read_study(path)[0], path.resolve().parent, str(path)
    try:
        return parse_cluster(table, folder)
    except InputError as error:
        raise InputError("\n".join(f"{name}: {line}" for line in str(error).split("\n"))) from None


def _report(study: Study, store: Store, analyses: dict[str, Result]) -> Results:
    results = report_on(study, store, analyses)
    store.publish()
    results.folder = cast(Path, store.out)  # a bucket's address joins as a path does
    return results


def _storable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _storable(item) for key, item in value.items()}
    return function_name(value) if callable(value) else value


@contextlib.contextmanager
def _explaining_errors(store: Store) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise CampaignError(out_of_memory(error)) from None
    except Exception as error:
        if not is_storage_error(error):
            raise
        where, cause = (getattr(error, key, None) for key in ("filename", "strerror"))
        raise CampaignError(
            f"{where or store.out}: {cause or error}. Finished batches are kept: mend that, and "
            "run the same command to go on"
        ) from error
