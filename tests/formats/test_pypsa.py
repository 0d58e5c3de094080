"""PyPSA networks: every rule field by field, and the load shed against PyPSA's own optimisation."""

import logging
import math
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import bigame
from bigame import InputError, read
from tests.formats.samples import edges_of, noticed

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore")


def every_rule():
    net = pypsa.Network()
    net.set_snapshots(pd.date_range("2030-01-01", periods=3, freq="2h"))
    net.snapshot_weightings[:] = 2.0
    net.add("Bus", ["hv", "ring", "mv"], v_nom=[100, 100, 20], x=[7, 8, 9], y=47)
    net.add("Bus", ["dc1", "dc2"], v_nom=10, carrier="DC", x=[10, 11], y=47)
    net.add("Line", "plain", bus0="hv", bus1="ring", x=40, r=10, s_nom=100, s_max_pu=[0.5, 0.7, 0.9])
    net.add("Line", "twin", bus0="hv", bus1="ring", type="149-AL1/24-ST1A 110.0", length=10, num_parallel=2, s_nom=80)
    net.add("Line", "off", bus0="hv", bus1="ring", x=1, s_nom=9, active=False)
    net.add("Line", "planned", bus0="hv", bus1="ring", x=1, s_nom_extendable=True)
    net.add("Line", "cable", bus0="dc1", bus1="dc2", r=3, x=77, s_nom=30, num_parallel=1.5)
    net.add("Transformer", "step", bus0="ring", bus1="mv", x=0.1, s_nom=50, tap_ratio=1.1, phase_shift=5)
    net.add("Link", "converter", bus0="hv", bus1="dc1", p_nom=20, p_min_pu=-0.5, efficiency=0.9)
    net.add("Generator", "wind", bus="hv", p_nom=200, p_max_pu=[1, 0.25, 1], control="Slack")
    net.add("Generator", "fixed", bus="ring", p_nom=50, p_set=6)
    net.add("Generator", "in kW", bus="ring", p_nom=2000, sign=0.001)
    net.add("Generator", "retired", bus="ring", p_nom=500, active=False)
    net.add("Generator", "lost load", bus="mv", p_nom=1e6, carrier="load")
    net.add("StorageUnit", "pumped", bus="mv", p_nom=4, p_max_pu=0.75)
    net.add("Store", "battery", bus="dc2", e_nom=10, e_min_pu=0.2)
    net.add("Load", "town", bus="mv", p_set=[10, 30, 20])
    net.add("Load", "works", bus="dc2", p_set=12)
    net.add("Load", "closed", bus="mv", p_set=[900, 0, 0], active=False)
    net.add("ShuntImpedance", "shunt", bus="mv", g=0.01)
    return net


def saved(net, form, folder):
    if form == "folder":
        net.export_to_csv_folder(folder / "grid")
    elif form == "netCDF":
        net.export_to_netcdf(folder / "grid.nc")
    return {"object": net, "folder": folder / "grid", "netCDF": folder / "grid.nc"}[form]


@pytest.mark.parametrize("form", ["object", "folder", "netCDF"])
def test_every_rule(form, tmp_path):
    network = read(saved(every_rule(), form, tmp_path))
    assert network.labels == ["hv", "ring", "mv", "dc1", "dc2"]
    assert network.geographic
    assert network.coordinates.tolist() == [[7 + number, 47] for number in range(5)]
    assert network.vertex_columns["demand"].tolist() == [0, 0, 30, 0, 12]
    assert network.vertex_columns["supply"].tolist() == [50, 6 + 2, 3, 0, 8 / 2]
    assert edges_of(network, "name", "capacity") == [
        ("hv", "ring", "plain", 70),
        ("hv", "ring", "twin, circuit 1", 40),
        ("hv", "ring", "twin, circuit 2", 40),
        ("dc1", "dc2", "cable", 30),
        ("ring", "mv", "step", 50),
        ("hv", "dc1", "converter", 18),
    ]
    columns, typed = network.edge_columns, 0.41 * 10 / 100**2
    assert columns["x"] * columns["ratio"] == pytest.approx([40 / 100**2, typed, typed, 3 / 10**2, 0.1 / 50 * 1.1, 0])
    assert edges_of(network, "dc_min", "dc_max")[-1] == ("hv", "dc1", -10, 18)
    for words in (
        "Of its 3 snapshots, 2030-01-01 02:00:00 is read, which has the largest load.",
        "Extendable components of size 0, which are not built and so out of service: 1.",
        "Branches whose num_parallel is no whole number, and which fail as one: 1.",
        "Branches with a phase shift, which is not modelled: 1.",
        "Links whose efficiency is not 1, which scales their limit, though 1 MW in still gives 1 MW out: 1.",
        "Generators that stand for shed load by their carrier or name, and are left out: 1.",
        "Shunts that draw power, which is not counted as a load: 1.",
    ):
        assert noticed(network, words)


def test_a_snapshot_may_be_named():
    game = bigame.game("power", every_rule(), snapshot="2030-01-01T04:00")
    assert (game.grid.loads.sum(), game.network.edge_columns["capacity"][0]) == (20 + 12, 90)
    with pytest.raises(InputError, match="3 of its snapshots match '2030-01-01'"):
        read(every_rule(), snapshot="2030-01-01")


def test_a_saved_solution_gives_the_sizes_of_what_may_be_extended():
    net = every_rule()
    net.lines["s_nom_opt"] = [1, 1, 1, 33, 1]
    assert edges_of(read(net), "name", "capacity")[::3][:2] == [
        ("hv", "ring", "plain", 70),
        ("hv", "ring", "planned", 33),
    ]


def test_only_what_stands_in_the_period_counts():
    net = pypsa.Network()
    net.investment_periods = [2030, 2040]
    net.add("Bus", ["a", "b"])
    net.add("Line", ["old", "new"], bus0="a", bus1="b", x=1, s_nom=5, build_year=[2000, 2035], lifetime=35)
    assert [read(net, snapshot=year).names("edges") for year in (2030, 2040)] == [["old"], ["new"]]


def test_a_network_for_power_flows_alone_has_no_limits():
    net = pypsa.Network()
    net.add("Bus", ["a", "b"])
    net.add("Line", "line", bus0="a", bus1="b", x=1)
    net.add("Generator", ["slack", "plant"], bus=["a", "b"], p_set=[0, 3], control=["Slack", "PQ"])
    network = read(net)
    assert network.vertex_columns["supply"].tolist() == [math.inf, 3]
    assert network.edge_columns["capacity"].tolist() == [math.inf]
    assert network.coordinates is None


def town():
    net = pypsa.Network()
    net.add("Bus", ["a", "b"])
    net.add("Line", ["one", "two"], bus0="a", bus1="b", x=1, s_nom=60, crew=[3, 4])
    net.add("Generator", "plant", bus="a", p_nom=200, carrier="base load")
    net.add("Load", "town", bus="b", p_set=100)
    return net


@pytest.mark.parametrize(
    ("kind", "fields", "supply", "words"),
    [
        ("Generator", {"name": "g", "p_nom": 1e5, "carrier": "Unserved Energy"}, 0, "stand for shed load by their"),
        ("Generator", {"name": "b load", "p_nom": 1e5}, 0, "stand for shed load by their"),
        ("Generator", {"name": "g", "p_nom": 1e5}, 1e5, "give over 10 times the whole load"),
        ("Generator", {"name": "g", "p_nom": 5, "e_sum_max": 3}, 5, "a limit on their energy, which is not read: 1."),
        ("Generator", {"name": "g", "p_nom": 5, "ramp_limit_up": 0.1}, 5, "a ramp limit, which is not read: 1."),
        ("StorageUnit", {"name": "s", "p_nom": 50, "p_set": 10}, 10, "Storage units"),
        ("Load", {"name": "l", "P_set": 5}, 0, "Columns of the loads that PyPSA spells otherwise"),
        ("Link", {"name": "k", "bus0": "a", "bus1": "b", "bus3": "a"}, 0, "Links with more than two buses"),
        ("Line", {"name": "n", "bus0": "a", "bus1": "b", "v_ang_max": 1}, 0, "a limit on their angle"),
    ],
)
def test_nothing_is_dropped_in_silence(kind, fields, supply, words):
    net = town()
    net.add(kind, **fields, **({} if "bus0" in fields else {"bus": "b"}))
    network = read(net)
    assert network.vertex_columns["supply"].tolist() == [200, supply]
    assert noticed(network, words)


def test_own_columns_are_kept():
    assert bigame.game("power", town(), cost="crew").costs.tolist() == [3, 4]


def test_a_line_without_a_size_carries_nothing_beside_one_that_may_be_built():
    net = town()
    net.lines["s_nom"], net.lines["s_nom_extendable"] = 0.0, [True, False]
    assert read(net).edge_columns["capacity"].tolist() == [0]


@pytest.mark.parametrize("name", ["loads.csv.gz", "Loads.csv"])
def test_a_table_that_pypsa_would_pass_over_is_refused(tmp_path, name):
    folder = saved(town(), "folder", tmp_path)
    (folder / "loads.csv").rename(folder / name)
    with pytest.raises(InputError, match=r"PyPSA would not read it\. Save it as plain text, under the name loads\.csv"):
        read(folder)


def test_what_is_refused(tmp_path, monkeypatch):
    net = every_rule()
    folder, file = saved(net, "folder", tmp_path), saved(net, "netCDF", tmp_path)
    file.write_bytes(file.read_bytes()[:3000])
    with pytest.raises(InputError, match=r"grid\.nc: PyPSA cannot read it"):
        read(file)
    series = (folder / "loads-p_set.csv").read_text()
    (folder / "loads-p_set.csv").write_text(series.replace("town", "Town"))
    assert noticed(read(folder), "Time series that are named after none of the loads, and are not read: 1.")
    (folder / "loads-p_set.csv").write_text(series.replace(",", ";"))
    with pytest.raises(InputError, match="needs commas"):
        read(folder)
    (folder / "loads-p_set.csv").unlink()
    (folder / "loads.csv").write_text("name,bus\ntown,nowhere\n")
    with pytest.raises(InputError, match="loads 'town': there is no bus 'nowhere'"):
        read(folder)
    with pytest.raises(InputError, match=r"neither the link\.csv of GMNS nor the buses\.csv"):
        read(tmp_path)
    net.set_scenarios({"wet": 0.5, "dry": 0.5})
    with pytest.raises(InputError, match="it has the scenarios wet, dry"):
        read(net)
    monkeypatch.setitem(sys.modules, "pypsa", None)
    with pytest.raises(InputError, match=r"pip install 'bigame\[pypsa\]'"):
        read(folder)


@pytest.mark.parametrize(("cells", "kind", "default"), [(10**8, "f8", None), (10**5, str, "x" * 1000)], ids="ab")
def test_netcdf_that_declares_a_huge_table_is_refused(tmp_path, cells, kind, default):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "huge.nc", "w") as file:
        file.createDimension("buses_i", cells)
        file.createVariable("buses_i", kind, "buses_i", fill_value=default)
    with pytest.raises(InputError, match="unpacks to more than 100 times its size"):
        read(tmp_path / "huge.nc")


def test_reading_asks_no_server_and_leaves_the_logging_alone(tmp_path, monkeypatch):
    folder, asked = saved(every_rule(), "folder", tmp_path), []
    pypsa.common._check_for_update.cache_clear()
    monkeypatch.setattr("urllib.request.urlopen", asked.append)
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    read(folder)
    assert (asked, logging.getLogger().handlers) == ([], [])


def drawn(random):
    net = pypsa.Network()
    net.set_snapshots(range(2))
    buses = [f"b{number}" for number in range(7)]
    net.add("Bus", buses, v_nom=[220] * 4 + [110] * 3)
    for number, (start, end) in enumerate([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (4, 5), (5, 6), (6, 4)]):
        numbers = {"x": random.uniform(5, 40), "s_nom": random.uniform(15, 60), "s_max_pu": random.uniform(0.6, 1, 2)}
        net.add("Line", f"line {number}", bus0=buses[start], bus1=buses[end], **numbers)
    for number, (start, end) in enumerate([(1, 4), (3, 6)]):
        numbers = {"x": random.uniform(0.01, 0.1), "s_nom": random.uniform(20, 50), "b": -0.02}
        ends = {"bus0": buses[start], "bus1": buses[end]}
        net.add("Transformer", f"step {number}", **ends, **numbers, tap_ratio=random.uniform(0.9, 1.1))
    start, end = random.choice(buses, 2, replace=False)
    net.add("Link", "link", bus0=start, bus1=end, p_nom=random.uniform(5, 20), p_min_pu=random.choice([0, -0.5]))
    net.add("Generator", "plant", bus="b0", p_nom=200)
    net.add("Generator", "wind", bus=random.choice(buses), p_nom=30, p_max_pu=random.uniform(0, 1, 2))
    for bus in buses[1:]:
        net.add("Load", bus, bus=bus, p_set=random.uniform(5, 25, 2))
    return net


def shed_in_pypsa(original, opened):
    net = original.copy()
    for kind, table in (("Line", net.lines), ("Transformer", net.transformers), ("Link", net.links)):
        net.remove(kind, table.index.intersection(opened))  # one that is only inactive may still tie its angles
    names = net.loads.index + " shed"
    limits = net.loads_t.p_set.set_axis(names, axis=1)
    net.add("Generator", names, bus=net.loads.bus.values, p_nom=1, p_max_pu=limits, marginal_cost=1)
    net.optimize(snapshots=[net.loads_t.p_set.sum(axis=1).idxmax()], log_to_console=False)
    return net.objective


@pytest.mark.parametrize("seed", range(settings().max_examples // 20))
def test_the_load_shed_is_that_of_pypsa(seed):
    net = drawn(np.random.default_rng(seed))
    game = bigame.game("power", net)
    result = bigame.solve(game, budget=1 + seed % 2)
    opened = [game.network.names("edges")[game.elements.index(each)] for each in result.plan]
    assert [result.baseline, result.value] == pytest.approx([shed_in_pypsa(net, plan) for plan in ([], opened)])
    assert result.value > result.baseline
