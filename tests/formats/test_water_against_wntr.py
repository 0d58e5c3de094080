"""The EPANET reader beside WNTR, and beside the EPANET 2.2 engine that WNTR ships."""

import math
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import bigame

wntr = pytest.importorskip("wntr")

SHIPPED = Path(wntr.__file__).parent / "library" / "networks"
UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD")
HOUR = 3600
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    """The engine writes its files into the working folder."""
    monkeypatch.chdir(tmp_path)


def unit_of(model):
    """The file's unit of flow in cubic metres a second, which is WNTR's."""
    return wntr.epanet.util.FlowUnits[model.options.hydraulic.inpfile_units].factor


def drawn_model(seed, inflows):
    """A few junctions on a tree from a reservoir, with more links of each kind, and pipes so wide that none binds."""
    draw, model = random.Random(seed), wntr.network.WaterNetworkModel()
    for name, length in (("1", 4), ("Day", 3), ("Shift", 12)):
        model.add_pattern(name, [draw.choice((0, 0.25, 1, 1.3, 2)) for _ in range(length)])
    model.options.hydraulic.pattern = draw.choice(("1", "Day"))
    model.options.hydraulic.demand_multiplier = draw.choice((1, 0.8, 2.5))
    model.options.time.pattern_start = draw.randrange(5) * HOUR
    model.options.time.duration = 11 * HOUR
    model.add_reservoir("R", base_head=100)
    nodes = ["R"]
    for index in range(draw.randint(3, 6)):
        name = f"J{index}"
        model.add_junction(name, draw.choice((0, 0.001, 0.0035, -0.001 if inflows else 0.002)))
        for pattern in draw.sample(("1", "Day", "Shift"), draw.randint(0, 2)):
            model.get_node(name).add_demand(draw.uniform(0, 0.003), pattern)
        model.add_pipe(f"P{index}", draw.choice(nodes), name, 10, 0.5, check_valve=draw.random() < 0.2)
        nodes.append(name)
    for index in range(draw.randint(1, 2)):
        model.add_pipe(f"C{index}", *draw.sample(nodes, 2), 10, 0.5, check_valve=draw.random() < 0.7)
    model.add_valve("V", *draw.sample(nodes[1:], 2), 0.5, draw.choice(("PRV", "PSV", "TCV")), initial_setting=60)
    if draw.random() < 0.25:
        model.get_link("V").initial_status = "Open"
    wntr.network.write_inpfile(model, "drawn.inp", units=UNITS[seed % len(UNITS)])
    return wntr.network.WaterNetworkModel("drawn.inp")


def simulated_demands(model):
    """What EPANET delivers to each junction in each hour, in the file's unit."""
    results = wntr.sim.EpanetSimulator(model).run_sim()
    return results.node["demand"][model.junction_name_list].astype(float) / unit_of(model)


def unmet_without_each_link(path):
    game = bigame.game("supply", path)
    removals = np.eye(len(game.costs), dtype=bool)
    return dict(zip(game.network.names("edges"), (game.respond(each).weight for each in removals), strict=True))


def read_column(path, column, names, **options):
    network = bigame.read(path, **options)
    cells = dict(zip(map(str, network.labels), network.vertex_columns[column], strict=True))
    return [cells[name] for name in names]


@pytest.mark.parametrize("seed", range(20))
def test_drawn_demands_are_epanets(seed):
    model = drawn_model(seed, inflows=True)
    for _, pipe in model.pipes():
        pipe.check_valve = False  # so that an inflow can leave
    hourly, names = simulated_demands(model), model.junction_name_list
    close = {"rel": 1e-4, "abs": 1e-8 / unit_of(model)}
    assert read_column("drawn.inp", "demand", names) == pytest.approx(hourly.mean().tolist(), **close)
    peak = hourly.loc[hourly.clip(lower=0).sum(axis=1).idxmax()]
    assert read_column("drawn.inp", "demand", names, patterns="peak") == pytest.approx(peak.tolist(), **close)


@pytest.mark.parametrize("seed", range(12))
def test_closing_a_drawn_pipe_loses_what_it_does_in_epanet(seed):
    model = drawn_model(seed, inflows=False)
    wanted, unmet = simulated_demands(model).mean().sum(), unmet_without_each_link("drawn.inp")
    model.options.hydraulic.demand_model = "PDA"
    model.options.hydraulic.required_pressure = 10
    for name, pipe in model.pipes():
        had_valve, pipe.check_valve, pipe.initial_status = pipe.check_valve, False, "Closed"
        assert unmet[name] == pytest.approx(wanted - simulated_demands(model).mean().sum(), abs=2e-3 * wanted), name
        pipe.check_valve, pipe.initial_status = had_valve, "Open"


def tank_flows(model):
    """What each tank supplies over a day, by WNTR's volumes."""
    volumes = {name: tank.get_volume(tank.init_level) - tank.get_volume(tank.min_level) for name, tank in model.tanks()}
    return {name: volume / (24 * HOUR) / unit_of(model) for name, volume in volumes.items()}


def mean_demands(model):
    """Over a whole cycle of the patterns. WNTR's `average_expected_demand` cuts that of Net2 short."""
    step = model.options.time.pattern_timestep
    used = [demand.pattern for _, junction in model.junctions() for demand in junction.demand_timeseries_list]
    periods = math.lcm(*(len(pattern) for pattern in used if pattern))
    return wntr.metrics.expected_demand(model, 0, (periods - 1) * step, step).mean() / unit_of(model)


def is_one_way(link):
    if link.link_type == "Valve":
        return link.valve_type in ("PRV", "PSV") and link.initial_status.name != "Open"
    return link.link_type == "Pump" or link.check_valve


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky10"])
def test_shipped_models_are_read_as_wntr_reads_them(name):
    path = SHIPPED / f"{name}.inp"
    model = wntr.network.WaterNetworkModel(str(path))
    demands, tanks, network = mean_demands(model), tank_flows(model), bigame.read(path)
    assert read_column(path, "demand", demands.index) == pytest.approx(demands.tolist(), rel=1e-5)
    assert read_column(path, "supply", tanks) == pytest.approx(list(tanks.values()), rel=1e-5)
    found = set() if network.one_way is None else set(network.edge_columns["id"][network.one_way])
    assert found == {name for name, link in model.links() if is_one_way(link)}


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3"])
def test_shipped_links_isolate_what_a_flow_on_wntrs_model_says(name):
    path = SHIPPED / f"{name}.inp"
    model = wntr.network.WaterNetworkModel(str(path))
    demands, graph = mean_demands(model), nx.DiGraph()
    supplies = {**tank_flows(model), **dict.fromkeys(model.reservoir_name_list, math.inf), **-demands[demands < 0]}
    graph.add_edges_from(("source", node, {"capacity": supply}) for node, supply in supplies.items())
    graph.add_edges_from((node, "sink", {"capacity": demand}) for node, demand in demands[demands > 0].items())
    for label, link in model.links():
        nx.add_path(graph, [link.start_node_name, ("link", label), link.end_node_name])
        if not is_one_way(link):
            nx.add_path(graph, [link.end_node_name, ("link", label), link.start_node_name])
    wanted = demands[demands > 0].sum()
    for label, unmet in unmet_without_each_link(path).items():
        left = graph.copy()
        left.remove_node(("link", label))
        delivered = nx.maximum_flow_value(left, "source", "sink", flow_func=nx.flow.edmonds_karp)
        assert unmet == pytest.approx(wanted - delivered, abs=1e-5 * wanted), label


def test_the_worst_pipe_of_net3_loses_as_much_in_epanet():
    result = bigame.solve(bigame.game("supply", SHIPPED / "Net3.inp"), budget=1)
    model = wntr.network.WaterNetworkModel(str(SHIPPED / "Net3.inp"))
    model.options.time.duration = 23 * HOUR
    model.options.hydraulic.demand_model = "PDA"
    intact = simulated_demands(model).mean().sum()
    model.get_link(result.provenance.names[result.plan[0]]).initial_status = "Closed"
    assert result.value == pytest.approx(4511.5, rel=1e-4)
    assert result.value == pytest.approx(intact - simulated_demands(model).mean().sum(), rel=1e-3)
