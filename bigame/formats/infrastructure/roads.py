"""What the tables of any road model may say: which nodes are centroids, and who may use a link."""

from collections import Counter
from dataclasses import replace

import numpy as np

from bigame.core.notices import Correction
from bigame.formats.selection import Where, edge_cells, named_columns
from bigame.formats.table import Table
from bigame.graph.cells import fold
from bigame.graph.network import Network
from bigame.graph.uses import EVERYBODY, listed_uses, uses_column

_MOST_LISTED = 6


def with_centroids(network: Network) -> Network:
    """A centroid stands for a whole zone. Trips start and end there, and no route passes through it."""
    if network.zones is not None:
        return network
    centroids = np.zeros(len(network.labels), np.bool_)
    for name in network.vertex_columns:
        if fold(name) == "nodetype":
            kinds = Table(network.vertex_columns).texts(name)
            centroids |= [fold(kind) in ("centroid", "zonecentroid") for kind in kinds]
        elif fold(name) == "iscentroid":
            centroids |= network.flags("vertices", name)
    if not centroids.any():
        return network
    if centroids.all():
        return replace(network, zones=centroids).with_notices("Every node is a centroid, so routes pass through them.")
    return replace(network, zones=centroids, passable=~centroids).with_notices(
        Correction(f"Centroids, which are zones, so that no route passes through them: {centroids.sum()}.")
    )


def with_uses_notice(network: Network, where: Where) -> Network:
    """Point out links for different travellers, as a car's route would otherwise take a footpath."""
    if (column := uses_column(network.edge_columns)) is None or column in named_columns(network, where):
        return network
    texts = np.array(edge_cells(network).texts(column))
    if network.links is not None:
        texts = texts[np.unique(network.links, return_index=True)[1]]
    rows: Counter[str] = Counter()
    for text, count in Counter(texts.tolist()).items():
        uses = listed_uses(text, column)
        rows.update(dict.fromkeys([EVERYBODY] if EVERYBODY in uses else uses, count))
    open_to_all = rows.pop(EVERYBODY, 0)
    if all(count + open_to_all >= len(texts) for count in rows.values()):
        return network
    listed = ", ".join(f"{use[:20]!r} {count + open_to_all}" for use, count in rows.most_common(_MOST_LISTED))
    example = f"{column}={rows.most_common(1)[0][0][:20]}"
    return network.with_notices(
        f"Every link counts, whoever may use it. Of {len(texts)} links, {column} allows: {listed}. "
        f"To keep the links of one use, give a condition such as --where {example!r}."
    )
