"""A structure, put together from nodes and elements. Space is x, y and z, with z upward.

Any number may be an array with one entry a run, except that members must point the same way in all.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from seisdask.lanes import Value
from seisdask.mechanics.frame.fibres import FibreSection, Section
from seisdask.mechanics.frame.forms import Form, combined, difference, is_zero, scaled
from seisdask.mechanics.frame.parts import Lean, Part, Spring

TRANSLATIONS = ("x", "y", "z")
ROTATIONS = ("rx", "ry", "rz")
OUT_OF_PLANE = ("y", "rx", "rz")
Vector = Sequence[float]


class Placed(NamedTuple):
    part: Part
    material: Any
    deformations: list[Form]


class Gauge(NamedTuple):
    """Something to watch, measured from its value under gravity."""

    form: Form
    of: Literal["displacement", "acceleration", "force"] = "displacement"
    """Accelerations are absolute, and need a mass. Forces are the structure's resistance."""
    limit: Value = math.inf
    """Beyond it the run has collapsed."""


class Resultant(NamedTuple):
    """The length of the vector that two gauges make."""

    first: int
    second: int
    limit: Value = math.inf


class Driven(NamedTuple):
    """A point that follows one component of a record, which then holds displacements."""

    component: int
    delay: Value = 0.0


class Member(NamedTuple):
    """A straight member's length, and its ends' movements in its own axes.

    Plane 0 holds the member's axis and its section's depth; plane 1, its width.
    """

    name: str
    ends: tuple[str, str]
    length: Value
    stretch: Form
    twist: Form
    sways: tuple[Form, Form]
    slopes: list[list[Form]]
    """By plane and end."""
    depth_rise: tuple[float, float]
    """The upward share of the depth's and the width's directions."""

    def bends(self, plane: int) -> list[Form]:
        """The end rotations, from the chord."""
        chord = scaled(1 / self.length, self.sways[plane])
        return [difference(slope, chord) for slope in self.slopes[plane]]


class Structure:
    def __init__(self, is_plane: bool) -> None:
        """A plane frame lies in x and z."""
        self.is_plane = is_plane
        self.positions: dict[str, Sequence[Value]] = {}
        self.stiffness: dict[tuple[str, str], Value] = defaultdict(float)
        """Of the elastic members, which is also what damps. Each pair of names is in order."""
        self.parts: list[Placed] = []
        self.masses: dict[str, Value] = defaultdict(float)
        self.loads: dict[str, Value] = defaultdict(float)
        self.directions: dict[str, str] = {}
        self.driven: dict[str, Driven] = {}
        self.gauges: list[Gauge] = []
        self.resultants: list[Resultant] = []
        self._freedoms: dict[tuple[str, str], Form] = {}

    def node(
        self,
        name: str,
        position: Sequence[Value],
        fixed: Iterable[str] = (),
        shares: Mapping[str, Form] | None = None,
    ) -> str:
        """`shares` makes some directions follow other nodes, as a rigid floor does."""
        self.positions[name] = position
        held = {*fixed, *(OUT_OF_PLANE if self.is_plane else ())}
        for direction in (*TRANSLATIONS, *ROTATIONS):
            own = f"node {name} in {direction}"
            self.directions[own] = direction
            self._freedoms[name, direction] = (shares or {}).get(
                direction, {} if direction in held else {own: 1.0}
            )
        return name

    def rigid_arm(self, name: str, node: str, offset: Sequence[Value]) -> str:
        """A further node that moves with another as one body. It can take no mass."""
        shares = {rotation: self.at(node, rotation) for rotation in ROTATIONS}
        for i, direction in enumerate(TRANSLATIONS):
            j, k = (i + 1) % 3, (i + 2) % 3
            turning = [(offset[k], shares[ROTATIONS[j]]), (-offset[j], shares[ROTATIONS[k]])]
            shares[direction] = combined([(1.0, self.at(node, direction)), *turning])
        return self.node(
            name, [a + b for a, b in zip(self.positions[node], offset, strict=True)], (), shares
        )

    def at(self, node: str, direction: str) -> Form:
        return self._freedoms[node, direction]

    def ground(self, component: int, delay: Value = 0.0) -> Form:
        name = f"ground {len(self.driven)}"
        self.driven[name] = Driven(component, delay)
        return {name: 1.0}

    def add_mass(self, node: str, mass: Value, directions: Iterable[str] = TRANSLATIONS) -> None:
        for direction in directions if not is_zero(mass) else ():
            for name in self.at(node, direction):
                self.masses[name] = self.masses[name] + mass

    def add_load(self, form: Form, force: Value) -> None:
        for name, share in scaled(force, form).items():
            self.loads[name] = self.loads[name] + share

    def watch(self, gauge: Gauge) -> int:
        self.gauges.append(gauge)
        return len(self.gauges) - 1

    def total(self, direction: str, nodes: Iterable[str]) -> Form:
        """A force gauge on it reads the base shear, if these are all the nodes with a mass."""
        return {name: 1.0 for node in nodes for name in self.at(node, direction)}

    def member(self, name: str, start: str, end: str, depth: Vector | None = None) -> Member:
        """`depth` points along the section's depth: by default upward, or along x for a column."""
        offset = [b - a for a, b in zip(self.positions[start], self.positions[end], strict=True)]
        length = np.sqrt(sum(part * part for part in offset))
        axis = _unit([float(np.ravel(part)[0]) for part in offset])
        toward = depth or ((1, 0, 0) if abs(axis[2]) > 0.999 else (0, 0, 1))
        width = _unit(np.cross(toward, axis))
        across = [_unit(np.cross(axis, width)), width]

        def along(node: str, vector: Vector, directions: Sequence[str]) -> Form:
            return combined(
                (share, self.at(node, d)) for share, d in zip(vector, directions, strict=True)
            )

        def change(vector: Vector, directions: Sequence[str]) -> Form:
            return difference(along(end, vector, directions), along(start, vector, directions))

        slopes = [
            [along(n, _unit(np.cross(axis, t)), ROTATIONS) for n in (start, end)] for t in across
        ]
        sways = (change(across[0], TRANSLATIONS), change(across[1], TRANSLATIONS))
        stretch, twist = change(axis, TRANSLATIONS), change(axis, ROTATIONS)
        return Member(
            name, (start, end), length, stretch, twist, sways, slopes, (across[0][2], width[2])
        )

    def hinge(self, member: Member, end: int, plane: int, law: Any) -> int | None:
        """Part the member's end from its node, by a spring or, with no law, by a pin.

        Call it before the member is made a beam. Returns the spring's place among the parts.
        """
        joint = member.slopes[plane][end]
        own = {f"the end of {member.name} at node {member.ends[end]}" + ", sideways" * plane: 1.0}
        member.slopes[plane][end] = own
        return None if law is None else self.spring(difference(own, joint), law)

    def spring(
        self, deformation: Form, law: Any, weight: Value = 1.0, is_recorded: bool = True
    ) -> int:
        return self._place(Spring(_input(weight), is_recorded), law, [deformation])

    def truss(self, member: Member, area: Value, law: Any) -> int:
        """Its law is one of stress and strain."""
        self.stiffen(member.stretch, member.stretch, law.stiffness * area / member.length)
        strain = scaled(1 / member.length, member.stretch)
        return self._place(Spring(_input(area * member.length), True, True), law, [strain])

    def elastic_beam(
        self,
        member: Member,
        rigidities: Sequence[Value],
        torsion: Value = 0.0,
        p_delta: bool = False,
    ) -> None:
        """`rigidities` are EA, and EI along the depth and along the width; `torsion` is GJ."""
        self.stiffen(member.stretch, member.stretch, rigidities[0] / member.length)
        self.stiffen(member.twist, member.twist, torsion / member.length)
        for plane, rigidity in enumerate(rigidities[1:]):
            bends = member.bends(plane)
            for i, j in np.ndindex(2, 2):
                self.stiffen(bends[i], bends[j], (4 if i == j else 2) * rigidity / member.length)
        if p_delta and member.stretch and (sways := [sway for sway in member.sways if sway]):
            self._place(
                Lean(_input(rigidities[0] / member.length**2)), (), [member.stretch, *sways]
            )

    def fibre_section(
        self, section: Section, strains: list[Form], weight: Value, member: Member | None = None
    ) -> int:
        """`strains` are the axial strain and both curvatures. P-Delta acts on a `member` given.

        It adds only what the fibres do beyond their initial stiffness, which the caller supplies.
        """
        planes = tuple(plane for plane in (0, 1) if strains[1 + plane])
        forms = [strains[0], *(strains[1 + plane] for plane in planes)]
        forms += (
            [scaled(1 / member.length, sway) for sway in member.sways if sway] if member else []
        )
        return self._place(
            FibreSection(_input(weight), _input(member.length if member else 1), planes),
            section,
            forms,
        )

    def add_weight(self, member: Member, per_length: Value) -> None:
        """A uniform downward load along a beam, as its equivalent end forces and moments."""
        for node in member.ends:
            self.add_load(self.at(node, "z"), -per_length * member.length / 2)
        for slopes, rise in zip(member.slopes, member.depth_rise, strict=True):
            self.add_load(scaled(rise, difference(*slopes)), -per_length * member.length**2 / 12)

    def stiffen(self, first: Form, second: Form, stiffness: Value) -> None:
        for a, share in scaled(stiffness, first).items():
            for b, coefficient in second.items():
                if a <= b:
                    self.stiffness[a, b] = self.stiffness[a, b] + share * coefficient

    def _place(self, part: Part, material: Any, deformations: list[Form]) -> int:
        self.parts.append(Placed(part, material, deformations))
        return len(self.parts) - 1


def _input(value: Value) -> Value:
    """1 is compiled in; any other number is read at run time, so that parts share their code."""
    return (
        value if not isinstance(value, np.ndarray) and value == 1 else np.asarray(value, np.float64)
    )


def _unit(vector: Any) -> list[float]:
    # Rounded, so that the zeros and ones of a member along an axis are exact.
    return [round(float(share), 14) for share in np.divide(vector, np.linalg.norm(vector))]
