"""Asking a question of a game: the worst attack, the damage at every budget, and the best defence."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from bigame.analysis.curves import trace_curve
from bigame.analysis.fortification import find_defence
from bigame.analysis.front import CurveProgress
from bigame.analysis.series import budget_problem
from bigame.api.answers import Curve, Fortification, Result, answer_of
from bigame.engine.solve import solve_problem
from bigame.model.game import Game
from bigame.model.problem import Constraint, Problem
from bigame.model.run import Progress
from bigame.model.settings import Settings


def solve(
    game: Game,
    *,
    budget: float | None = None,
    target: float | None = None,
    constraints: Iterable[Constraint] = (),
    continuous: bool = False,
    method: str | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the plan that does the most damage within a budget, or the cheapest plan that reaches a target.

    The time limit, the gap, Ctrl-C and SIGTERM end the search early, with its best plan and a valid bound.

    Parameters
    ----------
    game : Game
        What `bigame.game` returned, or an instance of your own subclass of `bigame.plugin.Game`.
    budget : float, optional
        The most that the plan may cost. Give this or `target`, unless the input brings its own.
    target : float, optional
        The value to which the follower's optimum must be pushed: up if it minimises, and down if it maximises.
    constraints : iterable of Constraint, optional
        Further limits on the plan, such as a second resource. Those that the input brings hold too.
    continuous : bool, default False
        Allow hitting an element in part, for that part of its cost. Few games have this version.
    method : str, optional
        One of the methods that the command ``bigame games`` lists. The default is the best that fits the problem.
    backend : {"scip", "cbc"}, optional
        The MIP solver, for the methods that use one.
    time_limit : float, optional
        Stop after this many seconds.
    gap : float, default 0
        Stop once ``|bound - best| / max(|bound|, |best|)`` is at most this. The status is then "stopped", unless
        the plan is proven.
    threads : int, optional
        How many threads may search. The default is one for each core.
    seed : int, default 0
        The seed of the search's random choices.
    parameters : mapping of str to str, optional
        Choices for the method's own parameters, which ``bigame games`` lists.
    checkpoint : str or path, optional
        A file in which the search is saved as it goes, and from which the same call resumes.
    scheduler : str or distributed.Client, optional
        A running Dask cluster to search on.
    workers : int, optional
        Start a local Dask cluster of this many processes, and search on it.
    progress : callable, optional
        It is called with a `Progress` several times a second.

    Returns
    -------
    Result
        The plan, the follower's answer to it, and what is proven.

    Raises
    ------
    InputError
        If an argument is wrong, or if the method does not handle this problem.
    CheckError
        If the game's oracle contradicts itself, or what the method claims. One of the two then has a bug.

    Examples
    --------
    >>> import bigame
    >>> roads = [("A", "B", 4), ("A", "C", 3), ("C", "B", 3)]
    >>> game = bigame.game("shortest-path", roads, source="A", sink="B")
    >>> result = bigame.solve(game, budget=1)
    >>> result.status, result.plan, result.value
    ('optimal', (('A', 'B'),), 6.0)

    To make the trip longer than every route, the leader has to cut it off:

    >>> result = bigame.solve(game, target=7)
    >>> result.cost, result.value
    (2.0, None)
    """
    problem = Problem.pose(game, budget, target, constraints, continuous)
    settings = Settings(
        method, backend, time_limit, gap, threads, seed, parameters or {}, checkpoint, scheduler, workers
    )
    return answer_of(solve_problem(problem, settings, progress))


def curve(
    game: Game,
    *,
    budget: float | None = None,
    constraints: Iterable[Constraint] = (),
    method: str | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[CurveProgress], None] | None = None,
) -> Curve:
    """Find the most damage at every cost up to a budget.

    The time limit, the gap, Ctrl-C and SIGTERM end the search early, with the best plans found and a bound for each.

    Parameters
    ----------
    game : Game
        What `bigame.game` returned.
    budget : float, optional
        Where the curve ends. It is needed unless the input brings its own.
    constraints : iterable of Constraint, optional
        Further limits on every plan.
    method, backend : str, optional
        As in `solve`.
    time_limit : float, optional
        The seconds allowed for the whole curve.
    gap : float, default 0
        The relative gap allowed at each point.
    threads, seed, parameters, checkpoint : optional
        As in `solve`.
    progress : callable, optional
        It is called with a `CurveProgress` several times a second.

    Returns
    -------
    Curve
        One point for each cost at which more damage becomes possible.

    Raises
    ------
    InputError
        If an argument is wrong, or if the method does not handle this problem.
    CheckError
        If the game's oracle contradicts itself, or what the method claims.

    Examples
    --------
    >>> import bigame
    >>> pipes = [("well", "A", 5), ("A", "town", 4), ("well", "town", 2)]
    >>> game = bigame.game("max-flow", pipes, source="well", sink="town")
    >>> [(point.cost, point.value) for point in bigame.curve(game, budget=3).points]
    [(0.0, 6.0), (1.0, 2.0), (2.0, 0.0)]
    """
    settings = Settings(method, backend, time_limit, gap, threads, seed, parameters or {}, checkpoint)
    return answer_of(trace_curve(budget_problem(game, budget, constraints), settings, progress))


def fortify(
    game: Game,
    *,
    budget: float | None = None,
    defend: float,
    defence_cost: str | Mapping[Hashable, float] | ArrayLike = 1,
    constraints: Iterable[Constraint] = (),
    method: str | None = None,
    backend: str | None = None,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Fortification:
    """Choose the elements to protect, so that the worst attack on the others does the least damage.

    The time limit, the gap, Ctrl-C and SIGTERM end the search early, with the best defence found and valid bounds.

    Parameters
    ----------
    game : Game
        What `bigame.game` returned.
    budget : float, optional
        The most that the attacker can spend. It is needed unless the input brings its own.
    defend : float
        The most that the defender can spend.
    defence_cost : str, float, array or mapping, default 1
        What it costs to protect an element: a column's name, one number for all, one number each, or a mapping from
        labels to costs in which an element that is left out costs 1.
    constraints : iterable of Constraint, optional
        Further limits on the attacker.
    method, backend : str, optional
        How the attacker's problem is solved, as in `solve`.
    time_limit, gap, threads, seed, parameters, checkpoint, progress : optional
        As in `solve`, for the search as a whole.

    Returns
    -------
    Fortification
        The defence, and the worst attacks with and without it.

    Raises
    ------
    InputError
        If an argument is wrong, or if the method does not handle this problem.
    CheckError
        If the game's oracle contradicts itself, or what the method claims.

    Examples
    --------
    >>> import bigame
    >>> roads = [("A", "B", 4), ("A", "C", 3), ("C", "B", 3)]
    >>> answer = bigame.fortify(bigame.game("shortest-path", roads, source="A", sink="B"), budget=1, defend=1)
    >>> answer.protected, answer.unprotected_value, answer.value
    ((('A', 'B'),), 6.0, 4.0)
    """
    problem = budget_problem(game, budget, constraints)
    settings = Settings(method, backend, time_limit, gap, threads, seed, parameters or {}, checkpoint)
    return answer_of(find_defence(problem, settings, defend, defence_cost, progress))
