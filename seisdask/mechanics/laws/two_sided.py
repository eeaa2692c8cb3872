"""A spring that is not the same in its two directions."""

from dataclasses import dataclass

from seisdask.lanes import Value, clamp, where
from seisdask.mechanics.laws.base import Response


@dataclass(frozen=True)
class TwoSided:
    """Elastic-perfectly plastic, with its own stiffness and strength for a negative force.

    No gap opens: after slipping one way it resists the other way at once, as loose soil does.
    """

    stiffness: Value
    strength: Value
    negative_stiffness: Value
    negative_strength: Value

    def at_rest(self) -> tuple[float]:
        return (0.0,)

    def respond(self, strain: Value, state: tuple[Value]) -> Response:
        trial, stiffness, holds = self.unchanged(strain, state)
        force = clamp(trial, -self.negative_strength, self.strength)
        slip = where(holds, state[0], strain - force / stiffness)
        return Response(force, where(holds, stiffness, 0.0), (slip,))

    def unchanged(self, strain: Value, state: tuple[Value]) -> tuple[Value, Value, Value]:
        stiffness = where(strain < state[0], self.negative_stiffness, self.stiffness)
        force = stiffness * (strain - state[0])
        return force, stiffness, (force <= self.strength) & (force >= -self.negative_strength)
