"""The search for the defence whose worst attack does the least damage."""

import math
import os
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bigame.analysis.attacks import AttackPool
from bigame.analysis.packing import EXPOSED, OPEN, PROTECTED, survey
from bigame.analysis.series import Plan, Search, Series
from bigame.core.arrays import Floats, Ints
from bigame.core.problem import Problem, with_rounding
from bigame.core.run import Progress
from bigame.core.settings import Settings

_OPENING_SHARE = 0.3  # of the time left, for each search of the greedy start
_HALVINGS = int(os.environ.get("HALV", 3))
_TRIES = int(os.environ.get("TRIES", 4))
_EARLY = int(os.environ.get("EARLY", 1))
_SWAP = int(os.environ.get("SWAP", 1))


class Defence(NamedTuple):
    protected: Plan
    attack: Plan  # the worst that is known against it
    damage: float  # of that attack
    ceiling: float  # no attack against it does more


class Node(NamedTuple):
    """The defences that extend `protected` by open elements."""

    protected: Plan
    state: np.ndarray
    hint: Plan  # an attack that is not stopped, and nearly bad enough
    rows: Ints  # those of the first `known` pooled attacks that reach `level` and may not be stopped yet
    known: int
    level: float


class DefenceSearch(Series):
    def __init__(self, problem: Problem, settings: Settings, costs: Floats, limit: float) -> None:
        super().__init__(replace(problem, fortified=np.zeros(len(costs), np.bool_)), settings)
        self.costs, self._capacity = costs, with_rounding(limit)
        self.floor = self.damage_of(Plan())  # no defence holds the damage below this
        self.best = self.unprotected = Defence(Plan(), Plan(), self.floor, math.inf)
        self._pool = AttackPool()
        self._pool.add(Plan(), self.floor)
        self._gains = {}

    def work(self) -> None:
        self._start_greedily()
        for halvings_left in range(_HALVINGS, -1, -1):
            goal = self._goal()
            if self.floor >= goal:
                break
            halfway = self.game.at_least((self.floor + goal) / 2)
            if not self._explore(min(halfway, goal) if halvings_left and halfway > self.floor else goal):
                return
        self._finish()

    def progress(self) -> Progress:
        return Progress(self.seconds, self.weight(self.best.ceiling), self.weight(self.floor))

    def _goal(self) -> float:
        ceiling = self.best.ceiling
        return self.game.at_least(ceiling - self.settings.gap * abs(ceiling) if ceiling < math.inf else ceiling)

    def _start_greedily(self) -> None:
        defence = self.best = self.unprotected = self._attack(Plan(), Plan(), share=_OPENING_SHARE)
        while not self.should_stop():
            room = self._room(defence.protected)
            choices = [element for element in defence.attack if self.costs[element] <= room]
            if not choices:
                return
            chosen = self.by_use(defence.attack, self.costs, choices)[-1]
            defence = self._attack(defence.protected | {chosen}, defence.attack - {chosen}, share=_OPENING_SHARE)
            self.best = defence

    def _explore(self, level: float) -> bool:
        pool, game = self._pool, self.game
        stack = [Node(Plan(), np.full(len(self.costs), OPEN, np.int8), Plan(), np.zeros(0, np.int64), 0, level)]
        while stack:
            if self.should_stop():
                return False
            node = stack.pop()
            self.counters["defences"] += 1
            rows = (
                np.concatenate([node.rows, pool.reaching(level, node.known)])
                if node.level == level
                else pool.reaching(level)
            )
            possible, rows = survey(pool.members, pool.starts, rows, node.state, self.costs, self._room(node.protected))
            if not possible:
                continue
            node = node._replace(rows=rows, known=len(pool), level=level)
            if not len(rows):
                hint = self._improvised(node.hint, node.protected, node.state, level)
                if self.damage_of(hint) >= level:
                    pool.add(hint, self.damage_of(hint))
                else:
                    found = self._attack(node.protected, hint, enough=level if _EARLY else math.inf)
                    if found.ceiling < self.best.ceiling:
                        self.best = found
                    level = (
                        min(level, self._goal())
                        if found.damage >= level
                        else min(game.at_least(found.damage), self._goal())
                    )
                stack.append(node)
                continue
            attack = pool.plans[rows[0]]
            choices = self.by_use(attack, self.costs, [element for element in attack if node.state[element] == OPEN])
            narrower = self._narrower(attack, choices, node, level)
            if narrower is not None:
                pool.add(narrower, self.damage_of(narrower))
                stack.append(node)
                continue
            stack += reversed(self._branches(node, attack, choices[::-1]))
        self.floor = max(self.floor, float(pool.damages[pool.reaching(level)].min()))
        return True

    def _narrower(self, attack, choices, node, level):
        for element in choices:
            self._gains[element] = self.damage_of(attack) - self.damage_of(attack - {element})
        for element in choices:
            if self.damage_of(attack - {element}) >= level:
                return attack - {element}
        if _SWAP and choices:
            rest = attack - {choices[0]}
            spare = sorted(
                (e for e in self._gains if node.state[e] == EXPOSED and e not in attack), key=self._gains.get
            )[::-1]
            for other in spare[:_SWAP]:
                plan = rest | {other}
                if self.damage_of(plan) >= level and self.problem.admits(self.mask(plan)):
                    return plan
        return None

    def _improvised(self, hint, protected, state, level):
        spare = sorted((e for e in self._gains if e not in protected and e not in hint), key=self._gains.get)[::-1]
        while True:
            plans = [hint | {e} for e in spare[:_TRIES] if e not in hint]
            plans = [p for p in plans if self.problem.admits(self.mask(p))]
            if not plans:
                return hint
            hint = max(plans, key=self.damage_of)

    def _branches(self, node: Node, attack: Plan, choices: list[int]) -> list[Node]:
        if not self.costs[choices[0]]:
            choices = choices[:1]  # protecting it costs nothing, and never harms
        branches = []
        for element in choices:
            state = node.state.copy()
            state[element], node.state[element] = PROTECTED, EXPOSED
            branches.append(node._replace(protected=node.protected | {element}, state=state, hint=attack - {element}))
        return branches

    def _finish(self) -> None:
        """Complete the searches that the greedy start cut short, and leave out what protects nothing."""
        for defence in {self.best, self.unprotected}:
            if not self.closes(defence.damage, defence.ceiling):
                found = self._attack(defence.protected, defence.attack)
                self.best = found if defence == self.best else self.best
                self.unprotected = found if defence == self.unprotected else self.unprotected
        if self.closes(self.best.ceiling, self.unprotected.ceiling):
            self.best = self.unprotected
        worse = self.game.above(self.best.ceiling)
        for element in sorted(self.best.protected, key=lambda element: (-self.costs[element], element)):
            fewer = self.best.protected - {element}
            if not self.should_stop() and self.damage_of(self._pool.worst_against(self.mask(fewer))) < worse:
                found = self._attack(fewer, self.best.attack, enough=worse)
                self.best = found if found.ceiling < worse else self.best

    def _attack(self, protected: Plan, hint: Plan, share: float = 1.0, enough: float = math.inf) -> Defence:
        mask = self.mask(protected)
        search = Search(self, replace(self.problem, fortified=mask if protected else None), share=share, gap=self.settings.gap, enough=enough)
        seed = max(hint, self._pool.worst_against(mask), key=self.damage_of)
        bound = self.best.ceiling if protected >= self.best.protected else self.unprotected.ceiling
        attack = self.search(search, seed, bound)
        self._pool.add(attack, search.damage)
        return Defence(protected, attack, search.damage, search.ceiling)

    def _room(self, protected: Plan) -> float:
        return self._capacity - math.fsum(self.costs[list(protected)].tolist())
