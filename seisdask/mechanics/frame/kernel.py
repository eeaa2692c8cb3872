"""The loop that steps every lane: Newton's method with a line search, then shorter strides.

One pass evaluates the forces once. A lane that is then in equilibrium accepts its step and begins
the next; one that overshot backs up along its line; one that has tried too long halves its stride.
All the rest take a Newton step. The kernel returns as soon as any lane's run ends.
"""

import functools
from typing import Any

from seisdask.lanes import (
    Arguments,
    Cell,
    Kernel,
    Mask,
    Named,
    Value,
    any_lane,
    clamp,
    compile_kernel,
    floor,
    loop,
    native_width,
    repeat,
    when,
    where,
)
from seisdask.mechanics.frame import motion
from seisdask.mechanics.frame.layout import Blueprint, Search
from seisdask.mechanics.frame.motion import Rates
from seisdask.mechanics.frame.passes import Column
from seisdask.mechanics.shaking import Outcome

MOST_TRIES = 60
SHORTEST_STRIDE = 2.0**-10
_MOST_SEARCHES = 8
_SEARCH_SLACK = 0.5


@functools.lru_cache(maxsize=16)
def stepping_kernel(blueprint: Blueprint) -> Kernel:
    def trace(arguments: Arguments) -> None:
        column = Column(arguments, blueprint)
        with loop() as (leave_if, passes):
            leave_if(any_lane(_one_pass(column, passes.lanes() < 1.0)))

    return compile_kernel("finite-element", native_width(), trace)


@functools.lru_cache(maxsize=16)
def tangent_kernel(blueprint: Blueprint) -> Kernel:
    """Leaves the static tangent stiffness in the matrix's rows."""
    return compile_kernel(
        "stiffness", native_width(), lambda a: Column(a, blueprint).assemble(1.0, 0.0)
    )


def _one_pass(column: Column, is_first: Mask) -> Mask:
    """Returns the lanes whose runs have ended."""
    control = column.control
    changed = column.find_forces()
    rates = Rates.of(column, control.stride)
    square, work = motion.find_unbalanced(column, rates)

    running, restarts = abs(control.outcome) < 0.5, control.restarts > 0.0
    trying = running & ~restarts
    settled = trying & (square <= control.allowed)
    stuck = trying & ~settled & ((control.tries >= MOST_TRIES) | ~(square < 1e290))
    searching, shift = _search(column, work, trying & ~settled & ~stuck)

    time = where(settled, control.time + control.stride, control.time)
    stride = _next_stride(control.stride, time, settled, stuck)
    growth = where(settled & (control.dt > 0.0), stride / control.stride, 0.0)
    outcome = where(stuck & (stride < SHORTEST_STRIDE), Outcome.UNCONVERGED, control.outcome)
    outcome = where(settled & (time >= control.steps), Outcome.FINISHED, outcome)
    outcome = where(_accept(column, rates, settled, time), Outcome.COLLAPSED, outcome)
    ended = running & (outcome > 0.5)

    rates, begins = Rates.of(column, stride), (settled | (running & restarts)) & ~ended
    with when(any_lane(begins)):
        motion.begin(column, rates, time + stride, begins)
    changed |= abs(rates.per_second - control.factored_rate) > 0.0
    with when(any_lane(is_first | (running & changed))):
        column.assemble(1 + rates.on_linear(column), rates.on_mass(column))
        column.factors.factorise()
    first_work = column.factors.solve(column.unbalanced)

    # Where the supports move, the old forces say nothing of the new step: it repeats the last move.
    guesses = begins if column.blueprint.is_driven else Mask.of(False)
    solves = running & ~ended & ~stuck & ~searching & ~guesses
    _move(column, solves, where(solves, 1.0, where(guesses, growth, shift)), stuck)
    line = Named(column.rows.after(column.places.search), Search)
    line.set(~searching, reach=1.0, tries=0.0, first_work=where(solves, first_work, 0.0))
    control.set(
        outcome=outcome,
        time=time,
        stride=stride,
        restarts=where(stuck, 1.0, 0.0),
        tries=where(begins, 0.0, control.tries + 1),
        evaluations=control.evaluations + 1,
        factored_rate=rates.per_second,
    )
    return ended


def _search(column: Column, work: Value, candidates: Mask) -> tuple[Mask, Value]:
    """Seek the least incremental potential along the line, where the unbalanced work is zero.

    Returns the lanes that go on seeking, and how far each moves along its direction.
    """
    line = Named(column.rows.after(column.places.search), Search)
    under_way, slack = line.tries > 0.0, _SEARCH_SLACK * line.first_work
    far = where(under_way, abs(work), -work) > slack
    searching = candidates & far & (slack > 0.0) & (line.tries < _MOST_SEARCHES)
    line.set(~under_way, low=0.0, low_work=line.first_work)
    line.set(work > 0.0, low=line.reach, low_work=work)
    line.set(work <= 0.0, high=line.reach, high_work=work)
    share = clamp(line.low_work / (line.low_work - line.high_work), 0.05, 0.95)
    reach = line.low + share * (line.high - line.low)
    shift = where(searching, reach - line.reach, 0.0)
    line.set(reach=reach, tries=line.tries + 1)
    return searching, shift


def _next_stride(stride: Value, time: Value, settled: Mask, stuck: Mask) -> Value:
    """A halved stride doubles again wherever that keeps it on the grid of whole steps."""
    pairs = time / (2 * stride)
    grows = settled & (stride < 1.0) & (pairs <= floor(pairs))
    return stride * where(stuck, 0.5, where(grows, 2.0, 1.0))


def _accept(column: Column, rates: Rates, lanes: Mask, time: Value) -> Mask:
    fallen: Cell[Any] = Cell(False)
    with when(any_lane(lanes)):
        column.commit_parts(lanes)
        motion.accept(column, rates, lanes)
        sample = time / column.control.substeps
        fallen.set(column.read_gauges(lanes, sample, lanes & (sample <= floor(sample))))
    return fallen.get()


def _move(column: Column, solves: Mask, distance: Value, stuck: Mask) -> None:
    moves = abs(distance) > 0.0
    for unknown in repeat(column.places.unknowns):
        freedom = column.freedom(unknown)
        freedom.set(solves, direction=column.unbalanced[unknown])
        moved = column.displacement[unknown] + distance * freedom.direction
        column.displacement.after(unknown).write([moved], only=moves)
    with when(any_lane(stuck)):
        for unknown in repeat(column.places.unknowns + column.places.driven):
            column.displacement.after(unknown).write([column.freedom(unknown).accepted], only=stuck)
