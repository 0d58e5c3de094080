"""The load shed is that of pandapower's DC optimal power flow, before and after outages."""

import numpy as np
import pytest
from hypothesis import settings

import bigame

pp = pytest.importorskip("pandapower")
networks = pytest.importorskip("pandapower.networks")

from tests.power.drawn import drawn_net  # noqa: E402
from tests.power.own_tool import load_shed, with_loads_that_yield  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore:::pandapower")


def compared(net, random, plans):
    """Return both programs' load shed for the intact grid, the worst outage, and some drawn plans."""
    for table in ("line", "trafo", "trafo3w", "impedance", "switch", "dcline"):
        net[table]["name"] = None  # the elements are then called "line 3", or "line 3, circuit 2"
    game, yielding = bigame.game("power", net), with_loads_that_yield(net)
    words = [name.partition(",")[0].split() for name in game.network.names("edges")]
    elements = np.arange(len(words))
    worst = max(elements, key=lambda element: game.respond(elements == element).weight)
    drawn = [random.choice(elements, random.integers(1, 4), replace=False) for _ in range(plans)]
    ours, theirs = [], []
    for plan in ([], [worst], *drawn):
        ours.append(game.respond(np.isin(elements, plan)).weight)
        theirs.append(load_shed(yielding, [(words[each][0], int(words[each][1])) for each in plan]))
    return ours, theirs


@pytest.mark.parametrize("seed", range(settings().max_examples // 5))
def test_a_drawn_grid(seed):
    ours, theirs = compared(drawn_net(seed), np.random.default_rng(seed), plans=2)
    assert ours == pytest.approx(theirs, abs=1e-3)
    assert max(ours) > ours[0]


@pytest.mark.parametrize(
    ("name", "growth"),
    [
        ("case24_ieee_rts", 1.15),
        ("case39", 1.1),
        ("example_multivoltage", 2),
        ("create_cigre_network_mv", 1.2),
    ],
)
def test_a_grid_that_pandapower_ships(name, growth):
    net = getattr(networks, name)()
    net.load["p_mw"] *= growth  # so that ratings bind
    ours, theirs = compared(net, np.random.default_rng(0), plans=2)
    assert ours == pytest.approx(theirs, abs=1e-5 * net.load.p_mw.sum())
    assert max(ours) > ours[0]
