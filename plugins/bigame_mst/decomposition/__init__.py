"""Benders decomposition and branch-and-price."""

from bigame.plugin import Method
from bigame_mst.decomposition.benders import Benders
from bigame_mst.decomposition.branch_price import BranchAndPrice

METHODS: list[Method] = [Benders(), BranchAndPrice()]
