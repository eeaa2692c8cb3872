"""Concrete that carries no tension, and its confinement. Stresses are in Pa."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisdask.lanes import Value, maximum, minimum, power, where
from seisdask.mechanics.laws.base import Response

PEAK_STRAIN = 0.002
SPALLING_STRAIN = 0.005


class Unloading(NamedTuple):
    """The line from the greatest shortening so far down to zero stress."""

    greatest: Value
    plastic: Value
    slope: Value


@dataclass(frozen=True)
class Concrete:
    """The curve of Popovics (1973) as Mander et al. (1988) use it, and the plastic strain of
    Karsan and Jirsa (1969), as OpenSees' Concrete04.

    The parameters are positive, and compression is a negative strain. Past `crushing_strain` the
    stress is zero for good. `stiffness` must exceed the secant modulus at the peak.
    """

    stiffness: Value
    strength: Value
    peak_strain: Value
    crushing_strain: Value

    def at_rest(self) -> Unloading:
        return Unloading(0.0, 0.0, self.stiffness)

    def unchanged(self, strain: Value, state: Unloading) -> tuple[Value, Value, Value]:
        opening = strain + state.plastic
        tangent = where(opening <= 0.0, state.slope, 0.0)
        return tangent * opening, tangent, -strain <= state.greatest

    def respond(self, strain: Value, state: Unloading) -> Response:
        stress, tangent, inside = self.unchanged(strain, state)
        shortening = maximum(-strain, state.greatest)
        pressure, slope = self._envelope(shortening)
        further = self._unloading(shortening, pressure)
        kept = Unloading(
            *(where(inside, old, new) for old, new in zip(state, further, strict=True))
        )
        return Response(where(inside, stress, -pressure), where(inside, tangent, slope), kept)

    def _envelope(self, shortening: Value) -> tuple[Value, Value]:
        secant = self.strength / self.peak_strain
        r = self.stiffness / maximum(self.stiffness - secant, self.stiffness / 400)
        raised = power(minimum(shortening * (1 / self.peak_strain), 1e3), r)
        softness = 1 / (r - 1 + raised)
        modulus = where(shortening > self.crushing_strain, 0.0, secant * r * softness)
        return modulus * shortening, modulus * softness * (r - 1) * (1 - raised)

    def _unloading(self, shortening: Value, pressure: Value) -> Unloading:
        x = minimum(shortening, self.crushing_strain) * (1 / self.peak_strain)
        plastic = self.peak_strain * where(x < 2.0, (0.145 * x + 0.13) * x, 0.707 * (x - 2) + 0.834)
        plastic = minimum(plastic, shortening - pressure * (1 / self.stiffness))
        return Unloading(shortening, plastic, pressure / maximum(shortening - plastic, 1e-300))


def unconfined(strength: Value) -> Concrete:
    """With Mander's modulus, 5000 sqrt(strength) in MPa. It suits strengths up to about 80 MPa."""
    return Concrete(5e6 * np.sqrt(strength), strength, PEAK_STRAIN, SPALLING_STRAIN)


def confined(plain: Concrete, pressure: Value, hoop_work: Value) -> Concrete:
    """Mander et al. (1988), under the effective lateral `pressure` of the hoops.

    `hoop_work` is their volume ratio x yield stress x ultimate strain. It sets the strain at which
    the first hoop breaks (Priestley et al. 1996).
    """
    ratio = pressure / plain.strength
    gain = 2.254 * np.sqrt(1 + 7.94 * ratio) - 2 * ratio - 1.254
    strength = gain * plain.strength
    crushing = np.maximum(0.004 + 1.4 * hoop_work / strength, plain.crushing_strain)
    return Concrete(plain.stiffness, strength, plain.peak_strain * (5 * gain - 4), crushing)
