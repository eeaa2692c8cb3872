"""The models, by the `type` that a study gives. Each is imported when it is first used."""

from seisdask.models.base import Model
from seisdask.schema import Registry

MODELS: Registry[Model] = Registry(
    "type",
    {
        "oscillator": "seisdask.models.oscillator:Oscillator",
        "shear-building": "seisdask.models.shear_building:ShearBuilding",
        "python": "seisdask.models.python_function:PythonFunction",
    },
)
