"""Running a study, and reporting on one that has been run."""

import contextlib
import dataclasses
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from seisdask.analyses.damage import criteria_of
from seisdask.analyses.result import Result, Table, counted
from seisdask.engine.campaign import Campaign, Setting
from seisdask.engine.cluster import Cluster
from seisdask.engine.runs import Job
from seisdask.engine.store import Store
from seisdask.engine.tally import Tally
from seisdask.errors import CampaignError
from seisdask.models.python_function import function_name
from seisdask.report.contents import Contents
from seisdask.report.files import write_report
from seisdask.report.inputs import describe_inputs
from seisdask.sources import Sources
from seisdask.study.continuity import admit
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
            results = _analyse(study, Setting(store, cluster, progress))
            store.root.update(finished=True)
            store.consolidate()
        return _report(study, store, results)


def refit(out: str | Path) -> Results:
    """Refit and redraw from the store in `out`. It makes no runs, and needs no input file."""
    store = Store(Path(out).expanduser())
    stored = store.existing()
    with store.driving(), _explaining_disk_errors(store):
        sources = Sources(kept=stored["files"], from_store=True)
        study = build_study(stored["study"], sources, stored["title"], store.records())
        study.warnings.extend(stored["warnings"])
        return _report(study, store, _analyse(study, Setting(store, None)))


def _analyse(study: Study, setting: Setting) -> dict[str, Result]:
    problem, results = study.problem, {}
    if problem.damage:
        setting = dataclasses.replace(setting, check_demands=problem.damage.criteria)
    for name, analysis in study.analyses.items():
        started = time.perf_counter()
        job = Job(problem.model, problem.records, analysis.histories)
        with Campaign(
            setting, setting.store.root / name, job, analysis.identity(problem)
        ) as campaign:
            result = analysis.run(problem, campaign)
        tally, run_seconds = campaign.totals()
        summary = {
            "method": analysis.method,
            "runs": tally.summary(),
            "seconds": round(time.perf_counter() - started, 3),
            "run_seconds": round(run_seconds, 3),
        }
        policy = (
            criteria_of(problem.damage, campaign.demands).policy if problem.damage else "left out"
        )
        results[name] = Result(summary) | result | _accounting(tally, policy)
    return results


def _accounting(tally: Tally, policy: str) -> Result:
    if not tally.total:
        return Result({})
    counts, causes = tally.summary(), tally.causes()
    ended = f"{counts['ok']:,} ok, {counts['collapsed']:,} collapsed, {counts['failed']:,} failed"
    tables = {"runs": Table("Runs by status", pd.DataFrame([counts]).drop(columns="reused"))}
    warnings = []
    if causes:
        rows = [(failure.count_of_runs, failure.first_run, message) for message, failure in causes]
        tables["failures"] = Table(
            "Why runs failed", pd.DataFrame(rows, columns=["runs", "first run", "message"])
        )
        warnings.append(
            f"{counted(counts['failed'], 'run')} of {tally.total:,} failed, {policy}. "
            f"The commonest message: {causes[0][0]}"
        )
    return Result(
        {"failures": [{"message": m, "runs": f.count_of_runs} for m, f in causes]},
        [f"{counted(tally.total, 'run')}: {ended}."],
        warnings,
        [f"Runs that fail numerically are counted apart from collapses, and {policy}."],
        tables,
    )


def _report(study: Study, store: Store, results: dict[str, Result]) -> Results:
    stored = store.existing()
    inputs = describe_inputs(study.problem, study.warnings)
    contents = Contents(study.title, results, inputs, stored["study"], stored["versions"])
    write_report(contents, store.folder)
    return Results(store.folder, contents)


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
