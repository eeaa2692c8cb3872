"""Progress, on stderr: a bar on a terminal, and now and then a line in a log."""

import contextlib
import time
from collections.abc import Callable

from rich import progress
from rich.console import Console

Advance = Callable[[int], None]
_LOG_SECONDS = 30.0


class Meter(contextlib.ExitStack):
    """One line for an analysis, however many tables it fills. It ends as their sum."""

    def __init__(self, name: str, shown: bool) -> None:
        super().__init__()
        self._name, self._shown = name, shown
        self._bar: progress.Progress | None = None
        self._showing: Advance | None = None
        self._done = 0
        self._started = self._logged = time.monotonic()

    def counter(self, name: str, total: int | None, done: int = 0) -> Advance:
        """A function that counts more runs of one table. `total` is None if it is not known."""
        if not self._shown:
            return lambda _: None
        bar = self._bar or self._start()
        (task,) = bar.tasks
        self._done += done

        def advance(runs: int) -> None:
            nonlocal done
            if self._showing is not advance:
                self._showing = advance
                bar.reset(task.id, description=name, completed=done, count=_count(done, total))
                task.total = total  # reset() takes None to mean no change
            done, self._done = done + runs, self._done + runs
            bar.update(task.id, advance=runs, count=_count(done, total))
            if not bar.console.is_terminal and time.monotonic() - self._logged > _LOG_SECONDS:
                bar.console.print(bar.get_renderable())
                self._logged = time.monotonic()

        advance(0)
        return advance

    def _start(self) -> progress.Progress:
        bar = self._bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=30),
            progress.TextColumn("{task.fields[count]}"),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(elapsed_when_finished=True),
            console=Console(stderr=True, markup=False, highlight=False),
            redirect_stdout=False,
            refresh_per_second=4,
        )
        task = bar.add_task(self._name, total=None, count="")
        self.enter_context(bar)

        @self.push
        def sum_up(error_type: type[BaseException] | None, *_: object) -> None:
            if error_type is None:
                done, count = self._done, _count(self._done, None)
                bar.update(task, description=self._name, total=done, completed=done, count=count)
                bar.tasks[0].finished_time = time.monotonic() - self._started

        return bar


def _count(done: int, total: int | None) -> str:
    return f"{done:,} of {total:,} runs" if total else f"{done:,} run" + "s" * (done != 1)
