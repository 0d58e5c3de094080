"""One question: is there a plan within the allowance that leaves no clique heavier than a limit?"""

import math

import numpy as np

from bigame.plugin import Floats, Ints, Mask, Run
from bigame_cliques.descent.pool import Pool
from bigame_cliques.game import CliqueGame
from bigame_cliques.graph import renamed, weigh
from bigame_cliques.oracle import Effort, heavy_cliques
from bigame_cliques.vitality import Vitality

_BATCH_ENTRIES = 200_000


class Level:
    """Its *columns* are the units that can matter at this limit. A column that cannot be removed costs infinity."""

    def __init__(self, run: Run, game: CliqueGame, limit: float, known: list[Ints]) -> None:
        self.run, self.game, self.limit = run, game, limit
        self.reached = False  # whether such a plan has been found
        self.likely = False  # whether the exact search ran out of `nodes` on the last plan, with no fault found
        self.nodes = math.inf
        self.exact_seconds = 0.0
        self._named = graph = game.graph.reduced(limit, game.link_count)
        self._units = graph.names
        if game.by_links:
            self._units, links = np.unique(graph.links, return_inverse=True)
            graph = graph._replace(links=links)
        self.vitality = Vitality(graph, limit, game.by_links)
        costs = np.where(run.problem.removable, game.costs, np.inf)
        self.costs: Floats = np.bincount(game.units, costs, game.unit_count).astype(np.float64)[self._units]
        size = len(run.memory["baseline"].structure)
        self.batch = max(2, _BATCH_ENTRIES // max(1, size * size // 2 if game.by_links else size))  # cliques at a time

        self.random = np.random.default_rng(run.settings.seed)
        self.pool = Pool(self.vitality)
        for cliques in known:
            self.pool.add(self._local(cliques[weigh(game.scaled, cliques) > limit]))

    def incumbent(self) -> Mask:
        """The columns of the best plan so far."""
        plan = self.run.plan
        return np.zeros(len(self.costs), np.bool_) if plan is None else self.game.gone(plan != 0)[self._units]

    def cliques(self) -> list[Ints]:
        return [renamed(self._named.names, batch) for batch in self.pool.batches]

    def separate(self, point: Floats, effort: int) -> int:
        """Add rows that `point` violates to the pool, and count them. The tabu search makes about `effort` moves."""
        pool, random = self.pool, self.random
        graph = self.vitality.graph
        moves = min(100, 2 * graph.size)
        count = max(2, min(effort // max(moves, 1), 4 * graph.size))
        if not graph.size:
            return 0
        known = [pool.batches[index] for index in random.integers(len(pool.batches), size=8)] if pool.batches else []
        starts = np.full((count, max((batch.shape[1] for batch in known), default=1)), -1)
        starts[:, 0] = random.integers(graph.size, size=count)
        for place, batch in enumerate(known):
            chosen = starts[2 * place :: 2 * len(known)][: len(batch)]
            chosen[:, : batch.shape[1]] = batch[random.integers(len(batch), size=len(chosen))]
        quota = min(self.batch, 50 + graph.size // 10)
        return pool.add(self.vitality.violated(point, starts, moves, quota, int(random.integers(2**31))))

    def examine(self, columns: Mask) -> None:
        """Offer a plan if the exact search confirms it, and otherwise add cliques that survive it to the pool."""
        run, game, graph, pool = self.run, self.game, self._named, self.pool
        gone = np.zeros(game.unit_count, np.bool_)
        gone[self._units[columns]] = True
        plan = gone[game.units]
        run.counters["exact searches"] += 1
        effort = Effort(min(self.batch, 50 + graph.size // 4), self.nodes, run.stop_flag, run.settings.thread_count)
        cliques, started = None, run.seconds
        if 2 * len(graph.links) < len(game.graph.links):  # the reduced graph shows a failure much sooner
            cliques = heavy_cliques(game.surviving(graph, gone), self.limit, self.limit, effort)
        if cliques is None or not len(cliques):
            cliques = game.search(plan, self.limit, effort)
        self.exact_seconds += run.seconds - started
        self.likely = cliques is None
        if cliques is None:
            return
        if weigh(game.scaled, cliques).max(initial=0) <= self.limit:
            self.reached = True
            if run.offer(plan):
                game.suspects = self.cliques()
        elif not pool.add(self.vitality.lifted(self._local(cliques), columns.astype(np.float64))):
            pool.add(self._local(cliques))

    def _local(self, cliques: Ints) -> Ints:
        return np.where(cliques >= 0, np.searchsorted(self._named.names, cliques), -1)
