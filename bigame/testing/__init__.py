"""Testing games and methods against brute force. Needs the extra `testing` (hypothesis and pytest)."""

from bigame.testing.agreement import check_method, check_result, solve_problem
from bigame.testing.conformance import check_game
from bigame.testing.enumeration import allowed_plans, brute_force
from bigame.testing.separators import check_separator
from bigame.testing.strategies import games, networks, numbers, problems
from bigame.testing.trees import check_tree

__all__ = [
    "allowed_plans",
    "brute_force",
    "check_game",
    "check_method",
    "check_result",
    "check_separator",
    "check_tree",
    "games",
    "networks",
    "numbers",
    "problems",
    "solve_problem",
]
