"""Small matroid games of every kind, each with a plain test of independence to hold it to."""

import itertools
from collections import Counter
from dataclasses import dataclass

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import bigame
from bigame.testing import networks, numbers

KINDS = ("uniform", "partition", "graphic", "linear", "modular", "oracle")


@dataclass(frozen=True)
class Matchable:
    """A transversal matroid: the elements that can each be given a different slot."""

    slots: tuple

    def __call__(self, elements):
        return any(len(set(choice)) == len(choice) for choice in itertools.product(*(self.slots[e] for e in elements)))


def independent(game, elements):
    """Decide from the options alone, with none of the plugin's code."""
    recipe = game.recipe
    if "rank" in recipe:
        return len(elements) <= recipe["rank"]
    if "block" in recipe:
        return all(n <= recipe["capacity"][b] for b, n in Counter(recipe["block"][e] for e in elements).items())
    if "graphic" in recipe:
        return not elements or nx.is_forest(nx.MultiGraph([(game.tails[e], game.heads[e]) for e in elements]))
    if "independent" in recipe:
        return recipe["independent"](elements)
    vectors = np.array(recipe["vector"]).reshape(-1, 3)[list(elements)]
    if "field" not in recipe:
        return not elements or np.linalg.matrix_rank(vectors) == len(elements)
    mixes = itertools.product(range(recipe["field"]), repeat=len(elements))
    return len(elements) <= 3 and not any(any(mix) and not (mix @ vectors % recipe["field"]).any() for mix in mixes)


def best_basis(game, removed):
    """The follower's weight, from a list of all bases."""
    if not hasattr(game, "all_bases"):
        sizes = (itertools.combinations(range(len(removed)), size) for size in range(len(removed), -1, -1))
        game.all_bases = next(filter(None, ([list(s) for s in sets if independent(game, s)] for sets in sizes)))
    bases, weights, sign = game.all_bases, game.weights, -1 if game.recipe["heaviest"] else 1
    if game.recipe["force"]:
        bases = [basis for basis in bases if removed[basis].sum() == removed.sum()]
    elif game.increases is None:
        bases = [basis for basis in bases if not removed[basis].any()]
    else:
        weights = weights + sign * game.increases * removed
    return min((weights[basis].sum() for basis in bases), key=lambda weight: sign * weight, default=None)


@st.composite
def matroid_games(draw, kinds=KINDS, most=7):
    kind, size = draw(st.sampled_from(kinds)), max(draw(st.integers(0, most)), draw(st.integers(0, most)))

    def each(values):
        return draw(st.lists(values, min_size=size, max_size=size))

    data, options = range(size), {}
    if kind == "uniform":
        options["rank"] = min(draw(st.sampled_from((2, 1, 3, 5, 0))), size)
    elif kind == "partition":
        options["block"] = each(st.sampled_from("aabbc"))
        options["capacity"] = {block: draw(st.sampled_from((1, 1, 2, 0, 3))) for block in "abc"}
    elif kind == "graphic":
        data, options["graphic"] = draw(networks(max_vertices=4, max_edges=most)), True
        size = len(data.tails)
    elif kind == "oracle":
        options["independent"] = Matchable(tuple(each(st.frozensets(st.integers(0, 2), max_size=2))))
    else:
        entries = st.sampled_from((0, 1, -1, 2) if kind == "modular" else (0, 1, -1, 3, 0.1, 0.3))
        options["vector"] = each(st.tuples(entries, entries, entries))
        options |= {"field": draw(st.sampled_from((2, 3)))} if kind == "modular" else {}

    rule = draw(st.sampled_from((None, None, "force", "keep_connected", "increase")))
    options |= {"heaviest": draw(st.booleans()), "force": rule == "force", "keep_connected": rule == "keep_connected"}
    options["increase"] = draw(numbers(size)) if rule == "increase" else None
    options["protect"] = each(st.sampled_from((False, False, False, True))) if draw(st.booleans()) else None
    options["weight"], options["cost"] = draw(numbers(size, negative=True)), draw(st.none() | numbers(size))
    return bigame.game("matroid", data, **options)
