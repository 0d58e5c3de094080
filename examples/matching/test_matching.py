from bigame_matching import MatchingGame

from bigame.testing import check_game


def test_conforms() -> None:
    check_game(MatchingGame, max_edges=7)
