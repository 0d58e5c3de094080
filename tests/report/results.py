"""Small results to show."""

import networkx as nx

import bigame

MARKUP = [
    "<script>window.ran = 1</script>",
    "</script><b>bold</b>",
    '"><img src=x onerror=ran=1>',
    "<!-- &amp; $\\frac{$",
    "esc\x1b[2J\x00",
]


def solved(game, **question):
    return bigame.solve(game, method="brute-force", **question)


def weighted(graph):
    for place, edge in enumerate(graph.edges, start=1):
        graph.edges[edge]["weight"] = place
    return graph


def ring(vertices, **options):
    return bigame.game("mst", weighted(nx.cycle_graph(vertices)), **options)
