"""Stochastic linearization of Bouc-Wen chains under stationary ground motion (Wen 1980)."""

from seisdask.mechanics.linearization.kernel import Stationary, linearize
from seisdask.mechanics.linearization.system import Soil, Spring

__all__ = ["Soil", "Spring", "Stationary", "linearize"]
