"""The load that pandapower's own DC optimal power flow sheds, where loads and generators may be cut back."""

import copy

import networkx as nx
import numpy as np
import pandapower as pp
from pandapower.topology import create_nxgraph

_DEAR = 1000  # the price of power from an island's reference bus, which is there only to fix the angles


def with_loads_that_yield(original):
    """Return a copy whose only injections are controllable loads and static generators, without phase shifts."""
    net = copy.deepcopy(original)
    for table, column in [("trafo", "shift_degree"), ("trafo3w", "shift_mv_degree"), ("trafo3w", "shift_lv_degree")]:
        net[table][column] = 0.0
    for table in ("line", "trafo", "trafo3w"):
        net[table]["max_loading_percent"] = net[table].get("max_loading_percent", 100.0)
        net[table]["max_loading_percent"] = net[table]["max_loading_percent"].fillna(100.0)
    net.dcline[["loss_mw", "loss_percent"]] = 0.0
    net.dcline[["vm_from_pu", "vm_to_pu"]] = 1.0

    demands, supplies = _injections(net)
    kinds = "load sgen gen ext_grid motor ward xward storage shunt asymmetric_load asymmetric_sgen poly_cost pwl_cost"
    for table in kinds.split():
        net[table] = net[table].iloc[:0]
    supplies = np.minimum(supplies + np.maximum(-demands, 0), 2 * demands.clip(0).sum())
    for table, create, amounts, price in [
        ("load", pp.create_loads, demands, -1),
        ("sgen", pp.create_sgens, supplies, 0),
    ]:
        if len(chosen := amounts[amounts > 0]):
            limits = {"min_p_mw": 0, "max_p_mw": chosen.values, "min_q_mvar": 0, "max_q_mvar": 0}
            rows = create(net, chosen.index, chosen.values, controllable=True, **limits)
            pp.create_poly_costs(net, rows, table, price)
    return net


def load_shed(yielding, outages=()):
    """`outages` are (table, index) pairs. That of a row with parallel circuits takes one of them."""
    net = copy.deepcopy(yielding)
    for table, index in outages:
        if table == "switch":
            net.switch.loc[index, "closed"] = False
        elif "parallel" in net[table] and net[table].parallel[index] > 1:
            net[table].loc[index, "parallel"] -= 1
        else:
            net[table].loc[index, "in_service"] = False
    net.dcline = net.dcline[net.dcline.in_service]
    for island in nx.connected_components(create_nxgraph(net, include_dclines=False)):
        feed = pp.create_ext_grid(net, min(island), min_p_mw=0, max_p_mw=_DEAR, min_q_mvar=0, max_q_mvar=0)
        pp.create_poly_cost(net, feed, "ext_grid", _DEAR)
    pp.rundcopp(net)
    return net.load.max_p_mw.sum() - net.res_load.p_mw.sum()


def _injections(net):
    """Return each bus's demand and supply. The set points are those that pandapower's power flow puts on the buses."""
    demands, supplies = net.bus.vn_kv * 0.0, net.bus.vn_kv * 0.0
    flow = copy.deepcopy(net)
    for table, column in [("shunt", "p_mw"), ("ward", "pz_mw"), ("xward", "pz_mw")]:
        flow[table][column] = 0.0
    flow.gen["vm_pu"] = flow.ext_grid["vm_pu"] = flow.xward["vm_pu"] = 1.0
    for island in nx.connected_components(create_nxgraph(flow, include_dclines=False)):
        if not flow.ext_grid.bus[flow.ext_grid.in_service].isin(island).any():
            pp.create_ext_grid(flow, min(island))
    pp.rundcpp(flow, numba=False)
    for table in ("load", "motor", "ward", "xward", "storage", "gen", "sgen", "ext_grid"):
        for index, row in net[table][net[table].in_service].iterrows():
            given = flow[f"res_{table}"].p_mw[index]
            if not net.bus.in_service[row.bus]:
                continue
            if table in ("load", "motor", "ward", "xward"):
                demands[row.bus] += given if table != "xward" else row.ps_mw
                continue
            if table == "storage":
                given = -row.min_p_mw if row.get("controllable") is True else -given
            elif table == "ext_grid" or row.get("slack"):
                given = np.nan_to_num(row.get("max_p_mw", np.nan), nan=np.inf)
            elif row.get("controllable", table == "gen") and row.get("max_p_mw", np.nan) >= -np.inf:
                given = row.max_p_mw
            demands[row.bus] += max(-given, 0)
            supplies[row.bus] += max(given, 0)
    return demands, supplies
