"""The arguments of the commands that read or write other programs' files."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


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
