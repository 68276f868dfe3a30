"""Writes a strategy as this process holds it, for a worker process to read.

The file is two pickles: a header, and then the strategy, which needs the header's import paths.
The same class must give the same bytes in every process, or no run could resume or merge shards.
"""

import enum
import functools
import inspect
import io
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, BinaryIO, TypeVar

import cloudpickle  # type: ignore[import-untyped]

from . import _own_modules
from ._binary import StarbenchError
from ._serve import name_of

FORMAT_VERSION = 1
CACHED_FUNCTION = type(functools.lru_cache(len))
# Which argument of each of these functions of cloudpickle is a random id.
RANDOM_ID_POSITIONS = {"_make_skeleton_class": -2, "_make_skeleton_enum": -2, "_make_typevar": -1}


def dumps(strategy: object) -> bytes:
    file = io.BytesIO()
    own = _own_modules.own_modules()
    header = {
        "format_version": FORMAT_VERSION,
        "python": _python(),
        "path": _own_import_paths(),
        "loaded": sorted(own),
    }
    pickle.dump(header, file)
    try:
        with _pickled_by_value(own):
            _Pickler(file, own).dump(strategy)
    except (pickle.PicklingError, RuntimeError, TypeError, ValueError) as error:
        raise StarbenchError(
            f"{name_of(strategy)} cannot be sent to a worker process ({error}). It takes along "
            "each global that it uses, so make any open file, lock or connection inside `build`, "
            "or give the command of a file that calls `serve`"
        ) from error
    return file.getvalue()


def load(file: BinaryIO) -> Any:
    header = pickle.load(file)
    if header["format_version"] > FORMAT_VERSION:
        raise StarbenchError(f"it has format {header['format_version']}; upgrade starbench")
    if header["python"] != _python():
        raise StarbenchError(f"it needs Python {header['python']}, but `python3` is {_python()}")
    sys.path[:0] = header["path"]
    sys.meta_path.insert(0, _own_modules.SecondCopyGuard(header["loaded"]))
    return _Unpickler(file).load()


class _Namespace:
    """Stands for the globals of a function from one of the user's modules."""

    def __init__(self, name: str, identity: dict[str, Any]) -> None:
        self.arguments = (name, identity)

    def __reduce__(self) -> Any:
        return _own_modules.namespace_of, self.arguments


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: BinaryIO, own: dict[str, ModuleType]) -> None:
        super().__init__(file)
        self.own = own
        self.name_by_namespace = {id(vars(module)): name for name, module in own.items()}
        # Each set with its number, by its id. Holding it keeps another object from getting that id.
        self.sets: dict[int, tuple[int, object]] = {}

    def persistent_id(self, value: Any) -> object:
        """Sorts a set of plain values, whose order otherwise differs in each process."""
        if type(value) not in (set, frozenset) or not all(map(_is_plain, value)):
            return None
        number, _ = self.sets.setdefault(id(value), (len(self.sets), value))
        return number, type(value), sorted(value, key=_spelling)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and self.own.get(value.__name__) is value:
            variables = _own_modules.variables_of(value)
            make, fill = _own_modules.module_named, _own_modules.fill
            return make, (value.__name__,), variables, None, None, fill
        if place := _place_of_process_state(value):
            return getattr, place
        if isinstance(value, CACHED_FUNCTION) and value.__module__ in (*self.own, "__main__"):
            return with_empty_cache, (value.__wrapped__, value.cache_parameters())
        if type(value) is functools.cached_property:
            # Up to Python 3.11 it holds a lock, which cannot be pickled.
            return functools.cached_property, (value.func,), {"attrname": value.attrname}
        if isinstance(value, TypeVar):
            return _without_random_id(self.dispatch_table[TypeVar](value))
        reduced = super().reducer_override(value)
        if isinstance(value, FunctionType) and isinstance(reduced, tuple):
            return self._with_own_modules(value, reduced)
        return _without_random_id(reduced)

    def _with_own_modules(self, function: FunctionType, reduced: Any) -> Any:
        """Lets a function share its module's variables, and brings the modules that it imports."""
        maker, (code, identity, *arguments), (attributes, slots), *rest = reduced
        name = self.name_by_namespace.get(id(function.__globals__))
        namespace = identity if name is None else _Namespace(name, identity)
        imported = _own_modules.names_imported_by(function)
        modules = [self.own[name] for name in imported if name in self.own]
        slots["_cloudpickle_submodules"] = [*slots["_cloudpickle_submodules"], *modules]
        return (maker, (code, namespace, *arguments), (attributes, slots), *rest)


def _place_of_process_state(value: Any) -> tuple[ModuleType, str] | None:
    """The module and name of what the worker has its own of, and must not get a copy of.

    The environment may hold secrets, and a copy of a global generator would ignore `seed`.
    """
    if value is os.environ:
        return os, "environ"
    if inspect.isroutine(value):
        name = getattr(value, "__name__", "")
        for module in map(sys.modules.get, ("random", "numpy.random")):
            if module is not None and vars(module).get(name) is value:
                return module, name
    return None


def _without_random_id(reduced: Any) -> Any:
    maker = getattr(reduced[0], "__name__", "") if isinstance(reduced, tuple) else ""
    if maker not in RANDOM_ID_POSITIONS:
        return reduced
    arguments = list(reduced[1])
    arguments[RANDOM_ID_POSITIONS[maker]] = None
    if len(reduced) > 2:
        # Python adds this to a class when one of its instances is first copied or pickled.
        reduced[2][0].pop("__slotnames__", None)
    return (reduced[0], tuple(arguments), *reduced[2:])


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self.sets: dict[int, object] = {}

    def persistent_load(self, pid: Any) -> object:
        number, kind, items = pid
        return self.sets.setdefault(number, kind(items))


def with_empty_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> object:
    """Stored pickles name this function, so it must stay."""
    return functools.lru_cache(**parameters)(function)


def _is_plain(value: Any) -> bool:
    if type(value) in (tuple, frozenset):
        return all(map(_is_plain, value))
    is_scalar = value is None or type(value) in (str, bytes, int, float, bool)
    return is_scalar or isinstance(value, enum.Enum)


def _spelling(plain: Any) -> str:
    if type(plain) not in (tuple, frozenset):
        return repr(plain)
    parts = list(map(_spelling, plain))
    return repr(tuple(parts) if type(plain) is tuple else sorted(parts))


def _python() -> str:
    return "{}.{}".format(*sys.version_info)


@contextmanager
def _pickled_by_value(modules: dict[str, ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [module for name, module in modules.items() if name not in registered]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _own_import_paths() -> list[str]:
    """The folders that the user's modules come from, for those that a method imports later."""
    here = Path.cwd()
    folders = [path for entry in sys.path if (path := Path(entry).absolute()).is_dir()]
    own = [path for path in folders if not _own_modules.is_installed(path)]
    relative = [path.relative_to(here) if path.is_relative_to(here) else path for path in own]
    return list(dict.fromkeys(map(os.fspath, relative)))
