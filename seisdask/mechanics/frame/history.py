"""Time histories of a structure, from its position under gravity."""

from typing import NamedTuple

import numpy as np

from seisdask.lanes import Value
from seisdask.mechanics.frame.assembly import Assembly
from seisdask.mechanics.frame.fibres import SectionRecord
from seisdask.mechanics.frame.layout import Control, Freedom
from seisdask.mechanics.frame.parts import SpringRecord
from seisdask.mechanics.frame.statics import Modes, deflections, masses_of, modes_of, under_gravity
from seisdask.mechanics.frame.stepping import named, readings, set_out, step
from seisdask.mechanics.shaking import Outcome, Shaking


class Rayleigh(NamedTuple):
    """Factors on the mass, and on the members' initial stiffness. Springs and hinges damp nothing."""

    on_mass: Value
    on_stiffness: Value

    @classmethod
    def between(cls, ratio: Value, first: Value, second: Value) -> "Rayleigh":
        """That gives the damping ratio at two circular frequencies."""
        return cls(2 * ratio * first * second / (first + second), 2 * ratio / (first + second))


class Standing(NamedTuple):
    """Under gravity. There is one entry a run, or a single one if all runs agree."""

    columns: np.ndarray
    modes: Modes
    springback: np.ndarray
    """How each gauge moves under a load on each unknown, as (run, unknown, gauge)."""


class Shaken(NamedTuple):
    assembly: Assembly
    columns: np.ndarray
    history: np.ndarray | None
    """As (run, sample, gauge); NaN after a run has ended."""

    @property
    def outcome(self) -> np.ndarray:
        return named(self.columns, Control).outcome.astype(np.uint8)

    @property
    def peaks(self) -> np.ndarray:
        """Of the gauges and then the resultants, as (run, gauge)."""
        return readings(self.assembly, self.columns).peak

    def residuals(self, standing: Standing) -> np.ndarray:
        """The displacement gauges, once the last instant's inertia is taken off elastically."""
        places = self.assembly.places
        gravity = named(self.columns, Freedom, places.freedoms, places.unknowns).gravity
        inertia = self.columns[:, places.force : places.force + places.unknowns] - gravity
        values = readings(self.assembly, self.columns).value[:, : places.gauges].copy()
        # Summed in a fixed order, which a matrix product would not promise.
        for unknown in range(places.unknowns):
            values -= inertia[:, unknown, None] * standing.springback[:, unknown]
        return values

    def springs(self, parts: list[int]) -> SpringRecord:
        """As (run, spring)."""
        rows = np.array(self.assembly.memory_rows)[parts]
        return SpringRecord(*(self.columns[:, rows + i] for i in range(len(SpringRecord._fields))))

    def peak_strains(self, sections: list[int]) -> np.ndarray:
        rows = np.array(self.assembly.memory_rows)[sections]
        return self.columns[:, rows + SectionRecord._fields.index("peak_strain")]


def stand(assembly: Assembly) -> Standing:
    """A run that buckles under gravity is marked as collapsed."""
    columns, count = under_gravity(assembly), assembly.places.masses
    gauges = [
        assembly.vector(g.form if g.of == "displacement" else {}) for g in assembly.structure.gauges
    ]
    cases = np.broadcast_arrays(*np.eye(assembly.places.unknowns)[:count, None], *gauges)
    moves = deflections(assembly, columns, np.stack(cases, axis=-1))
    modes = modes_of(moves[:, :count, :count], masses_of(assembly, columns))
    named(columns, Control).outcome[modes.squares[:, 0] <= 0] = Outcome.COLLAPSED
    return Standing(columns, modes, moves[:, :, count:])


def shake(
    assembly: Assembly,
    start: np.ndarray,
    shaking: Shaking,
    damping: Rayleigh,
    keep_history: bool = False,
) -> Shaken:
    """`shaking.ground` is (sample, axis): accelerations or, for driven points, displacements."""
    runs, samples = len(shaking.first), shaking.last - shaking.first
    columns = np.array(np.broadcast_to(start, (runs, start.shape[1])), order="C")
    before = named(columns, Control).outcome.copy()
    history = None
    size = (int(samples.max()) + 1, assembly.places.gauges + assembly.places.resultants)
    if keep_history:
        history = np.full((runs, *size), np.nan)
        history[:, 0] = 0
    # The ground starts from rest, as in OpenSees: a record's first sample counts as zero.
    ground = shaking.ground.copy()
    ground[shaking.first] = 0
    set_out(
        columns,
        outcome=np.where(before <= Outcome.FINISHED, 0, before),
        steps=samples * shaking.substeps,
        dt=shaking.dt / shaking.substeps,
        substeps=shaking.substeps,
        first=shaking.first,
        last=shaking.last,
        scale=shaking.scale,
        mass_damping=damping.on_mass,
        stiffness_damping=damping.on_stiffness,
        history=np.arange(runs) * size[0] * size[1],
    )
    step(assembly, columns, ground, history)
    return Shaken(assembly, columns, history)
