"""Reinforcing steel with the Bauschinger effect."""

from dataclasses import dataclass
from typing import NamedTuple

from seisdask.lanes import Value, exp, log, maximum, minimum, power, sign, where
from seisdask.mechanics.laws.base import Response


class Branch(NamedTuple):
    strain: Value
    stress: Value
    direction: Value
    start_strain: Value
    start_stress: Value
    lowest: Value
    highest: Value


@dataclass(frozen=True)
class MenegottoPinto:
    """Menegotto and Pinto (1973) as Filippou et al. (1983) give it, without isotropic hardening:
    OpenSees' Steel02 with R0 = 20, cR1 = 0.925 and cR2 = 0.15."""

    stiffness: Value
    strength: Value
    hardening: Value

    def at_rest(self) -> Branch:
        reach = self.strength / self.stiffness
        return Branch(0.0, 0.0, 1.0, 0.0, 0.0, -reach, reach)

    def respond(self, strain: Value, state: Branch) -> Response:
        branch = self._branch(strain, state)
        reach, b = self.strength / self.stiffness, self.hardening
        # Where the elastic line from the branch's start meets the hardening line.
        plastic = branch.start_strain - branch.start_stress * (1 / self.stiffness)
        corner = branch.direction * reach + plastic * (1 / (1 - b))
        excursion = abs(where(branch.direction > 0.0, branch.highest, branch.lowest) - corner)
        r = 20 * (1 - 0.925 * excursion / (0.15 * reach + excursion))
        travel = strain - branch.start_strain
        span = maximum(abs(corner - branch.start_strain), 1e-9 * reach)
        bend = 1 + power(abs(travel) / span, r)
        softness = (1 - b) * exp(-log(bend) / r)
        stress = branch.start_stress + self.stiffness * travel * (b + softness)
        tangent = self.stiffness * (b + softness / bend)
        return Response(stress, tangent, branch._replace(strain=strain, stress=stress))

    def _branch(self, strain: Value, state: Branch) -> Branch:
        turns = (strain - state.strain) * state.direction < 0.0
        return state._replace(
            direction=where(turns, sign(strain - state.strain), state.direction),
            start_strain=where(turns, state.strain, state.start_strain),
            start_stress=where(turns, state.stress, state.start_stress),
            lowest=minimum(state.lowest, where(turns, state.strain, 0.0)),
            highest=maximum(state.highest, where(turns, state.strain, 0.0)),
        )
