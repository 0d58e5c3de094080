"""Models that are a folder of tables."""

import os
from pathlib import Path
from typing import Any

from bigame.core.errors import InputError
from bigame.formats.source import Source

_GMNS_LINKS = ("link.csv", "Link.csv", "link.csv.gz")


def is_folder(data: Any) -> bool:
    return isinstance(data, str | os.PathLike) and data != "-" and os.path.isdir(data)


def folder_source(folder: Any, encoding: str | None, options: dict[str, Any]) -> tuple[Source | None, dict[str, Any]]:
    """Return the table from which the others are found, and the options with which to read it."""
    for name in _GMNS_LINKS:
        if (path := Path(folder, name)).is_file():
            return Source(path, encoding), options
    if (path := Path(folder, "buses.csv")).is_file():
        source = Source(path, encoding)
        source.name = os.fsdecode(folder)
        return source, {"format": "pypsa"} | options
    raise InputError(
        f"{os.fsdecode(folder)}: this folder has neither the link.csv of GMNS nor the buses.csv of PyPSA. Name a file."
    )
