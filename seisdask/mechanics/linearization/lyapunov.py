"""The stationary covariance, by Smith's (1968) doubling.

It needs no pivots and no eigenvalues, which would differ from lane to lane, and it adds only
positive terms, so a pole near zero costs a few more passes and no accuracy.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from seisdask.lanes import Cell, Index, Mask, Rows, Value, any_lane, loop, repeat, tree, where
from seisdask.mechanics.linearization.system import State

MOST_DOUBLINGS = 48
_NEGLIGIBLE = 1e-9
"""Of the transition matrix, whose square bounds what the sum still lacks."""


class Matrix(NamedTuple):
    rows: Rows
    size: int
    """Of a row."""

    def row(self, index: Index | int) -> Rows:
        return self.rows.after(index * self.size)


def combine_rows(weights: Rows, matrix: Matrix, stride: int = 1) -> list[Value]:
    """A row vector, whose entries lie `stride` apart, times a square matrix."""
    total: Cell[list[Value]] = Cell([0.0] * matrix.size)
    for k in repeat(matrix.size):
        weight, row = weights[k * stride], matrix.row(k)
        total.set([value + weight * row[j] for j, value in enumerate(total.get())])
    return total.get()


def solve_lyapunov(
    solve: Callable[[State], State], shift: Value, noise: State, covariance: Matrix, spare: Rows
) -> Mask:
    """Fill in S of A S + S A^T + noise noise^T = 0. Returns the lanes in which A is stable.

    `solve` applies (shift - A)^-1, and `spare` has room for two more matrices.
    """
    n = covariance.size
    # The transposed Cayley transform of A, and its powers.
    step, work = Matrix(spare, n), Matrix(spare.after(n * n), n)
    for j in repeat(n):
        row = step.row(j)
        row.write([0.0] * n)
        row[j] = 2 * shift
        row.write(solve(row.read(noise)))
        row[j] = row[j] - 1
    start = tree.leaves(solve(noise))
    work.rows.write(start)
    for i in repeat(n):
        weight = 2 * shift * work.rows[i]
        covariance.row(i).write([weight * value for value in start])

    settled: Cell[Any] = Cell(False)
    with loop() as (leave_if, doublings):
        for i in repeat(n):
            work.row(i).write(combine_rows(covariance.row(i), step))
        for i in repeat(n):
            row, added = covariance.row(i), combine_rows(step.rows.after(i), work, stride=n)
            row.write([row[j] + value for j, value in enumerate(added)])
        size: Cell[Value] = Cell(0.0)
        for i in repeat(n):
            squared = combine_rows(step.row(i), step)
            work.row(i).write(squared)
            size.set(size.get() + sum(map(abs, squared)))
        # A lane that is done adds exact zeros from here on, whatever its neighbours need.
        going = size.get() > _NEGLIGIBLE
        settled.set(size.get() <= _NEGLIGIBLE)
        leave_if(~any_lane(going))
        leave_if(doublings >= MOST_DOUBLINGS)
        for i in repeat(n):
            step.row(i).write([where(going, work.row(i)[j], 0.0) for j in range(n)])
    return settled.get()
