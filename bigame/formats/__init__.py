"""Reading networks from files and from Python data."""

from typing import Any

from bigame.core.errors import InputError
from bigame.core.network import Network

__all__ = ["read"]

READ_OPTIONS: tuple[str, ...] = ()


def read(data: Any) -> Network:
    if not isinstance(data, Network):
        raise InputError(f"Cannot read a network from {type(data).__name__}.")
    return data
