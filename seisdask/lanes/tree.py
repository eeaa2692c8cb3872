"""Nested tuples and frozen dataclasses of numbers, taken apart and put together again."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def mapped(function: Callable[[Any], Any], tree: T) -> T:
    """The same structure, with `function` applied to everything that is not a container."""
    node: Any = tree
    if isinstance(node, tuple | list):
        items = [mapped(function, item) for item in node]
        return type(node)(*items) if hasattr(node, "_fields") else type(node)(items)  # type: ignore[return-value]
    if dataclasses.is_dataclass(tree) and not isinstance(tree, type):
        fields = dataclasses.fields(node)
        return type(node)(**{f.name: mapped(function, getattr(node, f.name)) for f in fields})
    return function(node)


def leaves(tree: object) -> list[Any]:
    found: list[Any] = []
    mapped(found.append, tree)
    return found


def rebuilt(like: T, values: Iterable[Any]) -> T:
    remaining = iter(values)
    return mapped(lambda _: next(remaining), like)


def split(tree: T) -> tuple[T, list[np.ndarray]]:
    """Separate what shapes a kernel from what it reads at run time.

    Arrays are inputs; each is replaced by `...`. All else is compiled in, and the first result
    is hashable, so it can key a cache of kernels.
    """
    shape = mapped(lambda leaf: ... if isinstance(leaf, np.ndarray) else leaf, tree)
    return shape, [leaf for leaf in leaves(tree) if isinstance(leaf, np.ndarray)]


def input_count(shape: object) -> int:
    return sum(leaf is ... for leaf in leaves(shape))


def joined(shape: T, inputs: Iterable[Any]) -> T:
    """The inverse of `split`."""
    remaining = iter(inputs)
    return mapped(lambda leaf: next(remaining) if leaf is ... else leaf, shape)
