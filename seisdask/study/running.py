"""Running a study, and reporting on one that has been run."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seisdask.engine.campaign import Setting
from seisdask.engine.cluster import Cluster
from seisdask.engine.store import Store
from seisdask.errors import CampaignError
from seisdask.models.types.python import function_name
from seisdask.sources import Sources
from seisdask.study.analysing import analyse
from seisdask.study.continuity import admit
from seisdask.study.reporting import report_on
from seisdask.study.results import Results
from seisdask.study.study import Study, build_study, load_study


def run(
    study: Study | str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    restart: bool = False,
    progress: bool = True,
    dashboard: bool = False,
) -> Results:
    """Do the runs that `out` lacks, then fit and report.

    The runs go to the `distributed.Client` given, or to the `scheduler` at that address, or else
    to a local cluster of `workers` processes, by default one a core. `out` is by default
    results/NAME beside the study file. `restart` discards the runs that are there.
    """
    study = study if isinstance(study, Study) else load_study(study)
    store = Store(Path(out).expanduser() if out else study.default_out)
    cluster = Cluster(workers, scheduler, client, dashboard)
    with store.driving(), _explaining_disk_errors(store):
        with cluster:
            if not cluster.is_local:
                cluster.threads()  # a wrong address must show before a restart discards anything
            admit(study, store, restart)
            records = store.describe(
                study.problem.records,
                identity=study.identity(),
                files=study.sources.kept,
                title=study.title,
                finished=False,
                warnings=study.warnings,
                study=_storable(study.table),
            )
            study = dataclasses.replace(
                study, problem=dataclasses.replace(study.problem, records=records)
            )
            results = analyse(study, Setting(store, cluster, progress))
            store.root.update(finished=True)
            store.consolidate()
        return report_on(study, store, results)


def refit(out: str | Path) -> Results:
    """Refit and redraw from the store in `out`. It makes no runs, and needs no input file."""
    store = Store(Path(out).expanduser())
    stored = store.existing()
    with store.driving(), _explaining_disk_errors(store):
        sources = Sources(kept=stored["files"], from_store=True)
        study = build_study(stored["study"], sources, stored["title"], store.records())
        study.warnings.extend(stored["warnings"])
        return report_on(study, store, analyse(study, Setting(store, None)))


def _storable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _storable(item) for key, item in value.items()}
    return function_name(value) if callable(value) else value


@contextlib.contextmanager
def _explaining_disk_errors(store: Store) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CampaignError(
            f"{error.filename or store.folder}: {error.strerror or error}. Finished batches are "
            "kept: mend that, and run the same command to go on"
        ) from error
