"""One module for each `method` of analysis that a study can name."""

from seisdask.analyses.base import Analysis
from seisdask.schema import Registry

ANALYSES = Registry("method", __name__, Analysis)
