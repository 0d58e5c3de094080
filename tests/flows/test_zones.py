"""A zone sends and receives, but nothing passes through it."""

from dataclasses import replace

import numpy as np
import pytest

import bigame


@pytest.mark.parametrize("rules", [{}, {"weight": 1, "penalty": 10}], ids=["free shipping", "priced"])
def test_supply_reaches_a_zone_and_leaves_one_but_passes_none(rules):
    network = bigame.read([("well", "zone"), ("zone", "town"), ("zone", "farm")])
    network = replace(network, passable=np.array([label != "zone" for label in network.labels]))

    def unmet(**amounts):
        game = bigame.game("supply", network, demand=[amounts.get(each, 0) for each in network.labels], **rules)
        value = bigame.solve(game, budget=0).value
        return value // rules.get("penalty", 1)  # shipping costs less than one penalty here

    assert unmet(well=-9, town=5) == 5
    assert unmet(well=-9, zone=2) == 0
    assert unmet(well=-9, zone=-3, town=5) == 2
    assert unmet(well=-9, zone=2, town=5) == 5
