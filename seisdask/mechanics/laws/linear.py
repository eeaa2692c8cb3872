"""The elastic and bilinear laws."""

from dataclasses import dataclass

from seisdask.lanes import Value, clamp, where
from seisdask.mechanics.laws.base import Response, crossing


@dataclass(frozen=True)
class Elastic:
    stiffness: Value

    def at_rest(self) -> tuple[()]:
        return ()

    def respond(self, strain: Value, state: tuple[()]) -> Response:
        return Response(self.stiffness * strain, self.stiffness, ())

    def balance(self, load: Value, parallel: Value, state: tuple[()]) -> Value:
        """The strain at which the law and a linear spring beside it carry `load`."""
        return load * (1 / (parallel + self.stiffness))

    def collapse_strain(self, softening: Value) -> Value:
        """Where the backbone, less `softening * strain` (P-Delta), has no strength left."""
        return crossing(0.0, self.stiffness, softening)


@dataclass(frozen=True)
class Bilinear:
    """Kinematic hardening, as OpenSees' Steel01. `hardening` is a stiffness ratio in [0, 1).

    It is a linear spring beside an elastic-perfectly plastic one, whose slip is the only state.
    """

    stiffness: Value
    strength: Value
    hardening: Value

    def at_rest(self) -> tuple[float]:
        return (0.0,)

    def respond(self, strain: Value, state: tuple[Value]) -> Response:
        (slip,) = state
        reach = self.strength / self.stiffness
        stretch = clamp(strain - slip, -reach, reach)
        plastic = self.hardening * self.stiffness
        force = plastic * strain + (self.stiffness - plastic) * stretch
        yielding = abs(strain - slip) > reach
        return Response(
            force,
            where(yielding, plastic, self.stiffness),
            (where(yielding, strain - stretch, slip),),
        )

    def unchanged(self, strain: Value, state: tuple[Value]) -> tuple[Value, Value, Value]:
        stretch = self.stiffness * (strain - state[0])
        force = stretch + self.hardening * self.stiffness * state[0]
        return force, self.stiffness, abs(stretch) <= self.strength

    def balance(self, load: Value, parallel: Value, state: tuple[Value]) -> Value:
        (slip,) = state
        plastic = self.hardening * self.stiffness
        held = (1 - self.hardening) * self.strength
        elastic = (load + (self.stiffness - plastic) * slip) * (1 / (parallel + self.stiffness))
        flexibility = 1 / (parallel + plastic)
        spread = held * flexibility
        return clamp(elastic, load * flexibility - spread, load * flexibility + spread)

    def collapse_strain(self, softening: Value) -> Value:
        held = (1 - self.hardening) * self.strength
        return crossing(held, self.hardening * self.stiffness, softening)
