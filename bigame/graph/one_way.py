"""The codes with which a column says that a row runs forwards, backwards or both ways."""

from collections.abc import Mapping
from enum import IntEnum

from bigame.graph.cells import NO, YES, members


class Way(IntEnum):
    """What a cell says of its row."""

    BACKWARDS = -1
    BOTH = 0
    FORWARDS = 1
    UNSAID = 2
    UNKNOWN = 3


Codes = Mapping[str, Way]  # by a cell's text in lower case

_EMPTY = dict.fromkeys(("", "none", "nan", "null"), Way.UNSAID)
CHANGING = ("reversible", "alternating")  # OpenStreetMap's streets that run one way at a time
TRAVEL_CODES: Codes = {
    **dict.fromkeys(("1", "1.0", "f", "ft", "ab", "forward", "forwards"), Way.FORWARDS),
    **dict.fromkeys(("-1", "-1.0", "t", "tf", "ba", "backward", "backwards", "reverse"), Way.BACKWARDS),
    **dict.fromkeys(("0", "0.0", "b", "both", "two-way", "two way", "twoway"), Way.BOTH),
    **_EMPTY,
}
DIRECTED_CODES: Codes = {**dict.fromkeys(YES, Way.FORWARDS), **dict.fromkeys(NO, Way.BOTH), **_EMPTY}
TWO_WAY_CODES: Codes = {**dict.fromkeys(YES, Way.BOTH), **dict.fromkeys(NO, Way.FORWARDS), **_EMPTY}
ONE_WAY_CODES: Codes = {**DIRECTED_CODES, **TRAVEL_CODES, **dict.fromkeys(CHANGING, Way.BOTH)}


def way_of(text: str, codes: Codes) -> Way:
    """Read a cell. A street that was merged from several lists their codes, and is one-way if any of them is."""
    text = text.strip().lower()
    if text in codes:
        return codes[text]
    ways = {codes.get(member, Way.UNKNOWN) for member in members(text)}
    if len(ways) > 1:
        ways -= {Way.BOTH, Way.UNSAID}
    return ways.pop() if len(ways) == 1 else Way.UNKNOWN
