"""Small pandapower grids, drawn from a seed, with every kind of branch and ratings that bind."""

import numpy as np
import pandapower as pp

_LEVELS = {110: range(4), 20: range(4, 8), 10: range(8, 10)}  # the buses of each voltage


def drawn_net(seed):
    random, net = np.random.default_rng(seed), pp.create_empty_network(sn_mva=[1, 100][seed % 2])
    for kv, buses in _LEVELS.items():
        pp.create_buses(net, len(buses), kv)
    _add_lines(net, random)
    _add_transformers(net, random)
    _add_switches(net, random)
    _add_power(net, random)
    return net


def _two(random, kv):
    return random.choice(_LEVELS[kv], 2, replace=False).tolist()


def _add_lines(net, random):
    pairs = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (8, 9), _two(random, 110), _two(random, 20)]
    for start, end in pairs:
        kv = net.bus.vn_kv[start]
        pp.create_line_from_parameters(
            net,
            start,
            end,
            length_km=random.uniform(0.5, 1.5) * kv**2 / 200,
            r_ohm_per_km=0.1,
            x_ohm_per_km=random.uniform(0.2, 0.5),
            c_nf_per_km=10,
            max_i_ka=random.uniform(15, 50) / kv / 3**0.5,
            parallel=random.choice([1, 1, 2]),
            df=random.choice([1, 0.9]),
            max_loading_percent=random.choice([100, 80, 120]),
            in_service=random.random() > 0.1,
        )
    pp.create_impedance(net, *_two(random, 110), 0.01, random.uniform(0.05, 0.2), sn_mva=random.uniform(15, 40))
    ends = random.choice(10, 2, replace=False).tolist()
    pp.create_dcline(net, *ends, random.choice([3.0, -3.0]), 0, 0, 1, 1, max_p_mw=random.uniform(4, 15))


def _tap(random, sides):
    return {
        "tap_side": random.choice(sides),
        "tap_neutral": 1,
        "tap_min": -9,
        "tap_max": 9,
        "tap_pos": random.integers(-8, 9),
        "tap_step_percent": 1.5,
        "tap_changer_type": random.choice(["Ratio", "Ratio", None]),
    }


def _add_transformers(net, random):
    for _ in range(2):
        pp.create_transformer_from_parameters(
            net,
            random.choice(_LEVELS[110]),
            random.choice(_LEVELS[20]),
            sn_mva=random.uniform(15, 40),
            vn_hv_kv=random.choice([110, 115]),
            vn_lv_kv=random.choice([20, 21]),
            vkr_percent=random.uniform(0.3, 3),
            vk_percent=random.uniform(8, 16),
            pfe_kw=20,
            i0_percent=random.choice([0.1, 3]),
            parallel=random.choice([1, 1, 2]),
            max_loading_percent=random.choice([100, 70]),
            **_tap(random, ["hv", "lv"]),
        )
    for _ in range(2):
        pp.create_transformer3w_from_parameters(
            net,
            *(random.choice(buses) for buses in _LEVELS.values()),
            *(kv * random.choice([1, 1.05]) for kv in _LEVELS),
            *random.uniform((25, 12, 8), (40, 25, 20)),
            *random.uniform(8, 12, 3),
            *random.uniform(0.2, 0.4, 3),
            pfe_kw=20,
            i0_percent=random.choice([0.1, 3]),
            max_loading_percent=random.choice([100, 90]),
            tap_at_star_point=random.random() < 0.4,
            tap_step_degree=0,
            **_tap(random, ["hv", "mv", "lv"]),
        )


def _add_switches(net, random):
    pp.create_switch(net, *_two(random, 20), "b", closed=random.random() < 0.5, z_ohm=random.choice([0, 0.8]))
    for table, column, code in [("line", "to_bus", "l"), ("trafo", "lv_bus", "t"), ("trafo3w", "mv_bus", "t3")]:
        index = random.choice(net[table].index)
        pp.create_switch(net, net[table][column][index], index, code, closed=random.random() < 0.6)


def _add_power(net, random):
    def bus():
        return random.integers(1, 10)

    pp.create_ext_grid(net, 0, max_p_mw=random.choice([np.nan, 90]))
    pp.create_loads(net, range(1, 10), random.uniform(2, 22, 9), scaling=random.choice([1, 0.8], 9))
    pp.create_load(net, bus(), 30, in_service=False)
    pp.create_gen(net, bus(), 4, max_p_mw=random.uniform(5, 20), controllable=random.random() < 0.6)
    pp.create_gen(net, bus(), 20, in_service=False, controllable=True)
    pp.create_sgen(net, bus(), 3, max_p_mw=9, scaling=0.5, controllable=random.random() < 0.5)
    pp.create_sgen(net, bus(), -2, controllable=False)
    pp.create_storage(net, bus(), random.choice([2, -2]), max_e_mwh=10)
    pp.create_motor(net, bus(), 2, 0.9, efficiency_percent=90, loading_percent=70)
    pp.create_ward(net, bus(), 1.5, 0, 0, 0)
