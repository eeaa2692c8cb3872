"""The results of a sweep's cases, gathered into tables, findings and figures."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from seisdask.analyses.result import Figure, Result, Table, counted, heading
from seisdask.analyses.sweep_curves import Finished, Point, cell, draw_curves, is_number, spelt

_SIZES = ("mean_peak", "mean", "median", "sigma", "value")
"""The first of these that a response has is the one to draw."""
_MOST_WARNINGS = 5
_MOST_FINDINGS = 5
_MOST_FIGURES = 8
_MOST_PANELS = 6
_MOST_PRINTED = 30


def sweep_result(cases: Sequence[Finished], varied: Sequence[str], is_alone: bool) -> Result:
    """`varied` are the names that are not those of listed cases."""
    headings = {name: text for case in cases for name, text in case.headings.items()}
    points = [Point(case, *found) for case in cases for found in _measures(case.result.summary)]
    several = len({case.analysis for case in cases}) > 1
    details = [
        _inputs(case, headings) | {"analysis": case.analysis} | row | {"group": case.group}
        for case in cases
        for row in list(_rows(case.result.summary)) or [{}]
    ]
    tables = {"details": Table("Every result of every case", pd.DataFrame(details))}
    if points:
        overview = _overview(points, headings, several)
        tables = {"sweep": Table("By case", overview, len(overview) <= _MOST_PRINTED)} | tables
    measures = list(dict.fromkeys(point.measure for point in points))
    axes = list(varied[:_MOST_PANELS]) if is_alone and varied else list(headings)[:1]
    figures = {}
    for number, measure in enumerate(measures[:_MOST_FIGURES] if axes else [], 1):
        shown = [point for point in points if point.measure == measure]
        draw = functools.partial(draw_curves, shown, axes, varied, headings)
        items = ", ".join(list(dict.fromkeys(point.item for point in shown))[:_MOST_PANELS])
        title = f"The {measure} ({items}) against {', '.join(axes)}."
        figures["sweep" if number == 1 else f"sweep-{number}"] = Figure(title, draw, len(axes))
    summary = [
        {"values": case.values, "name": case.name, "analysis": case.analysis, "group": case.group}
        | case.result.summary
        for case in cases
    ]
    common = _common_assumptions(cases)
    series = list(dict.fromkeys((point.measure, point.item) for point in points))
    findings = [_span(points, *which, varied) for which in series[:_MOST_FINDINGS]]
    return Result({"cases": summary}, findings, _warnings(cases), common, tables, figures)


def _inputs(case: Finished, headings: Mapping[str, str]) -> dict[str, Any]:
    named = {} if case.name is None else {"case": case.name}
    return named | {
        text: cell(case.values[name]) if name in case.values else None
        for name, text in headings.items()
    }


def _rows(summary: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    entries = [{"state": state} | fit for state, fit in summary.get("fragility", {}).items()]
    entries = entries or list(summary.get("probabilities", []))
    entries += [{"demand": name} | found for name, found in summary.get("responses", {}).items()]
    if "total" in summary.get("cost", {}):
        entries.append({"life_cycle_cost": summary["cost"]["total"]})
    for entry in entries:
        yield {key: v for key, v in entry.items() if is_number(v) or isinstance(v, str)}


def _measures(summary: Mapping[str, Any]) -> Iterator[tuple[str, str, float]]:
    """What to draw: the measure, the state or demand that it is of, and its value."""
    has_limits = any("limit" in found for found in summary.get("responses", {}).values())
    for row in _rows(summary):
        if "life_cycle_cost" in row:
            yield "life-cycle cost", "total", row["life_cycle_cost"]
        elif "demand" in row and "state" not in row:
            if has_limits and "limit" not in row:
                continue
            if size := next((key for key in _SIZES if key in row), None):
                measure = heading(size.replace("_", " "), row.get("unit", "1"))
                yield measure, row["demand"], row[size]
            if "log10_probability" in row:
                yield "log10 probability", row["demand"], row["log10_probability"]
        elif "fragility" in summary:
            measure = f"median {summary.get('measure', 'intensity')}"
            median = np.nan if "problem" in row else row.get("median", np.nan)
            yield heading(measure, summary.get("intensity_unit", "1")), row["state"], median
        else:
            item, level = str(row.get("state", "")), row.get("intensity", np.nan)
            if len({entry.get("intensity") for entry in summary["probabilities"]}) > 1:
                item += f" at {level:g}" if np.isfinite(level) else ""
            yield "probability", item, row.get("probability", np.nan)


def _overview(points: Sequence[Point], headings: Mapping[str, str], several: bool) -> pd.DataFrame:
    rows: dict[str, dict[str, Any]] = {}
    one_item = len({(point.measure, point.item) for point in points}) == 1
    for case, measure, item, value in points:
        column = f"{item}: {measure}"
        if several:
            column = case.analysis if one_item else f"{case.analysis}, {column}"
        rows.setdefault(repr((case.name, case.values)), _inputs(case, headings))[column] = value
    return pd.DataFrame(rows.values())


def _span(points: Sequence[Point], measure: str, item: str, varied: Sequence[str]) -> str:
    def told(point: Point) -> str:
        name, values = point.case.name, point.case.values
        # A named case is told by its name and its place along the curve.
        along = {key: value for key, value in values.items() if key in varied}
        where = (
            f"{name}, {spelt(along or dict(list(values.items())[:1]))}" if name else spelt(values)
        )
        return f"{point.value:.3g} ({where})"

    known = [p for p in points if (p.measure, p.item) == (measure, item) and np.isfinite(p.value)]
    if not known:
        return f"{item}: no case gave a {measure}."
    least, most = (told(pick(known, key=lambda point: point.value)) for pick in (min, max))
    return f"{item}: the {measure} runs from {least} to {most}."


def _common_assumptions(cases: Sequence[Finished]) -> list[str]:
    """Those that an analysis states for every case; the others speak of swept values."""
    common: dict[str, list[str]] = {}
    for case in cases:
        stated = case.result.assumptions
        common[case.analysis] = [t for t in common.get(case.analysis, stated) if t in stated]
    return list(dict.fromkeys(text for texts in common.values() for text in texts))


def _warnings(cases: Sequence[Finished]) -> list[str]:
    having: dict[str, list[Finished]] = {}
    for case in cases:
        for warning in case.result.warnings:
            having.setdefault(warning, []).append(case)
    warnings = [
        text
        if len(those) == len(cases)
        else f"With {spelt(those[0].values)}"
        + (f", and in {counted(len(those) - 1, 'other case')}" if len(those) > 1 else "")
        + f": {text}"
        for text, those in having.items()
    ]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The cases gave {len(warnings) - _MOST_WARNINGS} more."]
    return warnings
