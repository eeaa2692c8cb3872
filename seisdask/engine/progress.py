"""Progress, on stderr: a bar on a terminal, and now and then a line in a log."""

import contextlib
import time
from collections.abc import Callable, Iterator

from rich import progress
from rich.console import Console

Advance = Callable[[int], None]
_LOG_SECONDS = 30.0


@contextlib.contextmanager
def progress_bar(name: str, total: int | None, done: int, shown: bool) -> Iterator[Advance]:
    """Yields a function that counts more runs as done. `total` is None if it is not known."""
    if not shown:
        yield lambda _: None
        return
    console = Console(stderr=True, markup=False, highlight=False)
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=30),
        progress.TextColumn("{task.completed:,}" + (f" of {total:,} runs" if total else " runs")),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        redirect_stdout=False,
    )
    task = bar.add_task(name, total=total, completed=done)
    logged = time.monotonic()

    def advance(runs: int) -> None:
        nonlocal logged
        bar.advance(task, runs)
        if not console.is_terminal and time.monotonic() - logged > _LOG_SECONDS:
            console.print(bar.get_renderable())
            logged = time.monotonic()

    with bar:
        yield advance
        bar.update(task, total=bar.tasks[0].completed)
