"""Symmetric sparse matrices in lanes. The index lists are worked out once, and all runs share them."""

import functools
import heapq
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from seisdask.lanes import Cell, Index, Integers, Rows, Value, each, maximum, repeat, specialised

LONGEST_UNROLLED = 24
_HEADER = 4  # of a column: its unknown, its length, its first slot, and where its lists start


class Lengths(NamedTuple):
    """The lengths that some lists have; each gets its own unrolled code."""

    short: tuple[int, ...]
    has_long: bool

    @classmethod
    def of(cls, lengths: Iterable[int]) -> "Lengths":
        found = set(lengths)
        short = tuple(sorted(length for length in found if length <= LONGEST_UNROLLED))
        return cls(short, len(short) < len(found))

    def cases(self, length: Index) -> Iterator[Index | int]:
        return specialised(length, self.short, self.has_long)


class Elimination(NamedTuple):
    slots: dict[tuple[int, int], int]
    """Where each entry is kept, under its pair of unknowns in rising order."""
    table: np.ndarray
    lengths: Lengths


@functools.lru_cache(maxsize=8)
def plan_elimination(size: int, pairs: frozenset[tuple[int, int]]) -> Elimination:
    columns = _minimum_degree(size, pairs)
    slots: dict[tuple[int, int], int] = {}
    for unknown, below in columns:
        for other in (unknown, *below):
            slots[min(unknown, other), max(unknown, other)] = len(slots)
    headers: list[int] = []
    lists: list[int] = []
    for unknown, below in columns:
        headers += [unknown, len(below), slots[unknown, unknown], _HEADER * size + len(lists)]
        lists += below + [slots[b, a] for i, a in enumerate(below) for b in below[: i + 1]]
    lengths = Lengths.of(len(below) for _, below in columns)
    return Elimination(slots, np.array(headers + lists, np.int64), lengths)


def _minimum_degree(size: int, pairs: Iterable[tuple[int, int]]) -> list[tuple[int, list[int]]]:
    """Each unknown in its turn, with those that it is still coupled to."""
    neighbours: dict[int, set[int]] = {unknown: set() for unknown in range(size)}
    for a, b in pairs:
        if a != b:
            neighbours[a].add(b)
            neighbours[b].add(a)
    waiting = sorted((len(coupled), unknown) for unknown, coupled in neighbours.items())
    columns = []
    while waiting:
        degree, unknown = heapq.heappop(waiting)
        if unknown in neighbours and degree == len(neighbours[unknown]):
            coupled = neighbours.pop(unknown)
            columns.append((unknown, sorted(coupled)))
            for other in coupled:
                neighbours[other] = (neighbours[other] | coupled) - {unknown, other}
                heapq.heappush(waiting, (len(neighbours[other]), other))
    return columns


class Factors(NamedTuple):
    """A matrix inside a kernel, and then its L D L' in the same rows."""

    rows: Rows
    table: Integers
    size: Index
    lengths: Lengths

    def _column(self, turn: Index) -> tuple[Index, Index, Rows, Integers]:
        header = self.table.after(turn * _HEADER)
        return header[0], header[1], self.rows.after(header[2]), self.table.after(header[3])

    def factorise(self) -> None:
        """A negative pivot is turned positive, so that a solve always leads downhill."""
        for turn in repeat(self.size):
            _, count, column, lists = self._column(turn)
            column[0] = flexibility = 1 / maximum(abs(column[0]), 1e-200)
            for length in self.lengths.cases(count):
                # A short column stays in registers.
                entries: Value = column.after(1)
                if isinstance(length, int):
                    entries = [entries[i] for i in range(length)]
                targets = Cell(Index.of(0) + length)
                for i in each(length):
                    share, first = entries[i] * flexibility, targets.get()
                    for k in each(i + 1):
                        slot = lists[first + k]
                        self.rows[slot] = self.rows[slot] - share * entries[k]
                    targets.set(first + i + 1)
                for i in each(length):
                    column[1 + i] = entries[i] * flexibility

    def solve(self, vector: Rows) -> Value:
        """Replace a load by its displacement, and return the work that the one does on the other."""
        for turn in repeat(self.size):
            unknown, count, column, below = self._column(turn)
            load = vector[unknown]
            for length in self.lengths.cases(count):
                for i in each(length):
                    other = below[i]
                    vector[other] = vector[other] - column[1 + i] * load
        work: Cell[Value] = Cell(0.0)
        for turn in repeat(self.size):
            unknown, count, column, below = self._column(self.size - 1 - turn)
            move = Cell(vector[unknown] * column[0])
            work.set(work.get() + move.get() * vector[unknown])
            for length in self.lengths.cases(count):
                for i in each(length):
                    move.set(move.get() - column[1 + i] * vector[below[i]])
            vector[unknown] = move.get()
        return work.get()


def list_products(lines: list[list[tuple[int, int]]]) -> tuple[np.ndarray, Lengths]:
    """The table for `products`. A line is a list of pairs of rows."""
    flat = [[len(line), *itertools.chain.from_iterable(line)] for line in lines]
    return np.fromiter(itertools.chain.from_iterable(flat), np.int64), Lengths.of(map(len, lines))


def products(
    rows: Rows, table: Integers, count: Index, lengths: Lengths
) -> Iterator[tuple[Index, Value]]:
    """A loop over the lines, which gives each line's sum of products."""
    cursor = Cell(Index.of(0))
    for index in repeat(count):
        line = table.after(cursor.get())
        total: Cell[Value] = Cell(0.0)
        for length in lengths.cases(line[0]):
            for i in each(length):
                total.set(total.get() + rows[line[2 * i + 1]] * rows[line[2 * i + 2]])
        cursor.set(cursor.get() + 2 * line[0] + 1)
        yield index, total.get()
