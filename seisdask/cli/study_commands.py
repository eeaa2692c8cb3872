"""The arguments of the commands that work on a study."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

StudyPath = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study file, or a folder with study.toml.")
]
OutFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder that `run` wrote.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a key, such as model.period=0.8. Repeatable."
    ),
]


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    template: Annotated[
        str, typer.Option(metavar="NAME", help="A wrong name lists them all.")
    ] = "oscillator",
) -> None:
    """Write a commented study that runs as it is."""
    from seisdask.cli.templates import write_template

    write_template(template, folder)


@app.command()
def check(study: StudyPath, overrides: Overrides = None) -> None:
    """Validate a study, and estimate its runs, time and disk."""
    from seisdask.cli.studies import check_study

    check_study(study, overrides or [])


@app.command()
def run(
    study: StudyPath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default results/NAME beside the study.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster, not a local one.")
    ] = None,
    overrides: Overrides = None,
    restart: Annotated[
        bool, typer.Option("--restart", help="Discard the runs in DIR first.")
    ] = False,
    dashboard: Annotated[
        bool, typer.Option("--dashboard", help="Serve Dask's dashboard on this machine.")
    ] = False,
) -> None:
    """Run a study, or go on with one that was cut off."""
    from seisdask.cli.studies import run_study

    run_study(
        study,
        overrides or [],
        out,
        workers=workers,
        scheduler=scheduler,
        restart=restart,
        dashboard=dashboard,
    )


@app.command()
def status(out: OutFolder) -> None:
    """Show the progress and failures of a study."""
    from seisdask.cli.status import show_status

    show_status(out)


@app.command()
def report(out: OutFolder) -> None:
    """Refit and redraw from the store, with no new runs."""
    from seisdask.cli.studies import report_study

    report_study(out)
