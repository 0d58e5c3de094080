"""Instance families."""

from bigame.plugin import Family

FAMILIES: list[Family] = []
