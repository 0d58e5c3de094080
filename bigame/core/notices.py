"""The notices that mark where an input is read otherwise than by the first releases."""

from collections.abc import Mapping
from typing import Any, Self


class Correction(str):
    """A notice about a rule of reading that the first releases lacked, and that changed the model of this input.

    It is a notice like any other. `verify` also quotes it to explain why an answer of such a release does not fit.

    Parameters
    ----------
    text : str
        Whole sentences for the user.
    undo : mapping, optional
        The options that bring the earlier reading back, where that is a model in its own right.
    """

    undo: Mapping[str, Any]

    def __new__(cls, text: str, undo: Mapping[str, Any] | None = None) -> Self:
        notice = super().__new__(cls, text)
        notice.undo = dict(undo or {})
        return notice
