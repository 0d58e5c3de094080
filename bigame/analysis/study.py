"""What a curve and a fortification have in common."""

from collections.abc import Iterable
from typing import Any

from bigame.analysis.series import Series
from bigame.model.game import Game
from bigame.model.provenance import Provenance
from bigame.model.records import Labels, intact_notices


def common_fields(series: Series, named: Iterable[int]) -> dict[str, Any]:
    """The fields of a `StudyRecord` whose plans hold the elements `named`."""
    game, problem = series.game, series.problem
    columns = [each.usage if isinstance(each.usage, str) else None for each in problem.constraints]
    baseline = series.weight(series.baseline)
    intact = intact_notices(game, baseline)
    return {
        "game": game.name,
        "budget": problem.budget,
        "baseline": baseline,
        "limits": tuple((column, limit) for column, (_, limit) in zip(columns, problem.side_rows, strict=False)),
        "method": series.method.name,
        "seconds": series.seconds,
        "counters": {name: int(count) for name, count in series.counters.items()},
        "instance": game,
        "notices": tuple(dict.fromkeys([*intact, *series.notices, *series.reported_doubts])),
        "provenance": Provenance.of(game, named=named),
    }


def labelled(game: Game, elements: Iterable[int]) -> Labels:
    return tuple(game.elements[element] for element in sorted(elements))
