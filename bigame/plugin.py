"""The names a plugin is written with. `bigame.cover`, `bigame.backends` and `bigame.formats` add to them."""

from bigame.core.arrays import Floats, Ints, Mask
from bigame.core.clock import off_clock
from bigame.core.cluster import cluster_client
from bigame.core.compiled import kernel
from bigame.core.errors import InputError
from bigame.core.files import write_atomically
from bigame.core.game import Cut, Game, Option, Response
from bigame.core.hooks import Family, hookimpl
from bigame.core.method import Method
from bigame.core.mincut import cheapest_cut
from bigame.core.network import Network
from bigame.core.network_game import NetworkGame
from bigame.core.problem import Problem
from bigame.core.run import Run

__all__ = [
    "Cut",
    "Family",
    "Floats",
    "Game",
    "InputError",
    "Ints",
    "Mask",
    "Method",
    "Network",
    "NetworkGame",
    "Option",
    "Problem",
    "Response",
    "Run",
    "cheapest_cut",
    "cluster_client",
    "hookimpl",
    "kernel",
    "off_clock",
    "write_atomically",
]
