"""Ten bilinear storeys with Rayleigh damping, beside OpenSeesPy."""

import numpy as np

from tests.benchmarks import chains
from tests.peers.opensees_chain import rayleigh_factors
from tests.support import model_of

MASS = np.full(10, 3e5)
STIFFNESS = np.linspace(6e8, 2.5e8, 10)
STRENGTH = np.linspace(6e6, 1.5e6, 10)
HARDENING = 0.03


def peer_model(factor):
    materials = [
        ("Steel01", factor * f, k, HARDENING) for f, k in zip(STRENGTH, STIFFNESS, strict=True)
    ]
    return MASS, materials, rayleigh_factors(MASS, STIFFNESS, 0.05, (1, 3))


def run():
    storeys = {"mass": MASS, "stiffness": STIFFNESS, "yield_strength": STRENGTH, "height": 3.5}
    model = model_of(type="shear-building", hardening=HARDENING, time_step=1, **storeys)
    return chains.compare(
        model, "strength_factor", np.linspace(0.8, 1.2, 128), peer_model, 200, every=2
    )
