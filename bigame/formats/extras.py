"""The optional libraries that some formats need."""

from importlib import import_module
from typing import Any

from bigame.core.errors import InputError


def library(name: str, extra: str, where: str, what: str) -> Any:
    """Import an optional library for a reader.

    Parameters
    ----------
    name : str
        The module.
    extra : str
        The extra of bigame that brings it.
    where, what : str
        The input, and what in it needs the library, for the message.

    Returns
    -------
    module

    Raises
    ------
    InputError
        If it is not installed. The message gives the command that installs it.
    """
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"{where}: {what} needs the extra {extra}. Run `pip install 'bigame[{extra}]'` where bigame is installed, "
            f"or `pip install '.[{extra}]'` in its checkout."
        ) from None
