"""Linear combinations of degrees of freedom, which are known by name."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from seisdask.lanes import Value

Form: TypeAlias = dict[str, Value]


def is_zero(value: Value) -> bool:
    """For every run, by construction. An array is never taken for zero, whatever it holds."""
    return not isinstance(value, np.ndarray) and value == 0


def combined(terms: Iterable[tuple[Value, Form]]) -> Form:
    """The sum of factor x form. Terms that cancel leave no entry, which keeps matrices sparse."""
    total: Form = {}
    for factor, form in terms:
        if not is_zero(factor):
            for name, coefficient in form.items():
                total[name] = total.get(name, 0.0) + factor * coefficient
    return {name: value for name, value in total.items() if not is_zero(value)}


def difference(plus: Form, minus: Form) -> Form:
    return combined([(1.0, plus), (-1.0, minus)])


def scaled(factor: Value, form: Form) -> Form:
    return combined([(factor, form)])
