"""The modules that the user wrote, which travel to a worker with a pickled strategy.

A worker that imported them afresh would miss what has changed since they loaded. Libraries stay
behind, and are imported there. Stored pickles name the last three functions, so those must stay.
"""

import dis
import functools
import itertools
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
# These say how a module was loaded here, which means nothing in the worker.
LOADING_DETAILS = frozenset(["__builtins__", "__cached__", "__loader__", "__spec__"])


def is_installed(path: Path) -> bool:
    is_package = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_package or path.is_relative_to(STANDARD_LIBRARY)


def own_modules() -> dict[str, ModuleType]:
    files = {}
    for name, module in sys.modules.copy().items():
        file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        if isinstance(file, str) and name == module.__name__ and not is_installed(Path(file)):
            files[name] = Path(file)
    # Compiled code cannot be sent, so a package that has any is imported like a library.
    compiled = {name.partition(".")[0] for name, file in files.items() if file.suffix != ".py"}
    left_out = compiled | sys.stdlib_module_names | {"__main__", "starbench"}
    own = {name: sys.modules[name] for name in files if name.partition(".")[0] not in left_out}
    # A folder with no `__init__.py` is a package too, though it has no file.
    for name in [outer for inner in own for outer in _with_packages(inner) if outer not in own]:
        folders = getattr(sys.modules.get(name), "__path__", ())
        if folders and not any(is_installed(Path(folder)) for folder in folders):
            own[name] = sys.modules[name]
    return own


def _with_packages(name: str) -> Iterator[str]:
    """`a`, `a.b` and `a.b.c` for `a.b.c`."""
    return itertools.accumulate(name.split("."), "{}.{}".format)


def variables_of(module: ModuleType) -> dict[str, Any]:
    variables = {name: value for name, value in vars(module).items() if name not in LOADING_DETAILS}
    if "__path__" in variables:
        # Without an `__init__.py` it is a live view, which holds this process's import paths.
        variables["__path__"] = list(variables["__path__"])
    return variables


def names_imported_by(function: FunctionType) -> Iterator[str]:
    """Every module that an import inside `function` could mean, with the packages around it."""
    package = function.__globals__.get("__package__")
    for name in _names_in(function.__code__):
        for whole in (name, f"{package}.{name}"):
            if whole in sys.modules:
                yield from _with_packages(whole)


def _names_in(code: CodeType) -> Iterator[str]:
    steps = dis.get_instructions(code)
    yield from (step.argval for step in steps if step.opname in ("IMPORT_NAME", "IMPORT_FROM"))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


class SecondCopyGuard:
    """Keeps a worker from importing afresh a module whose state in the caller it did not get."""

    def __init__(self, loaded: list[str]) -> None:
        self.loaded = frozenset(loaded)

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name in self.loaded:
            # An ImportError could be taken for an optional module that is absent.
            raise RuntimeError(
                f"the worker would import your module {name} afresh, without what it holds in "
                "the caller; import all your modules at the top of the file, or give `run` the "
                "command of a file that calls `serve`"
            )


@functools.cache
def module_named(name: str) -> ModuleType:
    """In the worker, the one module that holds the variables of `name` and serves its functions."""
    return ModuleType(name)


def namespace_of(name: str, identity: dict[str, Any]) -> dict[str, Any]:
    namespace = vars(module_named(name))
    namespace.update(identity)
    return namespace


def fill(module: ModuleType, variables: dict[str, Any]) -> None:
    """Only a module that was sent whole may answer an import."""
    vars(module).update(variables)
    sys.modules[module.__name__] = module
