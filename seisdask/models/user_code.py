"""A user's Python file and the modules beside it, carried as text to wherever they run."""

import ast
import hashlib
import importlib
import importlib.abc
import importlib.util
import posixpath
import sys
import threading
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

from seisdask.errors import InputError
from seisdask.sources import Sources

_MAIN = "seisdask_user_model"  # its own name, such as test or signal, may be taken
_importing = threading.RLock()


class _File(NamedTuple):
    name: str
    path: str
    text: str

    def syntax(self) -> ast.Module:
        try:
            return ast.parse(self.text)
        except SyntaxError as error:
            raise InputError(f"{self.name}, line {error.lineno}: {error.msg}") from None


@dataclass(frozen=True)
class UserCode(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    files: dict[str, _File]
    """By module name."""

    @classmethod
    def read(cls, sources: Sources, key: str, name: str) -> "UserCode":
        def file(name: str) -> _File:
            return _File(name, str(sources.path(key, name).resolve()), sources.text(key, name))

        files = {_MAIN: file(name)}
        folder = posixpath.dirname(name.replace("\\", "/"))
        unread = [files[_MAIN]]
        while unread:
            for imported in sorted(_imports(unread.pop().syntax()) - sys.stdlib_module_names):
                stem = posixpath.join(folder, imported)
                names = sources.matching(key, f"{stem}.py")
                if sources.matching(key, f"{stem}/__init__.py"):
                    names = sources.matching(key, f"{stem}/**/*.py")
                for found in names:
                    module = (imported + found[len(stem) : -3]).removesuffix("/__init__")
                    if (module := module.replace("/", ".")) not in files:
                        files[module] = file(found)
                        unread.append(files[module])
        return cls(files)

    @property
    def syntax(self) -> ast.Module:
        return self.files[_MAIN].syntax()

    def digests(self) -> dict[str, str]:
        """Of each file's tokens, so that a new comment or layout is no change to the model."""
        return {
            posixpath.basename(file.name) if module == _MAIN else module: digest(file.text)
            for module, file in self.files.items()
        }

    def load(self) -> ModuleType:
        """The main file, imported once in each process."""
        with _importing:
            if self not in sys.meta_path:
                # A worker outlives a study, and must not keep that study's modules.
                for other in [f for f in sys.meta_path if isinstance(f, UserCode)]:
                    sys.meta_path.remove(other)
                    for name in other.files:
                        sys.modules.pop(name, None)
                sys.meta_path.insert(0, self)
            return importlib.import_module(_MAIN)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name not in self.files:
            return None
        is_package = self.files[name].name.endswith("__init__.py")
        return importlib.util.spec_from_loader(name, self, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        file = self.files[module.__name__]
        module.__file__ = file.path
        exec(compile(file.text, file.path, "exec"), module.__dict__)


def digest(source: str) -> str:
    return hashlib.sha256(ast.unparse(ast.parse(source)).encode()).hexdigest()[:12]


def _imports(syntax: ast.Module) -> set[str]:
    names = set()
    for node in ast.walk(syntax):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}
