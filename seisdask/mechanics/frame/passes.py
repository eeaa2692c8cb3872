"""The kernel's passes over the parts: forces, the matrix, and accepting a step."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from seisdask.lanes import (
    Arguments,
    Cell,
    Index,
    Mask,
    Named,
    Rows,
    Value,
    maximum,
    repeat,
    sqrt,
    tree,
    when,
)
from seisdask.mechanics.frame import sparse
from seisdask.mechanics.frame.layout import (
    Blueprint,
    Control,
    Freedom,
    Group,
    Inertia,
    Places,
    Reading,
)
from seisdask.mechanics.frame.parts import Seat


class _Visit(NamedTuple):
    number: Index
    part: Any
    forms: Any
    unknowns: list[Index]
    seat: Seat


class Column:
    """The lanes' columns, inside a kernel."""

    def __init__(self, arguments: Arguments, blueprint: Blueprint) -> None:
        self.arguments, self.blueprint = arguments, blueprint
        self.rows = rows = arguments.rows("lanes")
        table = arguments.integers("places")
        self.places = places = Places(*(table[i] for i in range(len(Places._fields))))
        self.control = Named(rows, Control)
        self.displacement, self.force = rows.after(places.displacement), rows.after(places.force)
        self.linear, self.unbalanced = rows.after(places.linear), rows.after(places.unbalanced)
        self.factors = sparse.Factors(
            rows.after(places.matrix),
            arguments.integers("elimination"),
            places.unknowns,
            blueprint.column_lengths,
        )

    def _record(self, first: Index, fields: Any, index: Index) -> Named:
        return Named(self.rows.after(first + index * len(fields._fields)), fields)

    def freedom(self, unknown: Index) -> Named:
        return self._record(self.places.freedoms, Freedom, unknown)

    def inertia(self, unknown: Index) -> Named:
        return self._record(self.places.inertias, Inertia, unknown)

    def reading(self, gauge: Index) -> Named:
        return self._record(self.places.readings, Reading, gauge)

    def find_forces(self) -> Mask:
        """The resistance to the trial displacements. Returns the lanes whose tangent has changed."""
        lines = (
            self.arguments.integers("stiffness"),
            self.places.unknowns,
            self.blueprint.stiffness_lengths,
        )
        for unknown, force in sparse.products(self.rows, *lines):
            self.linear[unknown] = self.force[unknown] = force
        changed: Cell[Any] = Cell(False)
        for number, group in enumerate(self.blueprint.groups):
            for visit in self._visit(number, group):
                forces, tangents = visit.part.respond(self._deformations(visit), visit.seat)
                nodal: dict[int, Value] = defaultdict(float)
                for form, force in zip(visit.forms, forces, strict=True):
                    for local, coefficient in form:
                        nodal[local] = nodal[local] + coefficient * force
                _add_to(
                    self.force, [(visit.unknowns[local], force) for local, force in nodal.items()]
                )
                for row, tangent in enumerate(tangents):
                    changed.set(changed.get() | ~(abs(tangent - visit.seat.tangents[row]) <= 0.0))
                visit.seat.tangents.write(tangents)
        return changed.get()

    def commit_parts(self, lanes: Mask) -> None:
        for number, group in enumerate(self.blueprint.groups):
            for visit in self._visit(number, group):
                visit.part.commit(self._deformations(visit), visit.seat, lanes)

    def assemble(self, on_stiffness: Value, on_mass: Value) -> None:
        """The matrix, with factors on the linear stiffness and on the masses."""
        matrix, arguments = self.factors.rows, self.arguments
        for slot in repeat(self.places.slots + 1):
            matrix[slot] = 0.0
        for entry in repeat(self.places.entries):
            slot = arguments.integers("entry_slots")[entry]
            matrix[slot] = on_stiffness * self.rows[self.places.stiffness + entry]
        for unknown in repeat(self.places.masses):
            slot = arguments.integers("masses")[2 * unknown + 1]
            _add_to(matrix, [(slot, on_mass * self.inertia(unknown).mass)])
        for number, group in enumerate(self.blueprint.groups):
            pairs = group.entries()
            for visit in self._visit(number, group):
                slots = arguments.integers(f"slots{number}").after(visit.number * len(pairs))
                entries = _transformed(group, visit)
                _add_to(matrix, [(slots[i], entries[pair]) for i, pair in enumerate(pairs)])

    def read_gauges(self, lanes: Mask, sample: Value, sampled: Mask) -> Mask:
        """Returns the lanes that have passed a limit. Those `sampled` add to their history."""
        fallen: Cell[Any] = Cell(False)
        places, arguments = self.places, self.arguments
        row = self.control.history + sample * (places.gauges + places.resultants).lanes()

        def note(gauge: Index, value: Value) -> None:
            reading = self.reading(gauge)
            fallen.set(fallen.get() | (abs(value) > reading.limit))
            reading.set(lanes, value=value, peak=maximum(reading.peak, abs(value)))
            with when(arguments.count("keeps_history") > 0):
                arguments.table("history").scatter(row + gauge.lanes(), value, sampled)

        lines = arguments.integers("gauges"), places.gauges, self.blueprint.gauge_lengths
        for gauge, total in sparse.products(self.rows, *lines):
            note(gauge, total - self.reading(gauge).zero)
        for index in repeat(places.resultants):
            a, b = (
                self.reading(arguments.integers("resultants")[2 * index + i]).value for i in (0, 1)
            )
            note(places.gauges + index, sqrt(a * a + b * b))
        return lanes & fallen.get()

    def _visit(self, number: int, group: Group) -> Iterator[_Visit]:
        table, constants = (
            self.arguments.integers(f"parts{number}"),
            (group.coefficients, group.part),
        )
        is_dynamic = self.control.dt > 0.0
        for index in repeat(table[0]):
            line = table.after(1 + index * (2 + group.unknowns))
            rows = self.rows.after(line[0])
            forms, part = rows.inputs(constants, 0)
            tangents = rows.after(tree.input_count(constants))
            memory = tangents.after(len(group.coupling))
            seat = Seat(
                memory, group.material.shape, self.rows.after(line[1]), tangents, is_dynamic
            )
            yield _Visit(index, part, forms, [line[2 + i] for i in range(group.unknowns)], seat)

    def _deformations(self, visit: _Visit) -> list[Value]:
        moves = [self.displacement[unknown] for unknown in visit.unknowns]
        return [sum((share * moves[local] for local, share in form), 0.0) for form in visit.forms]


def _add_to(rows: Rows, terms: list[tuple[Index, Value]]) -> None:
    for row, term in terms:
        if not isinstance(term, float):
            rows[row] = rows[row] + term


def _transformed(group: Group, visit: _Visit) -> dict[tuple[int, int], Value]:
    """B' k B, from the tangent k between the deformations."""
    half: dict[tuple[int, int], Value] = defaultdict(float)
    for row, (i, j) in enumerate(group.coupling):
        tangent = visit.seat.tangents[row]
        for first, second in {i: j, j: i}.items():
            for local, coefficient in visit.forms[second]:
                half[first, local] = half[first, local] + coefficient * tangent
    entries: dict[tuple[int, int], Value] = defaultdict(float)
    for (deformation, b), value in half.items():
        for a, coefficient in visit.forms[deformation]:
            if a <= b:
                entries[a, b] = entries[a, b] + coefficient * value
    return entries
