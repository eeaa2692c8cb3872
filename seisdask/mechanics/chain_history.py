"""Time histories of chains, a block of runs at a time."""

import functools
from typing import Any, NamedTuple

import numpy as np

from seisdask.lanes import (
    Arguments,
    Cell,
    Index,
    Kernel,
    Mask,
    Rows,
    Value,
    any_lane,
    compile_kernel,
    each,
    loop,
    maximum,
    minimum,
    native_width,
    pack,
    repeat,
    specialised,
    tree,
    unpack,
    when,
    where,
    workspace,
)
from seisdask.mechanics.chain import Floor, Storey, advance, at_rest, differences
from seisdask.mechanics.shaking import Outcome, Shaking

RETRIES = 4
"""A run that finds no equilibrium is repeated with half the step, this many times at most."""


class Totals(NamedTuple):
    """What accumulates for each storey. Results are arrays of (run, storey)."""

    displacement: Value
    drift: Value
    acceleration: Value
    shear: Value
    double_work: Value


class Sample(NamedTuple):
    """A storey at one instant. Acceleration is absolute, and shear includes P-Delta."""

    displacement: Value
    velocity: Value
    acceleration: Value
    drift: Value
    shear: Value


class ChainResult(NamedTuple):
    outcome: np.ndarray
    totals: Totals
    final: Sample
    history: Sample | None
    """Arrays of (run, record sample, storey); NaN after a run has ended."""


class _Drive(NamedTuple):
    first: Value
    steps: Value
    dt: Value
    scale: Value


def shake(storeys: tuple[Storey, ...], shaking: Shaking, keep_history: bool = False) -> ChainResult:
    """Integrate every run. Arrays among the storeys' parameters have one entry a run, or none."""
    shape, inputs = tree.split(storeys)
    kernel = _kernel(shape, keep_history)
    samples = int((shaking.last - shaking.first).max()) + 1 if keep_history else 0
    ends, history = _run(kernel, inputs, shaking, len(storeys), samples)
    for retry in range(1, RETRIES + 1):
        again = np.flatnonzero(ends[:, 0] == Outcome.UNCONVERGED)
        if not again.size:
            break
        finer = shaking._replace(substeps=shaking.substeps * 2**retry).of(again)
        subset = [column[again] if column.ndim else column for column in inputs]
        ends[again], history[again] = _run(kernel, subset, finer, len(storeys), samples)
    values = ends[:, 1:].reshape(len(ends), 2, len(storeys), -1).transpose(1, 3, 0, 2)
    kept = Sample(*np.moveaxis(history, -1, 0)) if keep_history else None
    return ChainResult(ends[:, 0].astype(np.uint8), Totals(*values[0]), Sample(*values[1]), kept)


def _run(
    kernel: Kernel, inputs: list[np.ndarray], shaking: Shaking, storeys: int, samples: int
) -> tuple[np.ndarray, np.ndarray]:
    seats = _seat(shaking, kernel.width)
    first, steps = shaking.first[seats], shaking.last - shaking.first
    shared = np.where((first == first[:, :1]).all(axis=1), first[:, 0], -1)
    plan = np.stack([shared, shaking.substeps[seats[:, 0]]], axis=1).astype(np.int64)
    drive = _Drive(shaking.first, steps, shaking.dt / shaking.substeps, shaking.scale)
    ends = workspace(len(seats), _end_rows(storeys), kernel.width)
    history = workspace(len(seats), samples, storeys, len(Sample._fields), kernel.width)
    history[:, 1:] = np.nan
    kernel(
        blocks=len(seats),
        plan=plan,
        ground=shaking.ground,
        inputs=pack([*drive, *inputs], seats),
        ends=ends,
        history=history,
        samples=samples,
    )
    return unpack(ends, seats, len(steps)), unpack(history, seats, len(steps))


def _seat(shaking: Shaking, width: int) -> np.ndarray:
    """Runs by (block, lane). A block shares its substeps and, where it can, its record."""
    order = np.lexsort((shaking.first, shaking.last - shaking.first, shaking.substeps))
    groups = np.split(order, np.flatnonzero(np.diff(shaking.substeps[order])) + 1)
    padded = [np.pad(group, (0, -len(group) % width), mode="edge") for group in groups]
    return np.concatenate(padded).reshape(-1, width)


def _end_rows(storeys: int) -> int:
    return 1 + storeys * (len(Totals._fields) + len(Sample._fields))


@functools.lru_cache(maxsize=32)
def _kernel(shape: tuple[Storey, ...], keep_history: bool) -> Kernel:
    def trace(arguments: Arguments) -> None:
        for block in repeat(arguments.count("blocks")):
            drive, storeys = arguments.rows("inputs").inputs((_Drive(*[...] * 4), shape), block)
            _trace_block(arguments, block, drive, storeys, keep_history)

    # Several vectors in flight hide the latency of a small model; a large one has its own work.
    vectors = 2 if len(shape) == 1 else 1
    title = "oscillator" if len(shape) == 1 else f"{len(shape)}-storey"
    return compile_kernel(title, vectors * native_width(), trace)


def _trace_block(
    arguments: Arguments,
    block: Index,
    drive: _Drive,
    storeys: tuple[Storey, ...],
    keep_history: bool,
) -> None:
    plan, table = arguments.integers("plan"), arguments.table("ground")
    shared, substeps = plan[2 * block], plan[2 * block + 1]
    ends = arguments.rows("ends").after(block * _end_rows(len(storeys)))
    floors = Cell(at_rest(storeys))
    totals = Cell([Totals(0.0, 0.0, 0.0, 0.0, 0.0) for _ in storeys])
    running: Cell[Any] = Cell(True)
    stuck: Cell[Any] = Cell(False)
    # The ground starts from rest, as in OpenSees: the record's first sample counts as zero.
    ground: Cell[Value] = Cell(0.0)
    scale = Cell(drive.scale)
    done = Cell(Index.of(0))

    def take_sample(substeps: Index | int) -> None:
        sample = done.get() + 1
        done.set(sample)
        upcoming: Cell[Value] = Cell(0.0)
        with when(shared >= 0):
            upcoming.set(table[shared + sample])
        with when(~(shared >= 0)):
            upcoming.set(table.gather(drive.first + minimum(sample.lanes(), drive.steps)))
        goal = scale.get() * upcoming.get()
        share = 1 / (substeps.lanes() if isinstance(substeps, Index) else substeps)
        rise = (goal - ground.get()) * share
        for substep in each(substeps):
            is_last = isinstance(substeps, int) and substep == substeps - 1
            ground.set(goal if is_last else ground.get() + rise)
            before = floors.get()
            after, unconverged = advance(storeys, before, ground.get(), drive.dt)
            floors.set(after)
            totals.set(_accumulate(storeys, totals.get(), before, after, ground.get()))
            if unconverged is not False:
                stuck.set(stuck.get() | (unconverged & ~_fallen(storeys, totals.get())))
        if keep_history:
            now = _samples(storeys, floors.get(), ground.get())
            row = (block * arguments.count("samples") + sample) * len(tree.leaves(now))
            arguments.rows("history").after(row).write(now, only=running.get())

    def ending() -> Mask:
        is_through = done.get().lanes() >= drive.steps
        return running.get() & (_fallen(storeys, totals.get()) | stuck.get() | is_through)

    # For one storey, a loop round so few substeps would cost a fifth as much as they do.
    unrolled = (1, 2) if len(storeys) == 1 else ()
    with loop() as (leave_block_if, _):
        for count in specialised(substeps, unrolled, otherwise=True):
            with loop() as (pause_if, _):
                take_sample(count)
                pause_if(any_lane(ending()))
        fallen, ended = _fallen(storeys, totals.get()), ending()
        now = _samples(storeys, floors.get(), ground.get())
        _write_ends(ends, ended, fallen, stuck.get(), totals.get(), now)
        # An ended lane idles at rest, where it can neither overflow nor slow the others.
        floors.set(at_rest(storeys), only=ended)
        ground.set(0.0, only=ended)
        scale.set(0.0, only=ended)
        running.set(running.get() & ~ended)
        leave_block_if(~any_lane(running.get()))


def _write_ends(
    ends: Rows, ended: Mask, fallen: Mask, stuck: Mask, totals: list[Totals], now: list[Sample]
) -> None:
    finite = sum(abs(sample.displacement) for sample in now) < 1e100
    outcome = where(finite, Outcome.FINISHED, Outcome.UNCONVERGED)
    outcome = where(stuck, Outcome.UNCONVERGED, where(fallen, Outcome.COLLAPSED, outcome))
    ends.write((outcome, totals, now), only=ended)


def _fallen(storeys: tuple[Storey, ...], totals: list[Totals]) -> Mask:
    fallen = Mask.of(False)
    for storey, total in zip(storeys, totals, strict=True):
        fallen |= total.drift > storey.collapse_drift
    return fallen


def _samples(storeys: tuple[Storey, ...], floors: list[Floor], ground: Value) -> list[Sample]:
    drifts = differences([floor.displacement for floor in floors])
    return [
        Sample(
            floor.displacement,
            floor.velocity,
            floor.acceleration + ground,
            drift,
            floor.force - storey.softening * drift,
        )
        for storey, floor, drift in zip(storeys, floors, drifts, strict=True)
    ]


def _accumulate(
    storeys: tuple[Storey, ...],
    totals: list[Totals],
    before: list[Floor],
    after: list[Floor],
    ground: Value,
) -> list[Totals]:
    moves = differences(
        [b.displacement - a.displacement for a, b in zip(before, after, strict=True)]
    )
    updated = []
    for i, (total, now) in enumerate(zip(totals, _samples(storeys, after, ground), strict=True)):
        drift = maximum(total.drift, abs(now.drift))
        updated.append(
            Totals(
                maximum(total.displacement, abs(now.displacement)) if i else drift,
                drift,
                maximum(total.acceleration, abs(now.acceleration)),
                maximum(total.shear, abs(now.shear)),
                total.double_work + (before[i].force + after[i].force) * moves[i],
            )
        )
    return updated
