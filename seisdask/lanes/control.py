"""Branches and loops that are decided at run time."""

from collections.abc import Callable, Iterable, Iterator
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


def each(count: Index | int) -> Iterable[Index | int]:
    """`range` for a count that is known while tracing, otherwise `repeat`."""
    return range(count) if isinstance(count, int) else repeat(count)


def specialised(count: Index, known: Iterable[int], otherwise: bool) -> Iterator[Index | int]:
    """Trace the body once for each known value of `count`, so that its loops can unroll.

    With `otherwise`, it is traced once more for all other values.
    """
    program = tracing.get()
    labels = {value: program.name() for value in known}
    rest, after = program.name(), program.name()
    cases = " ".join(f"i64 {value}, label %{label}" for value, label in labels.items())
    program.do(f"switch i64 {count.name}, label %{rest} [{cases}]")
    for value, label in labels.items():
        program.do(f"{label}:")
        yield value
        program.do(f"br label %{after}")
    program.do(f"{rest}:")
    if otherwise:
        yield count
    program.do(f"br label %{after}\n{after}:")
