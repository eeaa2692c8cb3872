"""Fibre beam-columns.

An element has two sections, and one inner unknown that frees their axial strains from each other.
Each section then carries exactly the forces that statics gives it: this is the force-based element
with two integration points, solved along with the structure and not by an iteration of its own.
"""

import itertools
from typing import NamedTuple

import numpy as np

from seisdask.lanes import Value
from seisdask.mechanics.frame.fibres import Section
from seisdask.mechanics.frame.forms import combined
from seisdask.mechanics.frame.structure import Member, Structure, Vector
from seisdask.mechanics.laws import Elastic

Rule = tuple[tuple[float, float], tuple[float, float]]
"""Position and weight of each section. All three give the exact elastic stiffness."""
GAUSS: Rule = ((0.5 - 12**-0.5, 0.5), (0.5 + 12**-0.5, 0.5))
HINGE_AT_START: Rule = ((0.0, 0.25), (2 / 3, 0.75))
HINGE_AT_END: Rule = ((1 / 3, 0.75), (1.0, 0.25))


class Piece(NamedTuple):
    member: Member
    rule: Rule


def divide(
    structure: Structure,
    whole: Member,
    hinge_lengths: tuple[Value | None, Value | None],
    between: int = 1,
    depth: Vector | None = None,
) -> list[Piece]:
    """A member in elements, whose end sections stand for the hinge lengths (Scott and Fenves 2006).

    So the response through softening is set by those lengths, and not by the mesh.
    """
    most = 0.9 / max(1, sum(length is not None for length in hinge_lengths))
    first, last = (
        0.0 if n is None else np.minimum(4 * n / whole.length, most) for n in hinge_lengths
    )
    cuts = [first + (1 - first - last) * i / between for i in range(between + 1)]
    rules = [HINGE_AT_START, *[GAUSS] * between, HINGE_AT_END]
    for end in (0, -1):
        if hinge_lengths[end] is None:
            del cuts[end], rules[end]
    start, finish = (structure.positions[node] for node in whole.ends)
    inner = [
        structure.node(
            f"{i} of {whole.name}",
            [a + cut * (b - a) if np.any(b - a) else a for a, b in zip(start, finish, strict=True)],
        )
        for i, cut in enumerate(cuts, 1)
    ]
    pairs = itertools.pairwise([whole.ends[0], *inner, whole.ends[1]])
    members = [
        structure.member(f"{whole.name}, part {i}", *ends, depth) for i, ends in enumerate(pairs, 1)
    ]
    for plane, slopes in enumerate(whole.slopes):  # it may have been given hinges or pins
        members[0].slopes[plane][0], members[-1].slopes[plane][1] = slopes
    return [Piece(member, rule) for member, rule in zip(members, rules, strict=True)]


def fibre_beam(
    structure: Structure, piece: Piece, section: Section, torsion: Value, p_delta: bool
) -> list[int]:
    """Returns its sections' places among the parts. Torsion, GJ, stays elastic."""
    member, rule = piece
    structure.elastic_beam(member, section.rigidities, torsion)
    per_length, inner = 1 / member.length, {f"the middle of {member.name}": 1.0}
    # As a spring, the inner unknown's initial stiffness adds no damping.
    inner_stiffness = section.rigidities[0] * per_length * rule[0][1] * rule[1][1]
    structure.spring(inner, Elastic(inner_stiffness), is_recorded=False)
    placed: list[int] = []
    for (position, weight), share in zip(rule, (rule[1][1], -rule[0][1]), strict=True):
        factors = ((4 - 6 * position) * per_length, (2 - 6 * position) * per_length)
        strains = [combined([(per_length, member.stretch), (share * per_length, inner)])]
        strains += [combined(zip(factors, member.bends(plane), strict=True)) for plane in (0, 1)]
        leaning = member if p_delta and not placed else None
        placed.append(structure.fibre_section(section, strains, weight * member.length, leaning))
    return placed
