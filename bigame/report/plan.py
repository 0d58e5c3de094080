"""A result's plan as a table."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from bigame.core.words import EDGE_NOUNS
from bigame.model.provenance import Provenance
from bigame.model.records import ResultRecord

_NAMED_ENDS = {"from": "from_name", "to": "to_name"}


def plan_columns(result: ResultRecord) -> dict[str, Sequence[Any]]:
    about = result.provenance
    columns = label_columns(result.plan, about) | about.plan_numbers
    if result.levels is not None:
        columns["level"] = result.levels
    for place, resource in enumerate(result.resources, start=1):
        if resource.column is not None:
            name = f"{resource.column} (resource {place})" if resource.column in columns else resource.column
            columns[name] = resource.amounts
    return columns | _named_ends(columns, about)


def plan_rows(result: ResultRecord) -> list[dict[str, Any]]:
    columns = plan_columns(result)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def shown_rows(result: ResultRecord) -> list[dict[str, Any]]:
    """The same for people to read, with the ends' names in place of their bare labels."""
    rows = plan_rows(result)
    for row in rows:
        for end, named in _NAMED_ENDS.items():
            if named in row:
                row[end] = row.pop(named)
    return rows


def label_columns(labels: Sequence[Hashable], about: Provenance) -> dict[str, Sequence[Any]]:
    """The labels, and the input's own names if it has any for them."""
    names = [about.names.get(label, "") for label in labels]
    return _split(labels, about.element) | ({"name": names} if any(names) else {})


def _named_ends(columns: Mapping[str, Sequence[Any]], about: Provenance) -> dict[str, Sequence[Any]]:
    """Name the ends as the list of who is hurt does, such as `Mill Lane [2]`, if the input has names for them."""
    if not any(label in about.names for end in _NAMED_ENDS for label in columns.get(end, ())):
        return {}
    return {named: [about.name(label, "vertex") for label in columns[end]] for end, named in _NAMED_ENDS.items()}


def _split(labels: Sequence[Hashable], noun: str) -> dict[str, Sequence[Any]]:
    """Split edges into `from`, `to` and, where some are parallel, `key`. Other elements take one column."""
    edges = [label for label in labels if isinstance(label, tuple) and len(label) in (2, 3)]
    if noun not in EDGE_NOUNS or len(edges) < len(labels):
        return {noun: labels}
    names = ("from", "to", "key")[: min(map(len, edges), default=2)]
    return {name: [edge[place] for edge in edges] for place, name in enumerate(names)}
