"""The collapse IDA of the moment-frame study's model, under the 44 far-field records."""

import tempfile

import seisdask
from tests.support import ROOT


def traced(workers=None, **keys):
    """The study, its result and its runs. A drift of 10% is a collapse."""
    table = seisdask.load_study(ROOT / "studies/moment-frame").table
    table["model"]["collapse_drift"] = 0.10
    analysis = {"method": "ida", "measure": "Sa(T1)", "bootstrap": 0, "max_intensity": 30} | keys
    study = seisdask.load_study(table | {"analyses": {"ida": analysis}})
    with tempfile.TemporaryDirectory() as folder:
        results = seisdask.run(study, folder, workers=workers, progress=False)
        return study, results["ida"], results.runs("ida").load()
