"""The results of a sweep's cases, gathered into tables and curves."""

import functools
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seisdask.analyses import plotting
from seisdask.analyses.result import Figure, Result, Table, counted, heading
from seisdask.schema import show

_SIZES = ("mean_peak", "mean", "median", "sigma", "value")
"""The first of these that a response has is the one to draw."""
_MOST_WARNINGS = 5
_MOST_FIGURES = 8
_MOST_PANELS = 6
_MOST_IN_LEGEND = 14
_MOST_PRINTED = 30


class Finished(NamedTuple):
    """One analysis of one case."""

    analysis: str
    name: str | None
    values: dict[str, Any]
    headings: dict[str, str]
    group: str
    result: Result


class _Point(NamedTuple):
    case: Finished
    measure: str
    item: str
    value: float


def sweep_result(cases: Sequence[Finished], varied: Sequence[str], is_alone: bool) -> Result:
    """`varied` are the names that are not those of listed cases."""
    headings = {name: text for case in cases for name, text in case.headings.items()}
    points = [_Point(case, *found) for case in cases for found in _measures(case.result.summary)]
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
        draw = functools.partial(_draw, shown, axes, varied, headings)
        title = f"{measure[0].upper()}{measure[1:]} against {', '.join(axes)}."
        figures["sweep" if number == 1 else f"sweep-{number}"] = Figure(title, draw, len(axes))
    summary = [
        {"values": case.values, "name": case.name, "analysis": case.analysis, "group": case.group}
        | case.result.summary
        for case in cases
    ]
    common = _common_assumptions(cases)
    findings = [_span(points, measure) for measure in measures[:_MOST_FIGURES]]
    return Result({"cases": summary}, findings, _warnings(cases), common, tables, figures)


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _cell(value: Any) -> Any:
    return value if _is_number(value) or isinstance(value, str) else show(value)


def _spelt(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name} = {value:.4g}" if _is_number(value) else f"{name} = {_cell(value)}"
        for name, value in values.items()
    )


def _inputs(case: Finished, headings: Mapping[str, str]) -> dict[str, Any]:
    named = {} if case.name is None else {"case": case.name}
    return named | {
        text: _cell(case.values[name]) if name in case.values else None
        for name, text in headings.items()
    }


def _rows(summary: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    entries = [{"state": state} | fit for state, fit in summary.get("fragility", {}).items()]
    entries = entries or list(summary.get("probabilities", []))
    entries += [{"demand": name} | found for name, found in summary.get("responses", {}).items()]
    if "total" in summary.get("cost", {}):
        entries.append({"life_cycle_cost": summary["cost"]["total"]})
    for entry in entries:
        yield {key: v for key, v in entry.items() if _is_number(v) or isinstance(v, str)}


def _measures(summary: Mapping[str, Any]) -> Iterator[tuple[str, str, float]]:
    """What to draw: the measure, the state or demand that it is of, and its value."""
    for row in _rows(summary):
        if "life_cycle_cost" in row:
            yield "life-cycle cost", "total", row["life_cycle_cost"]
        elif "demand" in row and "state" not in row:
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


def _overview(points: Sequence[_Point], headings: Mapping[str, str], several: bool) -> pd.DataFrame:
    rows: dict[str, dict[str, Any]] = {}
    one_item = len({(point.measure, point.item) for point in points}) == 1
    for case, measure, item, value in points:
        column = f"{item}: {measure}"
        if several:
            column = case.analysis if one_item else f"{case.analysis}, {column}"
        rows.setdefault(repr((case.name, case.values)), _inputs(case, headings))[column] = value
    return pd.DataFrame(rows.values())


def _span(points: Sequence[_Point], measure: str) -> str:
    known = [point for point in points if point.measure == measure and np.isfinite(point.value)]
    if not known:
        return f"No case gave a {measure}."
    least, most = (pick(known, key=lambda point: point.value) for pick in (min, max))
    ends = [f"{p.value:.3g} ({p.item}; {_spelt(p.case.values)})" for p in (least, most)]
    return f"The {measure} runs from {ends[0]} to {ends[1]}."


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
        else f"With {_spelt(those[0].values)}"
        + (f", and in {counted(len(those) - 1, 'other case')}" if len(those) > 1 else "")
        + f": {text}"
        for text, those in having.items()
    ]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The cases gave {len(warnings) - _MOST_WARNINGS} more."]
    return warnings


def _curves(
    points: Sequence[_Point], axis: str, varied: Sequence[str]
) -> dict[tuple[str, ...], list[tuple[Any, float]]]:
    """By the parts of their labels: analysis, item, case, and the other values."""
    curves: dict[tuple[str, ...], list[tuple[Any, float]]] = {}
    for case, _, item, value in points:
        if axis in case.values:
            # A listed case's other values go with the first, so they start no new curve.
            others = {
                name: given
                for name, given in case.values.items()
                if name != axis and (name in varied or (axis in varied and case.name is None))
            }
            key = (case.analysis, item, case.name or "", _spelt(others))
            curves.setdefault(key, []).append((_cell(case.values[axis]), value))
    return curves


def _draw(
    points: Sequence[_Point],
    axes: Sequence[str],
    varied: Sequence[str],
    headings: Mapping[str, str],
    *panels: Any,
) -> None:
    for ax, axis in zip(panels, axes, strict=True):
        curves = _curves(points, axis, varied)
        parts = [list(dict.fromkeys(part)) for part in zip(*curves, strict=True)]
        telling = [i for i, part in enumerate(parts) if len(part) > 1]
        is_profile = axis.rpartition(".")[2] == "depth"
        xs = [x for curve in curves.values() for x, _ in curve]
        is_numeric = all(map(_is_number, xs))
        for key, curve in curves.items():
            x, y = zip(*(sorted(curve) if is_numeric else curve), strict=True)
            x = x if is_numeric else tuple(plotting.literal(str(value)) for value in x)
            # The last part that differs has the colour, and the first the dashes.
            hue, dash = (
                parts[i].index(key[i]) for i in (telling or [0])[-1:] + (telling or [0])[:1]
            )
            dash *= len(telling) > 1
            ax.plot(
                *((y, x) if is_profile else (x, y)),
                color=plotting.colour(hue),
                marker=plotting.MARKERS[hue % len(plotting.MARKERS)],
                markersize=3,
                linestyle=plotting.DASHES[dash % len(plotting.DASHES)] if is_numeric else "none",
                label=plotting.literal(", ".join(key[i] for i in telling)),
            )
        labels = (headings[axis], points[0].measure)
        plotting.label_axes(ax, *(labels[::-1] if is_profile else labels))
        if is_profile:
            ax.invert_yaxis()
        elif is_numeric and xs and min(xs) > 0 and max(xs) > 30 * min(xs):
            plotting.log_scale(ax, "x")
        if len(curves) <= _MOST_IN_LEGEND and ax is panels[0]:
            plotting.legend(ax)
