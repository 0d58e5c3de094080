"""One small MATPOWER case and one pandapower network that use every rule, asserted field by field."""

import json
import math

import numpy as np
import pytest

import bigame
from bigame import InputError, read
from tests.formats.samples import OTHER_TEXTS, edges_of, load, noticed

CASE = """function mpc = every_rule
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
1 3   0 0 0 0 1 1 0 220 1 1.1 0.9;
2 1  60 0 5 0 1 1 0 220 1 1.1 0.9;
3 1  30 0 0 0 2 1 0 110 1 1.1 0.9;
7 1  -4 0 0 0 2 1 0 110 1 1.1 0.9;
8 4  99 0 0 0 2 1 0 110 1 1.1 0.9;
];
mpc.gen = [
1 10 0 0 0 1 100 1 70 20;
1 10 0 0 0 1 100 1 30  0;
2 10 0 0 0 1 100 0 80  0;
3 -6 0 0 0 1 100 1 -6 -9;
8 10 0 0 0 1 100 1 50  0;
];
mpc.branch = [
1 2 0.01 0.1 0 50  0 70 0    0 1 -360 360;
2 3 0.02 0.2 0  0 45  0 1.25 3 1 -30  30;
1 3 0.03 0.3 0 10 10 10 0    0 0 -360 360;
3 8 0.04 0.4 0 10 10 10 0    0 1 -360 360;
];
mpc.dcline = [
1 3 1 0 0 0 0 1 1 -5 25 0 0 0 0 1 0;
1 2 0 0 0 0 0 1 1  0 25 0 0 0 0 0 0;
];
mpc.switch = [
3 7 0 0 1 15 1;
2 7 0 0 0 15 1;
];
mpc.storage = [
3 0 0 20 100;
];
mpc.bus_name = {'Plant'; 'Town'; 'Works'; 'Farm'; 'Old'};
mpc.bus_coord = [0 0; 4 0; 4 3; 5 3; 9 9];
"""


def test_every_rule_of_matpower():
    network = load(CASE, "m")
    assert network.labels == [1, 2, 3, 7, 8]
    assert network.names("vertices") == ["Plant", "Town", "Works", "Farm", "Old"]
    assert network.coordinates.tolist() == [[0, 0], [4, 0], [4, 3], [5, 3], [9, 9]]
    assert network.vertex_columns["demand"].tolist() == [0, 60, 36, -4, 0]
    assert network.vertex_columns["supply"].tolist() == [100, 0, 0, 0, 0]
    assert edges_of(network, "kind", "r", "x", "ratio", "capacity", "rateA", "rateB", "rateC") == [
        (1, 2, "branch", 0.01, 0.1, 0, 50, 50, math.inf, 70),
        (2, 3, "branch", 0.02, 0.2, 1.25, math.inf, math.inf, 45, math.inf),
        (1, 3, "dcline", 0, 0, 1, 25, 25, 25, 25),
        (3, 7, "switch", 0, 0, 1, 15, 15, 15, 15),
    ]
    assert edges_of(network, "dc_min", "dc_max")[2] == (1, 3, -5, 25)
    for words in (
        "Buses out of service, whose loads, generators and branches are left out: 1.",
        "Generators out of service: 2.",
        "Generators that can only draw power, and so are loads: 1.",
        "Generators with a positive Pmin, which may still go down to 0: 1.",
        "a shunt that draws power (Gs), which is not counted as a load: 1.",
        "Branches with a phase shift, which is not modelled: 1.",
        "Branches with a limit on their angle, which is not modelled: 1.",
        "DC lines with losses, which are not modelled: 1.",
        "Rows of the table storage, which is not read: 1.",
        "their rating is 0: 1 in rateA, 1 in rateB, 1 in rateC.",
        "out of service: 4 of 8.",
    ):
        assert noticed(network, words)
    assert bigame.solve(bigame.game("power", network), budget=0).value == pytest.approx(96 - 50 - 25 - 4)


@pytest.mark.parametrize(
    ("options", "ratio", "share"),
    [
        ({}, 1, 0.4 / (0.4 + 0.1)),
        ({}, 0, 0.4 / (0.4 + 0.1)),
        ({}, 1.5, 0.6 / (0.6 + 0.1)),
        ({"susceptance": "series"}, 1.5, 0.625 / (0.625 + 0.5)),  # (r² + x²) / x of the two lines
    ],
)
def test_two_lines_share_the_flow_by_their_susceptance(options, ratio, share):
    lines = {"from": [1, 1], "to": [2, 2], "r": [0.2, 0.3], "x": [0.1, 0.4], "ratio": [1, ratio], "rating": [20, 900]}
    game = bigame.game("power", lines, capacity="rating", demand=[0, 100], supply=[100, 0], **options)
    assert bigame.solve(game, budget=0).value == pytest.approx(100 - 20 / share)


def every_rule_of_pandapower():
    pp = pytest.importorskip("pandapower")
    net = pp.create_empty_network()
    for number, (name, kv) in enumerate([("HV", 100), ("Ring", 100), ("MV", 20), ("Bar", 20), ("LV", 10)]):
        pp.create_bus(net, kv, name, geodata=(7 + number, 47))
    line = {"length_km": 10, "r_ohm_per_km": 1, "x_ohm_per_km": 4, "c_nf_per_km": 0, "max_i_ka": 1 / math.sqrt(3)}
    pp.create_line_from_parameters(net, 0, 1, **line, name="Twin", parallel=2, df=0.9, max_loading_percent=50)
    pp.create_switch(net, 1, pp.create_line_from_parameters(net, 0, 1, **line), "l", closed=False)
    pp.create_line_from_parameters(net, 0, 1, **line, in_service=False)
    tap = {"tap_side": "lv", "tap_neutral": 0, "tap_pos": 5, "tap_step_percent": 2, "tap_changer_type": "Ratio"}
    pp.create_transformer_from_parameters(net, 1, 2, 25, 100, 20, 3, 5, 0, 0, name="Step", **tap)
    pp.create_impedance(net, 2, 3, 0.1, 0.2, sn_mva=8)
    pp.create_switch(net, 2, 3, "b")
    pp.create_switch(net, 2, 3, "b", closed=False)
    pp.create_transformer3w_from_parameters(net, 0, 3, 4, 100, 20, 10, 40, 20, 10, 10, 10, 20, 0, 0, 0, 0, 0)
    pp.create_dcline(net, 0, 4, -2, 0, 0, 1, 1, max_p_mw=6)
    pp.create_ext_grid(net, 0, max_p_mw=70)
    pp.create_gen(net, 1, 3, max_p_mw=11, controllable=True)
    pp.create_gen(net, 1, 100, in_service=False)
    pp.create_gen(net, 4, 0, slack=True)
    pp.create_sgen(net, 2, 4, max_p_mw=50, scaling=0.5, controllable=False)
    pp.create_sgen(net, 3, -3)
    pp.create_storage(net, 2, -1, max_e_mwh=5)
    pp.create_load(net, 2, 10, scaling=0.8)
    pp.create_load(net, 2, 100, in_service=False)
    pp.create_motor(net, 3, 1, 0.9, efficiency_percent=50)
    pp.create_ward(net, 4, 1.5, 0, 2, 0)
    return net


@pytest.mark.filterwarnings("ignore:::pandapower")
@pytest.mark.parametrize("saved", [False, True])
def test_every_rule_of_pandapower(saved):
    net = every_rule_of_pandapower()
    network = load(pytest.importorskip("pandapower").to_json(net), "json") if saved else read(net)
    assert network.labels == [0, 1, 2, 3, 4, "trafo3w 0"]
    assert network.names("vertices")[:5] == ["HV", "Ring", "MV", "Bar", "LV"]
    assert network.geographic
    assert network.coordinates[:5].tolist() == [[7 + number, 47] for number in range(5)]
    assert network.vertex_columns["demand"].tolist() == [0, 0, 8, 3 + 2, 1.5, 0]
    assert network.vertex_columns["supply"].tolist() == [70, 11, 2 + 1, 0, math.inf, 0]
    assert edges_of(network, "name") == [
        (0, 1, "Twin, circuit 1"),
        (0, 1, "Twin, circuit 2"),
        (1, 2, "Step"),
        (2, 3, "impedance 0"),
        (2, 3, "switch 1"),
        *((bus, "trafo3w 0", "trafo3w 0") for bus in (0, 3, 4)),
        (4, 0, "dcline 0"),
    ]
    columns = network.edge_columns
    assert columns["capacity"] == pytest.approx([45, 45, 25, 8, math.inf, 40, 20, 10, 6])
    high_mid, mid_low, high_low = 0.1 / 20, 0.1 / 10, 0.2 / 10
    star = (high_mid + mid_low + high_low) / 2 - np.array([mid_low, high_low, high_mid])
    assert columns["x"] * columns["ratio"] == pytest.approx([0.004, 0.004, 0.04 / 25 * 1.1, 0.2 / 8, 0, *star, 0])
    assert edges_of(network, "dc_min", "dc_max")[-1] == (4, 0, 0, 6)
    assert len(bigame.game("power", network).elements) == 7  # the three arms are one element


def test_a_converter_is_refused_as_it_joins_buses():
    net = every_rule_of_pandapower()
    pytest.importorskip("pandapower").create_tcsc(net, 0, 1, 1, -10, 5, 140)
    with pytest.raises(InputError, match="its tcsc elements are not read"):
        read(net)


def test_pandapower_json_with_its_keys_in_another_order():
    members = json.loads(OTHER_TEXTS["net.json"])
    text = json.dumps({"_object": members["_object"], "note": " " * 200_000, "_class": members["_class"]})
    assert load(text, "json").format == "pandapower"
