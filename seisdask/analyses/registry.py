"""The analyses, by the `method` that a study gives. Each is imported when it is first used."""

from seisdask.analyses.base import Analysis
from seisdask.schema import Registry

ANALYSES: Registry[Analysis] = Registry(
    "method",
    {
        "stripes": "seisdask.analyses.stripes:Stripes",
        "cloud": "seisdask.analyses.cloud:CloudAnalysis",
    },
)
