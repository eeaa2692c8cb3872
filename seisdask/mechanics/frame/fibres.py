"""A fibre section, as one part of a structure."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from seisdask.lanes import (
    Cell,
    Mask,
    Named,
    Rows,
    Value,
    any_lane,
    maximum,
    repeat,
    sqrt,
    tree,
    when,
    where,
)
from seisdask.mechanics.frame.parts import LEAST_TANGENT, Seat, commit_law, try_law


class Fibre(NamedTuple):
    area: Value
    z: Value
    """Along the section's depth."""
    y: Value


class Patch(NamedTuple):
    law: Any
    fibres: tuple[Fibre, ...]


class Section(NamedTuple):
    rigidities: tuple[Value, ...]
    """Initial: axial, and of bending along the depth and along the width."""
    reach: Value
    """From the centre to where the peak strain is taken."""
    patches: tuple[Patch, ...]

    @classmethod
    def of(cls, patches: list[Patch], reach: Value) -> "Section":
        terms = [(p.law.stiffness * f.area, (1.0, f.z, f.y)) for p in patches for f in p.fibres]
        rigidities = tuple(sum(weight * arms[i] ** 2 for weight, arms in terms) for i in range(3))
        return cls(rigidities, reach, tuple(patches))


class SectionRecord(NamedTuple):
    peak_strain: Value = 0.0
    strain: Value = 0.0
    curvature: Value = 0.0
    side_curvature: Value = 0.0
    is_changing: Value = 0.0
    """1 if the last trial would change a fibre's state."""


@dataclass(frozen=True)
class FibreSection:
    """What the fibres add to a section of their initial stiffness.

    Its deformations are the axial strain and a curvature for each plane of bending. Any further
    ones are its member's sways over its length, on which the axial force then acts (P-Delta).
    """

    weight: Value
    """The length that it stands for."""
    length: Value
    planes: tuple[int, ...]
    """0 bends along the depth, 1 along the width."""

    def coupling(self, count: int) -> list[tuple[int, int]]:
        own = 1 + len(self.planes)
        return [*_upper(own), *((i, i) for i in range(own, count))]

    def at_rest(self, material: Section) -> Any:
        return SectionRecord(), [
            tree.leaves(p.law.at_rest()) * len(p.fibres) for p in material.patches
        ]

    def respond(self, deformations: list[Value], seat: Seat) -> tuple[list[Value], list[Value]]:
        own = 1 + len(self.planes)
        strains, sways = deformations[:own], deformations[own:]
        resultants, slopes = self._integrate(strains, seat)
        rigidities = seat.material_rows.inputs(seat.material.rigidities, 0)
        initial = [rigidities[0], *(rigidities[1 + plane] for plane in self.planes)]
        forces = [
            total - k * strain
            for total, k, strain in zip(resultants, initial, strains, strict=True)
        ]
        tangents = [
            slope - (1 - LEAST_TANGENT) * initial[a] if a == b else slope
            for slope, (a, b) in zip(slopes, _upper(own), strict=True)
        ]
        lean = resultants[0] * self.length
        return (
            [*(self.weight * force for force in forces), *(lean * sway for sway in sways)],
            [*(self.weight * tangent for tangent in tangents), *[lean] * len(sways)],
        )

    def _integrate(self, strains: list[Value], seat: Seat) -> tuple[list[Value], list[Value]]:
        pairs = _upper(len(strains))
        resultants: Cell[list[Value]] = Cell([0.0] * len(strains))
        slopes: Cell[list[Value]] = Cell([0.0] * len(pairs))
        changing: Cell[Any] = Cell(False)
        for law, area, arms, memory in self._fibres(seat):
            stress, modulus, changes = try_law(law, _strain(arms, strains), memory)
            force, stiff = area * stress, [area * modulus * arm for arm in arms]
            resultants.set(
                [sum_ + force * arm for sum_, arm in zip(resultants.get(), arms, strict=True)]
            )
            slopes.set(
                [
                    sum_ + stiff[a] * arms[b]
                    for sum_, (a, b) in zip(slopes.get(), pairs, strict=True)
                ]
            )
            changing.set(changing.get() | changes)
        Named(seat.memory, SectionRecord).set(is_changing=where(changing.get(), 1.0, 0.0))
        return resultants.get(), slopes.get()

    def commit(self, deformations: list[Value], seat: Seat, lanes: Mask) -> None:
        record, strains = Named(seat.memory, SectionRecord), deformations[: 1 + len(self.planes)]
        _, reach = seat.material_rows.inputs(seat.material[:2], 0)
        bending = abs(strains[1]) if len(strains) == 2 else sqrt(sum(k * k for k in strains[1:]))
        names = ["strain", *(("curvature", "side_curvature")[plane] for plane in self.planes)]
        peak = maximum(record.peak_strain, abs(strains[0]) + reach * bending)
        record.set(lanes, peak_strain=peak, **dict(zip(names, strains, strict=True)))
        with when(any_lane(lanes & (record.is_changing > 0.0))):
            for law, _, arms, memory in self._fibres(seat):
                commit_law(law, _strain(arms, strains), memory, lanes)

    def _fibres(self, seat: Seat) -> Iterator[tuple[Callable[[], Any], Value, list[Value], Rows]]:
        """One loop for each patch: the law, and a fibre's area, lever arms and state."""
        rows = seat.material_rows.after(tree.input_count(seat.material[:2]))
        memory = seat.memory.after(len(SectionRecord._fields))
        for patch in seat.material.patches:
            law, geometry = rows.inputs(patch.law, 0), rows.after(tree.input_count(patch.law))
            size = len(tree.leaves(law.at_rest()))
            for index in repeat(len(patch.fibres)):
                fibre = geometry.after(index * len(Fibre._fields)).read(Fibre(0, 0, 0))
                arms = [1.0, *(fibre[1 + plane] for plane in self.planes)]
                yield lambda law=law: law, fibre.area, arms, memory.after(index * size)  # type: ignore[misc]
            rows, memory = (
                rows.after(tree.input_count(patch)),
                memory.after(len(patch.fibres) * size),
            )


def _upper(size: int) -> list[tuple[int, int]]:
    return list(itertools.combinations_with_replacement(range(size), 2))


def _strain(arms: list[Value], strains: list[Value]) -> Value:
    return sum(arm * value for arm, value in zip(arms, strains, strict=True))
