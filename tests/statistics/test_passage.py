from decimal import Decimal, localcontext

import numpy as np
import pytest

from seisdask.statistics.passage import Process

PROCESS = Process(np.float64(2.0), np.float64(0.3), np.float64(0.4))


def vanmarcke(ratio, duration):
    """log10 of the probability, straight from the formula, in 1,000 digits."""
    with localcontext(prec=1000):
        outside = (-(Decimal(ratio) ** 2) / 2).exp()
        clumping = 1 - Decimal(-np.sqrt(np.pi / 2) * 0.4**1.2 * ratio).exp()
        rate = Decimal("0.3") * outside * clumping / (1 - outside)
        return float((1 - (1 - outside) * (-rate * Decimal(duration)).exp()).log10())


@pytest.mark.parametrize("ratio", [0.01, 0.5, 1.0, 3.0, 8.3, 8.4, 45.0])
def test_first_passage_from_certain_to_far_below_the_smallest_float(ratio):
    assert PROCESS.log10_probability(2 * ratio, 5) == pytest.approx(vanmarcke(ratio, 5), rel=1e-9)


def test_first_passage_at_one_sigma_by_hand():
    # 1 - 0.39347 exp(-1.5 x 0.60653 x 0.34123 / 0.39347). A misplaced bracket gives a negative rate.
    assert 10 ** PROCESS.log10_probability(2.0, 5) == pytest.approx(0.82125, abs=2e-5)


def test_the_hazard_orders_limits_where_the_probability_rounds_to_one():
    assert (np.diff(PROCESS.log_hazard(np.geomspace(1e-3, 500, 400), 3600)) < 0).all()


def test_a_level_has_its_probability():
    assert PROCESS.log10_probability(PROCESS.level(0.01, 20), 20) == pytest.approx(-2)


@pytest.mark.parametrize("bandwidth", [0.05, 0.3, 0.8])
def test_the_peak_factor_is_the_mean_of_the_first_passage_distribution(bandwidth):
    process, levels = Process(1.0, 4.0, np.float64(bandwidth)), np.linspace(1e-3, 8, 4000)
    mean = np.trapezoid(10 ** process.log10_probability(levels, 100), levels)
    assert process.peak_factor(100) == pytest.approx(mean, rel=0.03)
