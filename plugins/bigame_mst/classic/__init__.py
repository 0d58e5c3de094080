"""MST methods."""

from bigame.plugin import Method

METHODS: list[Method] = []
