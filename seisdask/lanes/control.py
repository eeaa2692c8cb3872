"""Branches and loops that are decided at run time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from seisdask.lanes.program import tracing
from seisdask.lanes.values import Flag, Index


@contextmanager
def when(condition: Flag) -> Iterator[None]:
    """Run the block only if the condition holds."""
    program = tracing.get()
    inside, after = program.name(), program.name()
    program.do(f"br i1 {condition.name}, label %{inside}, label %{after}\n{inside}:")
    yield
    program.do(f"br label %{after}\n{after}:")


@contextmanager
def loop() -> Iterator[tuple[Callable[[Flag], None], Index]]:
    """Run the block again and again.

    Yields a function that leaves the loop if a condition holds, and the number of passes done.
    """
    program = tracing.get()
    top, after, counter = program.name(), program.name(), program.slot("i64")

    def leave_if(condition: Flag) -> None:
        rest = program.name()
        program.do(f"br i1 {condition.name}, label %{after}, label %{rest}\n{rest}:")

    program.do(f"store i64 0, ptr {counter}\nbr label %{top}\n{top}:")
    passes = Index(program.compute(f"load i64, ptr {counter}"))
    yield leave_if, passes
    program.do(f"store i64 {(passes + 1).name}, ptr {counter}\nbr label %{top}\n{after}:")


def repeat(count: Index | int) -> Iterator[Index]:
    """Like `range(count)`, with the body traced once. Python's `break` cannot leave it."""
    with loop() as (leave_if, index):
        leave_if(index >= count)
        yield index
