"""The optional libraries that some formats need."""

from importlib import import_module
from typing import Any

from bigame.core.errors import InputError


def library(name: str, extra: str, where: str, what: str) -> Any:
    """Import a module, or say that `what`, met in the input `where`, needs the `extra` and how to install that."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{where}: {what} needs the extra {extra}. In bigame's checkout, run `pip install '.[{extra}]'`; or run "
            f"`pip install {name.partition('.')[0]}`."
        ) from None
