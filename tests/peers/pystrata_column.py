"""A seisdask soil column in pyStrata."""

import numpy as np
import pystrata

from seisdask.mechanics.soil.equivalent_linear import transform_length
from seisdask.units import GRAVITY

_SAND = "Seed & Idriss, Sand Mean"


def profile_of(thickness, unit_weight, shear_velocity, soils=None):
    """On seisdask's default rock. `soils` are pyStrata's, by default its own sand curves."""
    site = pystrata.site
    curves = [site.NonlinearProperty.from_published(_SAND, p) for p in ("mod_reduc", "damping")]
    soils = soils or [site.SoilType("sand", unit_weight / 1000, *curves)] * len(thickness)
    layers = [site.Layer(*row) for row in zip(soils, thickness, shear_velocity, strict=True)]
    return site.Profile([*layers, site.Layer(site.SoilType("rock", 22.0, None, 0.01), 0, 760.0)])


def peak_stresses(profile, record, scale, place, tolerance, cutoff=np.inf):
    """In Pa, at the middle of each layer."""
    length = transform_length(record.npts, record.dt)
    values = scale * record.acceleration / GRAVITY
    if np.isfinite(cutoff):
        kept = np.fft.rfftfreq(length, record.dt) <= cutoff
        values = np.fft.irfft(np.fft.rfft(values, length) * kept)
    motion = pystrata.motion.TimeSeriesMotion("", "", record.dt, values, length)
    field = "outcrop" if place == "outcrop" else "within"
    given = profile.location(field, index=0 if place == "surface" else len(profile) - 1)
    # Its tolerance is in percent, whatever its documentation says.
    calculator = pystrata.propagation.EquivalentLinearCalculator(0.65, 100 * tolerance, 200, None)
    calculator(motion, profile, given)
    middles = [
        pystrata.site.Location(index, layer, "within", layer.thickness / 2)
        for index, layer in enumerate(profile[:-1])
    ]
    return np.array(
        [1000 * motion.calc_peak(calculator.calc_stress_tf(given, at, True)) for at in middles]
    )
