"""The analyses of one study, side by side."""

from collections.abc import Mapping

import pandas as pd

from seisdask.analyses.result import Result, Table


def compare_methods(results: Mapping[str, Result]) -> Result:
    fitted = {name: result for name, result in results.items() if "fragility" in result.summary}
    if len(fitted) < 2:
        return Result({})
    rows = [
        {"state": state, "analysis": name, "measure": result.summary.get("measure")}
        | {key: None if "note" in fit else fit[key] for key in ("median", "dispersion")}
        | {"runs": result.summary["runs"]["total"], "seconds": result.summary["run_seconds"]}
        for name, result in fitted.items()
        for state, fit in result.summary["fragility"].items()
    ]
    return Result(
        {}, tables={"comparison": Table("Fragility by each method", pd.DataFrame(rows), True)}
    )
