"""Who may travel on a link of a road model: GMNS's `allowed_uses`, and AequilibraE's `modes`."""

import re
from collections.abc import Collection

from bigame.graph.cells import fold

EVERYBODY = "all"


def uses_column(names: Collection[str]) -> str | None:
    """Return the column that lists each link's uses. A shapefile cuts its name short."""
    folded = {fold(name): name for name in names}
    modes = folded.get("modes") if {"linkid", "direction"} <= folded.keys() else None
    return folded.get("alloweduses") or folded.get("allowedus") or modes


def listed_uses(text: str, column: str = "allowed_uses") -> list[str]:
    """Split a cell into its uses. An empty one allows everybody, and in `modes` each letter is a use."""
    uses = list(text.strip()) if fold(column) == "modes" else re.split(r"[,;]", text)
    return [use.strip().lower() for use in uses if use.strip()] or [EVERYBODY]
