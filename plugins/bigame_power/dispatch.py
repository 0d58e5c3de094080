"""The operator's problem: the least load shed under DC power flow, as a linear program in HiGHS."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bigame.plugin import CheckError, Floats, Ints, Mask, check_stop, off_clock

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_SOLVER_TOLERANCE = 1e-8  # in units of `Grid.unit`
_LOAD_IN_UNITS = 1e4
_SLICE_SECONDS = 0.2  # between two looks at the stop flag
_DIGITS = 11  # of the total load that a value keeps; the rest is the solver's noise


class Grid(NamedTuple):
    """The branches and the buses. An element of the game owns one branch, or all the arms of a star."""

    tails: Ints
    heads: Ints
    reactances: Floats  # 1 / susceptance
    ratings: Floats  # the most that a branch carries from tail to head
    supplies: Floats
    loads: Floats
    back_ratings: Floats  # the most from head to tail, which differs only on a DC line
    is_dc: Mask  # the branches that tie no angles
    owners: Ints  # the element of each branch

    @property
    def total_load(self) -> float:
        """The sum of the loads."""
        return math.fsum(self.loads.tolist())

    @property
    def unit(self) -> float:
        """A power of two in which the loads suit a solver's absolute tolerances."""
        return 2.0 ** round(math.log2(self.total_load / _LOAD_IN_UNITS)) if self.loads.any() else 1.0

    def by_element(self, flows: Floats) -> Floats:
        """Return the largest flow, in either direction, on each element's branches."""
        largest = np.zeros(self.owners.max(initial=-1) + 1)
        np.maximum.at(largest, self.owners, np.abs(flows))
        return largest

    def fed(self, removed: Mask) -> Mask:
        """Return the buses that a generator still reaches when these elements are open."""
        from scipy.sparse import csgraph, csr_array

        closed, count = ~removed[self.owners], len(self.loads)
        ahead, back = (closed & (~self.is_dc | (limits > 0)) for limits in (self.ratings, self.back_ratings))
        ends = np.append(self.tails[ahead], self.heads[back]), np.append(self.heads[ahead], self.tails[back])
        arcs = csr_array((np.ones(len(ends[0])), np.array(ends, np.int32)), shape=(count, count))
        return np.isfinite(csgraph.dijkstra(arcs, indices=np.flatnonzero(self.supplies), min_only=True))

    def rounded(self, power: Floats) -> Floats:
        """Drop the digits that are noise, so that equal amounts mostly compare equal."""
        return np.round(power, _DIGITS - math.ceil(math.log10(self.total_load or 1))) + 0.0


class Dispatch(NamedTuple):
    """The load shed in all and at each bus, and the flow on each branch from its tail to its head."""

    shed: float
    shed_at: Floats
    flows: Floats


class DispatchProgram:
    """The linear program of one grid. One thread at a time may use it.

    Its columns are the flows, then each bus's generation, shed and angle. Its rows are Kirchhoff's voltage law for
    each branch, which is left free for a DC line and an open branch, then the balance of each bus.
    """

    def __init__(self, grid: Grid) -> None:
        with off_clock():
            import highspy
            from scipy import sparse

        branches, buses = len(grid.tails), len(grid.loads)
        self._grid, self._unit = grid, grid.unit
        self._least, self._most = -grid.back_ratings / self._unit, grid.ratings / self._unit
        self._mismatches = np.where(grid.is_dc, np.inf, 0.0)
        self._opened = np.zeros(branches, np.bool_)
        loads, ends, one = grid.loads / self._unit, incidence(grid), sparse.eye_array(buses)
        laws = sparse.diags_array(grid.reactances)
        matrix = sparse.block_array([[laws, None, None, -ends], [-ends.T, one, one, None]], format="csr")
        lower = np.concatenate([self._least, np.zeros(2 * buses), np.full(buses, -np.inf)])
        upper = np.concatenate([self._most, grid.supplies / self._unit, loads, np.full(buses, np.inf)])
        sides = np.append(-self._mismatches, loads), np.append(self._mismatches, loads)
        self._shed = np.arange(branches + buses, branches + 2 * buses, dtype=np.int32)

        self._highs = highs = highspy.Highs()
        options: dict[str, bool | float | str] = {
            "output_flag": False,
            "presolve": "off",
            "solver": "simplex",
            "small_matrix_value": 1e-12,
        }
        options |= {f"{side}_feasibility_tolerance": _SOLVER_TOLERANCE for side in ("primal", "dual")}
        options["simplex_dual_edge_weight_strategy"] = 1  # Devex: steepest edge is slow to set up after each change
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.addVars(len(lower), lower, upper)
        highs.changeColsCost(buses, self._shed, np.ones(buses))
        highs.addRows(branches + buses, *sides, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        self._optimise()
        self._intact = highs.getBasis()

    def solve(self, opened: Mask) -> Dispatch:
        """Return a dispatch that sheds the least with these branches open.

        It starts from the basis of the intact grid, so the answer does not depend on earlier calls.
        """
        highs, grid = self._highs, self._grid
        for branch in np.flatnonzero(opened != self._opened).tolist():
            if opened[branch]:
                highs.changeColBounds(branch, 0.0, 0.0)
                highs.changeRowBounds(branch, -np.inf, np.inf)
            else:
                highs.changeColBounds(branch, self._least[branch], self._most[branch])
                highs.changeRowBounds(branch, -self._mismatches[branch], self._mismatches[branch])
        self._opened = opened.copy()
        highs.clearSolver()
        highs.setBasis(self._intact)
        self._optimise()
        point = np.array(highs.getSolution().col_value) * self._unit
        shed_at = np.clip(point[self._shed], 0, grid.loads)
        return Dispatch(float(grid.rounded(shed_at.sum())), grid.rounded(shed_at), grid.rounded(point[: len(opened)]))

    def _optimise(self) -> None:
        highs, seconds, retried = self._highs, _SLICE_SECONDS, False
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if (ending := highs.getModelStatus().name) == "kOptimal":
                return
            if ending == "kTimeLimit":
                check_stop()
                seconds *= 1.2  # so that a start-up longer than one slice ends
            elif retried:
                raise CheckError(f"HiGHS ended the power flow as {ending}. Use reactances of a narrower range.")
            else:
                highs.clearSolver()  # numerical trouble usually lies in the old basis
                retried = True


def incidence(grid: Grid) -> "csr_array":
    """Return the matrix with a row for each branch: 1 at its tail and -1 at its head."""
    from scipy.sparse import csr_array

    count = len(grid.tails)
    places = np.tile(np.arange(count), 2), np.append(grid.tails, grid.heads)
    return csr_array((np.repeat([1.0, -1.0], count), places), shape=(count, len(grid.loads)))
