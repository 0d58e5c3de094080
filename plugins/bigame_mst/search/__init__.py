"""The default method: branch-and-bound on the supermodular bound. docs/mst-search.md proves each step."""

from bigame.plugin import Method
from bigame_mst.search.method import Search

METHODS: list[Method] = [Search()]
