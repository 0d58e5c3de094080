"""Models that are a folder of tables."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bigame.core.errors import InputError
from bigame.formats.source import Source

_GMNS_LINKS = ("link.csv", "Link.csv", "link.csv.gz")
_GMNS_TABLES = {"link", "node", "config", "use_group", "movement", "link_tod"}
PYPSA_TABLES = {
    *("buses", "lines", "transformers", "links", "processes", "generators", "loads", "storage_units", "stores"),
    *("shunt_impedances", "line_types", "transformer_types", "carriers", "global_constraints", "sub_networks"),
    *("shapes", "network", "snapshots", "investment_periods"),
}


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


def table_kind(path: Path) -> str:
    """Such as "loads" for loads.csv, and for the time series loads-p_set.csv."""
    return path.name.partition(".")[0].partition("-")[0].lower()


def input_files(inputs: Iterable[str]) -> set[str]:
    """Return the real path of every file that is read for these inputs, which no output may overwrite."""
    return {os.path.realpath(file) for each in inputs for file in model_files(each)}


def model_files(path: str) -> list[str]:
    """Return the files that are read for this input: itself, or the tables of its folder."""
    given = Path(path)
    folder = given if os.path.isdir(path) else given.parent
    if folder is not given and given.name not in _GMNS_LINKS:
        return [path]
    kinds = _GMNS_TABLES if any((folder / name).is_file() for name in _GMNS_LINKS) else PYPSA_TABLES
    return [str(each) for each in sorted(folder.glob("*.csv*")) if table_kind(each) in kinds] or [path]
