"""The equivalent circuits of pandapower's transformers, as its power flow builds them. Impedances are on 1 MVA."""

from typing import NamedTuple

import numpy as np

from bigame.core.arrays import Floats, Mask
from bigame.core.errors import InputError
from bigame.formats.grids.pandapower_tables import Elements

SIDES = ("hv", "mv", "lv")
_PAIRS = {"hv": ("hv", "mv"), "mv": ("mv", "lv"), "lv": ("hv", "lv")}  # the windings that `vk_hv_percent`... are of


class Circuit(NamedTuple):
    """A branch's series impedance, its off-nominal turns ratio, and whether it shifts the phase."""

    r: Floats
    x: Floats
    ratio: Floats
    shift: Mask


def two_windings(trafos: Elements, steps: Elements, bus_kv: dict[str, Floats]) -> tuple[Circuit, Mask]:
    """Return the circuits, and which of them differ from the short-circuit impedance alone.

    `steps` is the table of tap positions, and `bus_kv` has the voltages of the buses on each side.
    """
    own = _Stepped(trafos, steps)
    r, x = own.impedance("", trafos.numbers("sn_mva"))
    turns = {side: _off_nominal(trafos.numbers(f"vn_{side}_kv"), bus_kv[side]) for side in ("hv", "lv")}
    shift = trafos.numbers("shift_degree", 0) != 0
    for changer in ("tap", "tap2"):
        factor, shifts = own.tap(changer)
        for side in turns:
            is_here = trafos.texts(f"{changer}_side") == side
            turns[side] = turns[side] * np.where(is_here, factor, 1)
            shift |= is_here & shifts
    shares = (trafos.numbers(f"leakage_{part}_ratio_hv", 0.5) for part in ("resistance", "reactance"))
    full_r, full_x = _with_magnetising(r, x, _magnetising(trafos, trafos.numbers("sn_mva")), *shares)
    circuit = Circuit(full_r * turns["lv"] ** 2, full_x * turns["lv"] ** 2, turns["hv"] / turns["lv"], shift)
    return circuit, np.isfinite(x) & ((circuit.x != x) | (circuit.ratio != 1) | trafos.flags("tap_dependency_table"))


def three_windings(trafos: Elements, steps: Elements, bus_kv: dict[str, Floats]) -> Circuit:
    """Return the arms of each star, in columns for hv, mv and lv. The star point has the voltage of the hv bus."""
    own, rated = _Stepped(trafos, steps), {side: trafos.numbers(f"sn_{side}_mva") for side in SIDES}
    pairs = {
        name: np.array(own.impedance(f"_{name}", np.minimum(rated[one], rated[other])))
        for name, (one, other) in _PAIRS.items()
    }
    half_sum = np.sum(list(pairs.values()), axis=0) / 2
    factor, shifts = own.tap("tap")
    at_star_point = trafos.flags("tap_at_star_point")
    loss_sides = np.where(trafos.texts("loss_side") == "", "hv", trafos.texts("loss_side"))
    arms = []
    for side in SIDES:
        r, x = half_sum - next(pairs[name] for name, windings in _PAIRS.items() if side not in windings)
        r, x = _with_magnetising(r, x, _magnetising(trafos, rated[side]) * (loss_sides == side), 0.5, 0.5)
        is_here = trafos.texts("tap_side") == side
        outer = _off_nominal(trafos.numbers(f"vn_{side}_kv"), bus_kv[side])
        inner = _off_nominal(trafos.numbers("vn_hv_kv"), bus_kv["hv"])
        outer = outer * np.where(is_here & ~at_star_point, factor, 1)
        inner = inner / np.where(is_here & at_star_point, factor, 1)
        high, low = (outer, inner) if side == "hv" else (inner, outer)
        shift = (trafos.numbers(f"shift_{side}_degree", 0) != 0) | (is_here & shifts)
        arms.append(Circuit(r * low**2, x * low**2, high / low, shift))
    return Circuit(*(np.column_stack(column) for column in zip(*arms, strict=True)))


class _Stepped:
    """The transformers' numbers at their present tap positions, which some look up in a table of steps."""

    def __init__(self, trafos: Elements, steps: Elements) -> None:
        self._trafos, self._steps = trafos, steps
        self._tabled = np.flatnonzero(trafos.flags("tap_dependency_table"))
        keys = zip(steps.numbers("id_characteristic").tolist(), steps.numbers("step").tolist(), strict=True)
        rows = {key: row for row, key in enumerate(keys)}
        tables, positions = trafos.numbers("id_characteristic_table"), trafos.numbers("tap_pos")
        self._rows = np.array([rows.get((tables[each], positions[each]), -1) for each in self._tabled], np.int64)
        if (self._rows < 0).any():
            raise InputError(
                f"{trafos.place(self._tabled[self._rows.argmin()])}: trafo_characteristic_table has no row for its "
                "tap position. Add one, or switch tap_dependency_table off."
            )

    def impedance(self, infix: str, rated: Floats) -> tuple[Floats, Floats]:
        """Return r and x from a short-circuit test, such as that of `vk_hv_percent` for the infix `_hv`."""
        names = f"vkr{infix}_percent", f"vk{infix}_percent"
        r, whole = (self._looked_up(name, self._trafos.numbers(name)) / 100 / rated for name in names)
        return r, np.sign(whole) * np.sqrt(whole**2 - r**2)

    def tap(self, changer: str) -> tuple[Floats, Mask]:
        """Return the factor by which a tap changer raises its winding's voltage, and whether it shifts the phase."""
        trafos = self._trafos
        position = np.nan_to_num(trafos.numbers(f"{changer}_pos") - trafos.numbers(f"{changer}_neutral"))
        percent, degrees = (trafos.numbers(f"{changer}_step_{unit}", 0) for unit in ("percent", "degree"))
        if f"{changer}_changer_type" in trafos:
            types = trafos.texts(f"{changer}_changer_type")
            is_ideal, changes_ratio = types == "Ideal", np.isin(types, ("Ratio", "Symmetrical"))
        else:  # before release 3
            is_ideal = trafos.flags(f"{changer}_phase_shifter")
            changes_ratio = ~is_ideal
        voltage = 1 + changes_ratio * position * percent / 100 * np.exp(1j * np.radians(degrees))
        angle = np.where(is_ideal, position * (percent + degrees), position * changes_ratio * percent * degrees)
        if changer != "tap":
            return np.abs(voltage), angle != 0
        return self._looked_up("voltage_ratio", np.abs(voltage)), self._looked_up("angle_deg", angle) != 0

    def _looked_up(self, name: str, own: Floats) -> Floats:
        numbers, found = own.copy(), self._steps.numbers(name)[self._rows]
        numbers[self._tabled] = np.where(np.isnan(found), own[self._tabled], found)
        return numbers


def _off_nominal(rated_kv: Floats, bus_kv: Floats) -> Floats:
    return np.where(np.isnan(rated_kv / bus_kv), 1, rated_kv / bus_kv)


def _magnetising(trafos: Elements, rated: Floats) -> np.ndarray:
    """The admittance of the core."""
    losses, whole = trafos.numbers("pfe_kw", 0) / 1000, trafos.numbers("i0_percent", 0) / 100 * rated
    return np.asarray(losses - 1j * np.sqrt(np.maximum(whole**2 - losses**2, 0)))


def _with_magnetising(
    r: Floats, x: Floats, admittance: np.ndarray, r_share: Floats | float, x_share: Floats | float
) -> tuple[Floats, Floats]:
    """Return the series part of a T circuit, which has these shares of r and x before the core's admittance."""
    first = r * r_share + 1j * x * x_share
    more = first * (r + 1j * x - first) * admittance
    return r + more.real, x + more.imag
