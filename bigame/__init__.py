"""Exact solvers for binary interdiction games. Plugin authors find their names in `bigame.plugin`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bigame.core.errors import InputError
    from bigame.core.problem import Constraint
    from bigame.core.registry import game
    from bigame.core.result import Result
    from bigame.core.solve import solve
    from bigame.formats import read

__all__ = ["Constraint", "InputError", "Result", "game", "read", "solve"]

# Names load on first use, so that `bigame --help` starts at once.
_HOMES = {
    "Constraint": "core.problem",
    "InputError": "core.errors",
    "Result": "core.result",
    "game": "core.registry",
    "read": "formats",
    "solve": "core.solve",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("bigame")
    if name not in _HOMES:
        raise AttributeError(f"module 'bigame' has no attribute {name!r}")
    return getattr(import_module(f"bigame.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
