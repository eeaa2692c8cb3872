"""Uniaxial laws, shared by every model.

Strain and force stand for any work pair: displacement and force, rotation and moment, strain and
stress. Any consistent units will do.
"""

from seisdask.mechanics.laws.base import Law, Response, follow
from seisdask.mechanics.laws.bouc_wen import BoucWen
from seisdask.mechanics.laws.linear import Bilinear, Elastic
from seisdask.mechanics.laws.peak_oriented import Cap, PeakOriented

__all__ = ["Bilinear", "BoucWen", "Cap", "Elastic", "Law", "PeakOriented", "Response", "follow"]
