"""Covering formulations of the target version: critical trees, cacti and critical edge sets."""

from bigame.plugin import Method
from bigame_mst.cuts.methods import Cacti, CriticalEdgeSets, CriticalTrees

METHODS: list[Method] = [CriticalEdgeSets(), Cacti(), CriticalTrees()]
