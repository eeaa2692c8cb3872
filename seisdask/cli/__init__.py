"""The `seisdask` command. Each command imports what it needs, so that --help is quick."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from seisdask import __version__
from seisdask.errors import InputError, SeisdaskError

app = typer.Typer(
    help="Probabilistic earthquake engineering: nonlinear time histories in SIMD batches on Dask.",
    epilog="Exit codes: 0 done, 1 the campaign could not finish, 2 bad input.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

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


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"seisdask {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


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


@app.command()
def records(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    dt: Annotated[
        float | None, typer.Option(metavar="S", help="For files that state no step.")
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option(metavar="U", help="For files that state no unit: g, m/s2, cm/s2..."),
    ] = None,
    column: Annotated[
        int | None,
        typer.Option(metavar="N", help="Of the acceleration, in a table without headings."),
    ] = None,
    measures: Annotated[
        list[str] | None,
        typer.Option("--measure", metavar="NAME", help='Add one, such as "Sa(0.5)".'),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one object for each channel.")
    ] = False,
) -> None:
    """Read record files, and show their intensity measures."""
    from seisdask.cli.records import show_records

    show_records(files, dt, unit, column, measures or [], as_json)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("seisdask")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        app(prog_name="seisdask")
    except SeisdaskError as error:
        from seisdask.cli.terminal import printable

        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
