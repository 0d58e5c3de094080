import networkx as nx
import pytest

from bigame.testing import check_game

GAMES = ["clique-vertex", "clique-edge"]


def heaviest_by_networkx(game, removed):
    graph = nx.empty_graph(game.vertex_count)
    graph.add_edges_from(
        zip(*(ends[~removed] if game.by_links else ends for ends in (game.tails, game.heads)), strict=True)
    )
    if not game.by_links:
        graph.remove_nodes_from(removed.nonzero()[0])
    return max((game.weights[clique].clip(0).sum() for clique in nx.find_cliques(graph)), default=0)


@pytest.mark.parametrize("name", GAMES)
def test_the_oracle_and_its_hooks_conform(name):
    check_game(name, reference=heaviest_by_networkx)
