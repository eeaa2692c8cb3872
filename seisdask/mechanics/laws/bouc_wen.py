"""The smooth hysteresis of Bouc (1967) and Wen (1976)."""

from dataclasses import dataclass

from seisdask.lanes import Cell, Value, any_lane, clamp, loop, minimum, power, sign, where
from seisdask.mechanics.laws.base import Response
from seisdask.mechanics.laws.linear import Bilinear

_SATURATED = 100.0  # yield strains of travel, after which z no longer changes


@dataclass(frozen=True)
class BoucWen:
    """force = hardening k strain + (1 - hardening) strength z, with z in (-1, 1) and

        dz/dx = 1 - |z|^n (1 - beta + beta sign(z dx)),    x = strain / yield strain.

    `exponent` n >= 1 sharpens the knee. `unloading` is beta in (0, 1]; 0.5 unloads at the initial
    stiffness.
    """

    stiffness: Value
    strength: Value
    hardening: Value
    exponent: Value = 1.0
    unloading: Value = 0.5

    def at_rest(self) -> tuple[float, float]:
        return (0.0, 0.0)

    def respond(self, strain: Value, state: tuple[Value, Value]) -> Response:
        last_strain, last_z = state
        direction = sign(strain - last_strain)
        travel = abs(strain - last_strain) * (self.stiffness / self.strength)
        # Whole strides and then the remainder, so that the force is continuous in the strain.
        path = Cell((direction * last_z, minimum(travel, _SATURATED)))
        with loop() as (leave_if, _):
            z, remaining = path.get()
            stride = clamp(remaining, 0.0, 0.25 / self.exponent)
            path.set((self._runge_kutta(z, stride), remaining - stride))
            leave_if(~any_lane(remaining > stride))
        z, _ = path.get()
        force = self.hardening * self.stiffness * strain
        force += (1 - self.hardening) * self.strength * (direction * z)
        tangent = self.stiffness * (self.hardening + (1 - self.hardening) * self._slope(z))
        return Response(force, tangent, (strain, direction * z))

    def _slope(self, z: Value) -> Value:
        """dz/dx while x increases."""
        return 1 - power(abs(z), self.exponent) * where(z < 0.0, 1 - 2 * self.unloading, 1.0)

    def _runge_kutta(self, z: Value, stride: Value) -> Value:
        first = self._slope(z)
        second = self._slope(z + 0.5 * stride * first)
        third = self._slope(z + 0.5 * stride * second)
        fourth = self._slope(z + stride * third)
        return z + stride / 6 * (first + fourth + 2 * (second + third))

    def collapse_strain(self, softening: Value) -> Value:
        return Bilinear(self.stiffness, self.strength, self.hardening).collapse_strain(softening)
