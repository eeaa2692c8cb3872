"""A structure laid out for the kernel: a column of numbers for each run, and shared index tables."""

import itertools
from typing import Any

import numpy as np

from seisdask.lanes import Value, tree
from seisdask.mechanics.frame import sparse
from seisdask.mechanics.frame.forms import Form, is_zero
from seisdask.mechanics.frame.layout import (
    Blueprint,
    Control,
    Freedom,
    Group,
    Inertia,
    Places,
    Reading,
    Search,
)
from seisdask.mechanics.frame.structure import TRANSLATIONS, Gauge, Placed, Structure
from seisdask.units import GRAVITY

_NOT_SHAKEN = 3


class Assembly:
    def __init__(self, structure: Structure, tolerance: float, hht_alpha: float = 1.0) -> None:
        """Equilibrium holds when the unbalanced forces are under `tolerance` times the weight."""
        self.structure = structure
        self.names = _unknowns(structure)
        self.index = {name: i for i, name in enumerate([*self.names, *structure.driven])}
        self._values: list[Value] = []
        self.tables: dict[str, np.ndarray] = {}
        self.part_rows: list[int] = []
        """Where each part's constants start."""
        self.memory_rows: list[int] = []
        size, pairs = len(self.names), self._linear_entries()

        self._add(Control(allowed=(tolerance * self._weight()) ** 2))
        masses = [structure.masses[name] for name in self.names if name in structure.masses]
        regions = {
            "search": self._add(Search()),
            "ground": self._add([0.0] * 8),
            "displacement": self._add([0.0] * len(self.index)),
            "force": self._add([0.0] * len(self.index)),
            "freedoms": self._add([Freedom(structure.loads.get(name, 0.0)) for name in self.index]),
            "inertias": self._add([Inertia(mass) for mass in masses]),
            "delays": self._add([driven.delay for driven in structure.driven.values()]),
            "stiffness": self._add(list(pairs.values())),
            "readings": self._add(
                [Reading(limit) for *_, limit in (*structure.gauges, *structure.resultants)]
            ),
        }
        self._regions = regions
        gauge_lines = [self._gauge_line(gauge) for gauge in structure.gauges]
        groups, coupled = self._place_parts()
        free = frozenset(pair for pair in (*pairs, *coupled) if pair[1] < size)
        elimination = sparse.plan_elimination(size, free)
        self.slots = elimination.slots
        kept = len(self._values)
        self.rows = kept + 2 * size + len(self.slots) + 1
        self.places = Places(
            *(size, len(structure.driven), len(masses), len(structure.gauges)),
            *(len(structure.resultants), len(pairs), len(self.slots)),
            **regions,
            linear=kept,
            unbalanced=kept + size,
            matrix=kept + 2 * size,
        )
        self.tables["elimination"] = elimination.table
        self.tables["stiffness"], stiffness_lengths = sparse.list_products(
            self._stiffness_lines(pairs)
        )
        self.tables["gauges"], gauge_lengths = sparse.list_products(gauge_lines)
        self._list(pairs, groups)
        self.blueprint = Blueprint(
            tuple(groups),
            stiffness_lengths,
            elimination.lengths,
            gauge_lengths,
            bool(structure.driven),
            hht_alpha,
        )

    def columns(self) -> np.ndarray:
        """At rest, as (run, row); a single one if all runs agree."""
        varying = {i: v for i, v in enumerate(self._values) if isinstance(v, np.ndarray) and v.ndim}
        shared = [0.0 if i in varying else value for i, value in enumerate(self._values)]
        columns = np.tile(
            np.array(shared, np.float64), (max(map(len, varying.values()), default=1), 1)
        )
        for row, values in varying.items():
            columns[:, row] = values
        return columns

    def vector(self, form: Form) -> np.ndarray:
        """A form's coefficients on the unknowns, as (run, unknown)."""
        return np.stack(
            np.broadcast_arrays(*(np.atleast_1d(form.get(n, 0.0)) for n in self.names)), axis=1
        )

    def _add(self, values: Any) -> int:
        first = len(self._values)
        self._values += tree.leaves(values)
        return first

    def _weight(self) -> Value:
        structure = self.structure
        masses = [
            sum(m for n, m in structure.masses.items() if structure.directions[n] == d)
            for d in TRANSLATIONS
        ]
        loads = sum(
            abs(f)
            for n, f in structure.loads.items()
            if structure.directions.get(n) in TRANSLATIONS
        )
        return np.max(np.broadcast_arrays(*(GRAVITY * mass for mass in masses), loads, 1.0), axis=0)

    def _linear_entries(self) -> dict[tuple[int, int], Value]:
        entries = {}
        for names, value in self.structure.stiffness.items():
            a, b = sorted(self.index[name] for name in names)
            entries[a, b] = value
        return dict(sorted(entries.items(), key=lambda entry: entry[0]))

    def _stiffness_lines(self, pairs: dict[tuple[int, int], Value]) -> list[list[tuple[int, int]]]:
        lines: list[list[tuple[int, int]]] = [[] for _ in self.index]
        for row, (a, b) in enumerate(pairs, self._regions["stiffness"]):
            for line, other in {a: b, b: a}.items():
                lines[line].append((row, self._regions["displacement"] + other))
        return lines[: len(self.names)]

    def _axis(self, name: str) -> int:
        direction = self.structure.directions[name]
        return TRANSLATIONS.index(direction) if direction in TRANSLATIONS else _NOT_SHAKEN

    def _gauge_line(self, gauge: Gauge) -> list[tuple[int, int]]:
        line = []
        for name, coefficient in gauge.form.items():
            if name not in self.index:
                continue
            row = self._add([coefficient])
            if gauge.of == "acceleration":
                own = len(Inertia._fields) * self.index[name] + Inertia._fields.index(
                    "acceleration"
                )
                line += [
                    (row, self._regions["inertias"] + own),
                    (row, self._regions["ground"] + self._axis(name)),
                ]
            else:
                line.append((row, self._regions[gauge.of] + self.index[name]))
        return line

    def _place_parts(self) -> tuple[dict[Group, list[list[int]]], set[tuple[int, int]]]:
        """Each group's parts as (first row, material's row, unknowns...), and the entries they touch."""
        materials: dict[int, tuple[Any, int]] = {}
        groups: dict[Group, list[list[int]]] = {}
        for placed in self.structure.parts:
            if id(placed.material) not in materials:
                shape, inputs = tree.split(tree.mapped(_as_input, placed.material))
                materials[id(placed.material)] = (_Hashed(shape), self._add(inputs))
            material, material_row = materials[id(placed.material)]
            names, coefficients = _localised(placed)
            (coefficients, part), inputs = tree.split((coefficients, placed.part))
            group = Group(coefficients, part, material)
            row = self._add([inputs, [0.0] * len(group.coupling)])
            self.part_rows.append(row + tree.input_count(coefficients))
            self.memory_rows.append(self._add(placed.part.at_rest(placed.material)))
            groups.setdefault(group, []).append(
                [row, material_row, *(self.index[name] for name in names)]
            )
        coupled = {
            pair
            for group, parts in groups.items()
            for pairs in _entries(group, parts)
            for pair in pairs
        }
        return groups, coupled

    def _list(
        self, pairs: dict[tuple[int, int], Value], groups: dict[Group, list[list[int]]]
    ) -> None:
        unused = len(self.slots)  # takes the entries of driven points
        massed = self.names[: self.places.masses]
        lists: dict[str, Any] = {
            "places": self.places,
            "entry_slots": [self.slots.get(pair, unused) for pair in pairs],
            "masses": [(self._axis(name), self.slots[i, i]) for i, name in enumerate(massed)],
            "components": [driven.component for driven in self.structure.driven.values()],
            "resultants": [resultant[:2] for resultant in self.structure.resultants],
        }
        for number, (group, parts) in enumerate(groups.items()):
            slots = [
                [self.slots.get(pair, unused) for pair in pairs] for pairs in _entries(group, parts)
            ]
            lists[f"parts{number}"] = [len(parts), *itertools.chain.from_iterable(parts)]
            lists[f"slots{number}"] = slots
        self.tables |= {name: np.array(values, np.int64).ravel() for name, values in lists.items()}


class _Hashed:
    """A section's shape is long, and is hashed for every part that has it."""

    def __init__(self, shape: Any) -> None:
        self.shape, self._hash = shape, hash(shape)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, _Hashed) and self.shape == other.shape)


def _unknowns(structure: Structure) -> list[str]:
    """Those with a mass first. One that nothing touches, such as a truss joint's rotation, is none."""
    forms = [form for placed in structure.parts for form in placed.deformations]
    loaded = [name for name, load in structure.loads.items() if not is_zero(load)]
    touched = itertools.chain(structure.masses, *structure.stiffness, *forms, loaded)
    return [name for name in dict.fromkeys(touched) if name not in structure.driven]


def _as_input(leaf: Any) -> Any:
    return leaf if leaf is None else np.asarray(leaf, np.float64)


def _localised(placed: Placed) -> tuple[list[str], Any]:
    names = list(dict.fromkeys(name for form in placed.deformations for name in form))

    def coefficient(value: Value) -> Value:
        return float(value) if np.ndim(value) == 0 and abs(value) == 1 else _as_input(value)

    forms = placed.deformations
    return names, tuple(
        tuple((names.index(n), coefficient(c)) for n, c in form.items()) for form in forms
    )


def _entries(group: Group, parts: list[list[int]]) -> list[list[tuple[int, int]]]:
    local = group.entries()
    return [[(min(p[2 + a], p[2 + b]), max(p[2 + a], p[2 + b])) for a, b in local] for p in parts]
