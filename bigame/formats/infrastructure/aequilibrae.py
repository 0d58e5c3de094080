"""The database of an AequilibraE project, which keeps links and nodes in layers of those names."""

import re

from bigame.formats.geo.layers import layer_table
from bigame.formats.source import Source
from bigame.graph.network import Network

LINKS, NODES, _TURNS = "links", "nodes", "turn_restrictions"


def is_project(source: Source) -> bool:
    is_database = source.data.startswith(b"SQLite") and b"is_centroid" in source.data and b"a_node" in source.data
    return is_database and _has_table(source, LINKS) and _has_table(source, NODES)


def node_layer(network: Network, source: Source) -> str | None:
    """The layer that says which nodes are centroids, if the network is a project's links."""
    return NODES if "link_id" in network.edge_columns and is_project(source) else None


def turn_notices(source: Source) -> list[str]:
    if not _has_table(source, _TURNS) or not (count := len(layer_table(source, _TURNS) or ())):
        return []
    return [f"Turn restrictions, which are not read, so that every turn is allowed: {count}."]


def _has_table(source: Source, name: str) -> bool:
    """SQLite keeps the statement that created each table."""
    return bool(re.search(rb"CREATE TABLE\s+(?:if not exists\s+)?\W?%b\b" % name.encode(), source.data))
