"""Answers that were saved before a rule of reading was corrected."""

from typing import Any

from bigame.core.notices import Correction
from bigame.model.game import Game
from bigame.model.provenance import READING, Provenance


def corrections(game: Game, about: Provenance) -> list[Correction]:
    """The rules that changed this game's input, and that the answer's release did not have."""
    return [each for each in game.notices if isinstance(each, Correction)] if about.reading < READING else []


def earlier_options(game: Game, about: Provenance) -> dict[str, Any]:
    """The options that bring the answer's reading back, as far as there are any."""
    return {name: value for each in corrections(game, about) for name, value in each.undo.items()}


def changed_reading(game: Game, about: Provenance) -> str | None:
    """Explain why an unchanged file may no longer give the game that was solved."""
    if not (found := corrections(game, about)):
        return None
    return (
        "The answer was saved by an earlier release, which read this input by other rules. If the file is unchanged, "
        "only that corrected reading makes the checks fail, and the stored plan answers another question. Solve "
        f"again. These rules are new: {' '.join(dict.fromkeys(found))}"
    )
