"""One module for each `type` of model that a study can name."""

from seisdask.models.base import Model
from seisdask.schema import Registry

MODELS = Registry("type", __name__, Model)
