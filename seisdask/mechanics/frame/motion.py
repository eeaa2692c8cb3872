"""The equation of motion of one step, by Newmark's average acceleration or by HHT.

With F for all forces but inertia, Hilber, Hughes and Taylor (1977) solve

    m a(n+1) + alpha F(n+1) + (1 - alpha) F(n) = 0,

and alpha = 1 is the average acceleration. The stiffness damps through the rate of the linear force,
which follows the same difference formulas as a velocity, so no damping matrix is ever multiplied.
A static step is the same with no rates.
"""

from collections.abc import Iterator
from typing import NamedTuple

from seisdask.lanes import Cell, Index, Mask, Value, clamp, floor, minimum, repeat, where
from seisdask.mechanics.frame.passes import Column

COMPONENTS = 3


class Rates(NamedTuple):
    """The difference formulas of one stride."""

    alpha: float
    dt: Value
    per_second: Value

    @classmethod
    def of(cls, column: Column, stride: Value) -> "Rates":
        dt = column.control.dt * stride
        return cls(column.blueprint.hht_alpha, dt, where(dt > 0.0, 1 / dt, 0.0))

    @property
    def _gamma(self) -> float:
        return 1.5 - self.alpha

    @property
    def _beta(self) -> float:
        return (2 - self.alpha) ** 2 / 4

    def first(self, change: Value, rate: Value = 0.0, second_rate: Value = 0.0) -> Value:
        """The rate at the end of the stride, from the change over it and the rates at its start."""
        ratio = self._gamma / self._beta
        return (
            ratio * self.per_second * change
            + (1 - ratio) * rate
            + (1 - ratio / 2) * self.dt * second_rate
        )

    def second(self, change: Value, rate: Value = 0.0, second_rate: Value = 0.0) -> Value:
        quickness = self.per_second / self._beta
        return (
            quickness * self.per_second * change
            - quickness * rate
            + (1 - 0.5 / self._beta) * second_rate
        )

    def on_mass(self, column: Column) -> Value:
        return self.second(1.0) / self.alpha + column.control.mass_damping * self.first(1.0)

    def on_linear(self, column: Column) -> Value:
        return column.control.stiffness_damping * self.first(1.0)


def _unknowns(column: Column) -> Iterator[tuple[Index, bool]]:
    """Two loops: over those with a mass, and over the rest."""
    for unknown in repeat(column.places.masses):
        yield unknown, True
    for index in repeat(column.places.unknowns - column.places.masses):
        yield column.places.masses + index, False


def find_unbalanced(column: Column, rates: Rates) -> tuple[Value, Value]:
    """Returns its square, and the work that it does along the search direction."""
    on_mass, on_linear = rates.on_mass(column), rates.on_linear(column)
    sums: Cell[tuple[Value, Value]] = Cell((0.0, 0.0))
    for unknown, has_mass in _unknowns(column):
        freedom = column.freedom(unknown)
        force = freedom.load - column.force[unknown] - on_linear * column.linear[unknown]
        if has_mass:
            force -= (
                on_mass
                * column.inertia(unknown).mass
                * (column.displacement[unknown] - freedom.accepted)
            )
        column.unbalanced[unknown] = force
        square, work = sums.get()
        sums.set((square + force * force, work + force * freedom.direction))
    return sums.get()


def accept(column: Column, rates: Rates, lanes: Mask) -> None:
    ground = column.rows.after(column.places.ground)
    ground.write([ground[4 + axis] for axis in range(COMPONENTS)], only=lanes)
    for unknown, has_mass in _unknowns(column):
        freedom, now = column.freedom(unknown), column.displacement[unknown]
        move, linear = now - freedom.accepted, column.linear[unknown]
        before = (linear - freedom.linear, freedom.linear_rate, freedom.linear_second_rate)
        freedom.set(lanes, accepted=now, linear=linear, linear_rate=rates.first(*before))
        if rates.alpha != 1:
            freedom.set(lanes, linear_second_rate=rates.second(*before))
        if column.blueprint.is_driven:
            freedom.set(lanes, direction=move)
        if has_mass:
            inertia = column.inertia(unknown)
            before = (move, inertia.velocity, inertia.acceleration)
            inertia.set(lanes, velocity=rates.first(*before), acceleration=rates.second(*before))
            if rates.alpha != 1:
                carried = (
                    inertia.mass * inertia.acceleration + (1 - rates.alpha) * inertia.unbalanced
                )
                inertia.set(lanes, unbalanced=-carried / rates.alpha)
    for index in repeat(column.places.driven):
        point = column.places.unknowns + index
        column.freedom(point).set(lanes, accepted=column.displacement[point])


def begin(column: Column, rates: Rates, time: Value, lanes: Mask) -> None:
    """Set up the stride that ends at `time`, in lanes that stand at their accepted state."""
    control, ground = column.control, column.rows.after(column.places.ground + 4)
    gravity = minimum(control.preload + time / control.steps, 1.0)
    sample = time / control.substeps
    if column.blueprint.is_driven:
        _drive(column, sample, lanes)
    else:
        ground.write(
            [_recorded(column, sample, float(axis)) for axis in range(COMPONENTS)], only=lanes
        )
    on_linear, by_mass, by_stiffness = (
        rates.on_linear(column),
        control.mass_damping,
        control.stiffness_damping,
    )
    for unknown, has_mass in _unknowns(column):
        freedom = column.freedom(unknown)
        linear_rate = rates.first(0.0, freedom.linear_rate, freedom.linear_second_rate)
        load = gravity * freedom.gravity - by_stiffness * linear_rate
        if has_mass:
            inertia = column.inertia(unknown)
            before = (0.0, inertia.velocity, inertia.acceleration)
            shaking = ground[column.arguments.integers("masses")[2 * unknown]]
            load -= inertia.mass * (
                shaking + rates.second(*before) / rates.alpha + by_mass * rates.first(*before)
            )
            load -= (1 / rates.alpha - 1) * inertia.unbalanced
        freedom.set(lanes, load=load + on_linear * freedom.linear)
        column.unbalanced.after(unknown).write([load - column.force[unknown]], only=lanes)


def _drive(column: Column, sample: Value, lanes: Mask) -> None:
    control = column.control
    per_second = where(control.dt > 0.0, 1 / (control.dt * control.substeps), 0.0)
    for index in repeat(column.places.driven):
        lag = column.rows[column.places.delays + index] * per_second
        moved = _recorded(
            column, sample - lag, column.arguments.integers("components")[index].lanes()
        )
        column.displacement.after(column.places.unknowns + index).write([moved], only=lanes)


def _recorded(column: Column, sample: Value, component: Value) -> Value:
    """The scaled record between its samples. Before and after, it holds its end values."""
    control, table = column.control, column.arguments.table("ground")
    position = clamp(sample, 0.0, control.last - control.first)
    before = control.first + floor(position)
    early, late = (
        table.gather(COMPONENTS * at + component)
        for at in (before, minimum(before + 1, control.last))
    )
    return control.scale * (early + (position - floor(position)) * (late - early))
