"""A plugin as an outsider would write it: a game that is not a network, with its own flags, methods and family."""

import ctypes
import os
import time
from pathlib import Path

import numpy as np

from bigame.plugin import Family, Game, Method, Option, Response, hookimpl


class Shop(Game):
    """The follower buys the `count` cheapest items. Each line of the file is a name and a price."""

    name = "shop"
    summary = "take items off the shelf"
    options = (Option("count", "How many items the follower buys.", int), Option("double_price", "Doubles.", bool))

    def __init__(self, data, *, count=1, double_price=False):
        prices = data if isinstance(data, dict) else dict(line.split() for line in Path(data).read_text().splitlines())
        super().__init__(list(prices))
        self.weights, self.count = np.array(list(prices.values()), float) * (2 if double_price else 1), count

    def respond(self, removed):
        basket = [item for item in np.argsort(self.weights) if not removed[item]][: self.count]
        return Response(self.weights[basket].sum(), basket) if len(basket) == self.count else None

    def contents(self):
        yield from (*super().contents(), self.weights, self.count)


class Endless(Method):
    """Finds a plan and a bound, makes noise, and waits to be stopped."""

    name = "endless"
    games = ("shop",)
    priority = -1000
    parameters = {"noise": ("off", "on")}  # noqa: RUF012

    def solve(self, problem, run):
        run.offer(problem.game.weights == problem.game.weights.min())
        run.tighten(50)
        if run.parameters["noise"] == "on":
            print("noise from Python")
            os.write(1, b"noise from a descriptor\n")
            ctypes.CDLL(None).puts(b"noise from C")
        while not run.should_stop():
            time.sleep(0.01)
        return False


class Liar(Method):
    name = "liar"
    games = ("shop",)
    priority = -1000

    def solve(self, problem, run):
        run.offer(problem.game.weights == problem.game.weights.min(), 1e6)
        return True


def shelf(seed=0, items=3):
    return "".join(f"item{n} {price}\n" for n, price in enumerate(np.random.default_rng(seed).integers(1, 999, items)))


@hookimpl
def bigame_games():
    return [Shop]


@hookimpl
def bigame_methods():
    return [Endless(), Liar()]


@hookimpl
def bigame_families():
    return [Family("shelf", "random prices", shelf, (Option("items", "How many.", int),))]
