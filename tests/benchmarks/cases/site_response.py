"""Thirty metres of sand under the 44 far-field records at 0.3 g, beside pyStrata."""

import numpy as np

from seisdask.units import GRAVITY
from tests.benchmarks.chains import far_field
from tests.benchmarks.timing import best_of, comparison
from tests.peers.pystrata_column import peak_stresses, profile_of
from tests.support import answer, model_of

THICKNESS, VELOCITY = [2.0] * 15, np.linspace(150, 350, 15).tolist()
UNIT_WEIGHT, TOLERANCE = 19e3, 1e-3


def run():
    records = [r.scaled(0.3 * GRAVITY / np.abs(r.acceleration).max()) for r in far_field()]
    soil = {"thickness": THICKNESS, "shear_velocity": VELOCITY, "unit_weight": UNIT_WEIGHT}
    model = model_of(type="soil-column", tolerance=TOLERANCE, **soil)
    profile = profile_of(THICKNESS, UNIT_WEIGHT, VELOCITY)
    own_seconds, own = best_of(3, lambda: answer(model, records).demands["peak_stress"])
    peer_seconds, peer = best_of(
        2, lambda: [peak_stresses(profile, record, 1.0, "outcrop", TOLERANCE) for record in records]
    )
    count = len(records)
    return comparison("pyStrata", 1, own_seconds / count, peer_seconds / count, own, peer)
