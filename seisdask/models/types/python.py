"""The user's own function as a model."""

import ast
import contextlib
import hashlib
import inspect
import re
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
import pydantic

from seisdask.errors import InputError, suggest
from seisdask.models.base import Model
from seisdask.models.batch import Batch, Output, Responses, Status
from seisdask.models.user_code import UserCode
from seisdask.records.record import Record
from seisdask.schema import KeyProblem, Quantity, show
from seisdask.sources import Sources
from seisdask.units import convert

_LONGEST_DEMAND = 1000


class PythonFunction(Model):
    """Called as `function(record, **parameters)`; every further key is a parameter.

    It returns a dict of demands, each a number or a list, and `"collapsed": True` for a collapse.
    """

    model_config = pydantic.ConfigDict(extra="allow")
    is_users_code: ClassVar[bool] = True
    least_batch: ClassVar[int] = 1

    function: Any
    """Such as "model.py:respond". In Python, also the function itself."""
    first_period: Annotated[float, Quantity("s", above=0)] | None = None
    """What T1 stands for in a measure; by default the parameter `period`, if there is one."""
    demand_units: dict[str, str] = pydantic.Field(default_factory=dict)
    """Units of the demands, for the store, the report and limits that carry a unit."""
    _code: UserCode | None = None

    @pydantic.model_validator(mode="after")
    def _read_code(self, info: pydantic.ValidationInfo) -> Self:
        self.parameters.update(_in_si(self.parameters))
        sources = info.context or Sources()
        if callable(self.function) or (sources.from_store and ":" not in self.function):
            return self
        if not re.fullmatch(r".+\.py:\w+", str(self.function)):
            raise KeyProblem("function", f'is {show(self.function)}; write "model.py:respond"')
        try:
            self._code = UserCode.read(sources, "model.function", self.function.rpartition(":")[0])
        except InputError as error:
            raise KeyProblem("function", f"is {show(self.function)}, but {error}") from None
        return self

    @property
    def parameters(self) -> dict[str, Any]:
        assert self.model_extra is not None
        return self.model_extra

    def quantities(self) -> dict[str, tuple[float, Quantity]]:
        return {name: (value, Quantity(None)) for name, value in _numbers("", self.parameters)}

    def accepting(self, values: Mapping[str, float]) -> Self:
        taken = {*self.parameters, *type(self).model_fields}
        new = {key: value for key, value in values.items() if key not in taken and "." not in key}
        return self.model_copy(update=new)

    def demands(self) -> dict[str, Output]:
        return {name: Output(unit, "") for name, unit in self.demand_units.items()}

    def periods(self) -> np.ndarray:
        period = self.first_period or self.parameters.get("period")
        return np.array([period] if isinstance(period, int | float) and period > 0 else [], float)

    def assumptions(self) -> list[str]:
        return [
            f"The response is that of the user's function {function_name(self.function)}, which "
            "sets its own damping, time step and collapse rule. A run that raises or returns NaN fails."
        ]

    def identity(self) -> dict[str, Any]:
        code = self._code.digests() if self._code else _fingerprint(self.function)
        name = function_name(self.function).rpartition(":")[2]
        return {"type": self.type, "function": name, "code": code, **self.parameters}

    def check(self, records: Sequence[Record]) -> None:
        """From the file's text, since importing it could take long or have effects."""
        if not self._code:
            return
        file, _, name = self.function.rpartition(":")
        syntax = self._code.syntax
        defined = {node.name: node for node in syntax.body if isinstance(node, ast.FunctionDef)}
        if name in defined and not defined[name].decorator_list:
            self._check_arguments(defined[name].args)
        elif not re.search(rf"\b{name}\b|import \*", ast.unparse(syntax)):
            raise InputError(f"model.function: {file} defines no {name}. {suggest(name, defined)}")

    def _check_arguments(self, arguments: ast.arguments) -> None:
        positional = [argument.arg for argument in (*arguments.posonlyargs, *arguments.args)]
        if not positional and not arguments.vararg:
            raise InputError(f"{self.function} must take the record as its first argument")
        keywords = dict(
            zip((a.arg for a in arguments.kwonlyargs), arguments.kw_defaults, strict=True)
        )
        known = [*positional[1:], *keywords]
        for key, value in self.parameters.items():
            if key not in known and not arguments.kwarg:
                raise InputError(
                    f"model.{key} (found {show(value)}) is no argument of {self.function}. "
                    + suggest(key, known)
                )
        needed = positional[1 : len(positional) - len(arguments.defaults)]
        for key in [*needed, *(key for key, default in keywords.items() if default is None)]:
            if key not in self.parameters:
                raise InputError(f"model.{key} is missing; {self.function} needs it")

    def respond(self, batch: Batch) -> Responses:
        parts = []
        shapes: dict[str, int] = {}
        for run in range(len(batch)):
            record = None
            if batch.records:
                record = batch.records[batch.record[run]].scaled(batch.scale[run])
            values = {name: float(column[run]) for name, column in batch.parameters.items()}
            part = self._respond_once(record, self.with_values(values).parameters)
            if any(shapes.setdefault(name, v.ndim) != v.ndim for name, v in part.demands.items()):
                part = Responses.failed(["A demand was a number in one run and a list in another"])
            parts.append((np.array([run]), part))
        return Responses.merged(len(batch), parts)

    def _respond_once(self, record: Record | None, parameters: dict[str, Any]) -> Responses:
        try:
            # A copy, since the function may change its arguments.
            return _as_responses(self._callable()(record, **_in_si(parameters)))
        except (Exception, SystemExit) as error:
            return Responses.failed([_describe(error)])

    def _callable(self) -> Callable[..., Any]:
        if not self._code:
            return self.function
        return getattr(self._code.load(), self.function.rpartition(":")[2])


def function_name(function: Any) -> str:
    return function if isinstance(function, str) else getattr(function, "__name__", "function")


def _as_responses(returned: object) -> Responses:
    if not isinstance(returned, Mapping) or not returned:
        return Responses.failed([f"The function returned {show(returned)}, not a dict of demands"])
    demands = {}
    for name, value in returned.items():
        values = np.array([value])
        if values.dtype.kind not in "biuf" or values.ndim > 2 or not values.size:
            return Responses.failed([f"The demand {name} is {show(value)}, not a number or a list"])
        if values.size > _LONGEST_DEMAND:
            return Responses.failed([f"The demand {name} has over {_LONGEST_DEMAND} values"])
        demands[str(name)] = values.astype(np.float64)
    collapsed = demands.pop("collapsed", np.zeros(1))
    if np.isnan(collapsed).any():
        return Responses.failed(["collapsed is NaN"])
    return Responses(
        np.array([Status.COLLAPSED if collapsed.any() else Status.OK], np.uint8), demands
    )


def _describe(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if not re.search(r"site-packages|^<", frame.filename)]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:500]}{place}"


def _in_si(value: Any) -> Any:
    """A copy in which text such as "1219 mm" is a number. Other text stays as it is."""
    if isinstance(value, dict):
        return {key: _in_si(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_in_si, value))
    if isinstance(value, str) and re.match(r"[-+.\deE]+ +\S", value):
        with contextlib.suppress(InputError):
            return convert(value, None)
    return value


def _numbers(name: str, value: Any) -> list[tuple[str, float]]:
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else enumerate(value, 1)
        return [pair for key, item in items for pair in _numbers(f"{name}.{key}".lstrip("."), item)]
    return [(name, float(value))] if type(value) in (int, float) else []


def _fingerprint(function: Any, depth: int = 3) -> str:
    """Of a function's source and of the numbers and functions that it refers to."""
    parts = [function_name(function)]
    with contextlib.suppress(OSError, TypeError):
        parts.append(inspect.getsource(function))
    if inspect.isfunction(function):
        parts.append(repr((function.__code__.co_code, function.__defaults__)))
        parts += [repr(c) for c in function.__code__.co_consts if isinstance(c, int | float | str)]
        scopes = inspect.getclosurevars(function)
        for name, value in sorted({**scopes.globals, **scopes.nonlocals}.items()):
            if isinstance(value, int | float | str | np.ndarray):
                parts.append(f"{name}={np.asarray(value).tolist()}")
            elif depth and inspect.isfunction(value) and value.__module__ == function.__module__:
                parts.append(_fingerprint(value, depth - 1))
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:12]
