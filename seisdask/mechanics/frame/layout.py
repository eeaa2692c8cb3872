"""What the kernel and the Python around it agree on: the rows of a run's column, and the tables."""

import math
from typing import Any, NamedTuple

from seisdask.lanes import Value
from seisdask.mechanics.frame.sparse import Lengths

IDLE = -1.0


class Control(NamedTuple):
    """The first rows of a column. Time counts whole steps, which may be cut into strides."""

    outcome: Value = 0.0
    """0 while running, then an Outcome."""
    steps: Value = 1.0
    dt: Value = 0.0
    """Of a whole step; 0 for a static one."""
    substeps: Value = 1.0
    """Steps to a sample of the record."""
    first: Value = 0.0
    last: Value = 0.0
    scale: Value = 0.0
    preload: Value = 1.0
    """1 once gravity acts; from 0, it comes on over the steps."""
    mass_damping: Value = 0.0
    stiffness_damping: Value = 0.0
    allowed: Value = 0.0
    """The square of the unbalanced force that passes for equilibrium."""
    history: Value = 0.0
    """Where this run's history starts."""
    time: Value = 0.0
    stride: Value = 1.0
    restarts: Value = 1.0
    """1 if the lane is at its last accepted state, and has to begin a step from it."""
    tries: Value = 0.0
    evaluations: Value = 0.0
    factored_rate: Value = -1.0


class Search(NamedTuple):
    """The line search: how far along the Newton direction, and the unbalanced work there."""

    reach: Value = 0.0
    tries: Value = 0.0
    first_work: Value = 0.0
    low: Value = 0.0
    low_work: Value = 0.0
    high: Value = 0.0
    high_work: Value = 0.0


class Freedom(NamedTuple):
    """What each unknown remembers. `linear` is the force of the linear stiffness."""

    gravity: Value = 0.0
    accepted: Value = 0.0
    direction: Value = 0.0
    load: Value = 0.0
    """All of the step's equation that the iteration does not change."""
    linear: Value = 0.0
    linear_rate: Value = 0.0
    linear_second_rate: Value = 0.0


class Inertia(NamedTuple):
    """And each unknown that has a mass."""

    mass: Value = 0.0
    velocity: Value = 0.0
    acceleration: Value = 0.0
    unbalanced: Value = 0.0
    """By all but inertia, at the last step; HHT carries some of it over."""


class Reading(NamedTuple):
    limit: Value = math.inf
    zero: Value = 0.0
    value: Value = 0.0
    peak: Value = 0.0


class Places(NamedTuple):
    """The first row of each region, and the counts; the kernel reads them at run time."""

    unknowns: Any
    driven: Any
    masses: Any
    """They come first among the unknowns."""
    gauges: Any
    resultants: Any
    entries: Any
    slots: Any
    search: Any
    ground: Any
    """Three accepted accelerations and a zero, then those at the end of the stride."""
    displacement: Any
    force: Any
    freedoms: Any
    inertias: Any
    delays: Any
    stiffness: Any
    readings: Any
    linear: Any
    unbalanced: Any
    matrix: Any


class Group(NamedTuple):
    """Parts that share their code. `...` stands for a number that each has its own of."""

    coefficients: tuple[tuple[tuple[int, Any], ...], ...]
    """For each deformation: which of the part's unknowns, and by how much."""
    part: Any
    material: Any

    @property
    def unknowns(self) -> int:
        return 1 + max((local for form in self.coefficients for local, _ in form), default=-1)

    @property
    def coupling(self) -> list[tuple[int, int]]:
        return self.part.coupling(len(self.coefficients))

    def entries(self) -> list[tuple[int, int]]:
        """Of the matrix, between the part's own unknowns."""
        forms = self.coefficients
        pairs = [(a, b) for i, j in self.coupling for a, _ in forms[i] for b, _ in forms[j]]
        return sorted({(min(pair), max(pair)) for pair in pairs})


class Blueprint(NamedTuple):
    """All that shapes the kernel."""

    groups: tuple[Group, ...]
    stiffness_lengths: Lengths
    column_lengths: Lengths
    gauge_lengths: Lengths
    is_driven: bool
    hht_alpha: float
