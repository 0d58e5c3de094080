"""Choosing the rows of the input: those that `--where` asks for, and those in service."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from bigame.core.arrays import Mask
from bigame.core.errors import InputError, unknown_name
from bigame.core.notices import Correction
from bigame.formats.table import Table
from bigame.graph.cells import as_number, find_column, fold, members
from bigame.graph.network import Network
from bigame.graph.uses import EVERYBODY, listed_uses, uses_column

Where = str | Sequence[str] | None

_ALL = "all"
_SERVICE = {"inservice": True, "isinservice": True, "outofservice": False}  # and what a row in service says there
_STATE = re.compile(
    r"\w{0,12}status|(?:is)?(?:(?:in)?active|enabled|disabled|closed|open|operational|energi[sz]ed|abandoned)"
    r"|underconstruction|normallyopen|lifecycle"
)


def chosen_edges(network: Network, where: Where) -> Network:
    """Keep the rows that meet every condition, and all vertices."""
    kept, notices = _meeting(edge_cells(network), where)
    return network.with_edges(np.flatnonzero(kept)).with_notices(*notices) if notices else network


def in_service(network: Network, where: Where) -> Network:
    """Leave out the edges that are marked out of service, and point out other columns that look like a state."""
    named = named_columns(network, where)
    if _ALL in _conditions(where) and find_column(_ALL, network.edge_columns) is None:
        return network
    for name in [each for each in network.edge_columns if each not in named]:
        if fold(name) in _SERVICE and (kept := _serving(edge_cells(network), name)) is not None:
            if not kept.all():
                network = network.with_edges(np.flatnonzero(kept)).with_notices(
                    f"Rows left out, as {name} says that they are out of service: {(~kept).sum()} of {len(kept)}. "
                    "To keep them, give --where 'all'."
                )
        elif (fold(name) in _SERVICE or _STATE.fullmatch(fold(name))) and network.format != "epanet":
            states = list(dict.fromkeys(edge_cells(network).texts(name)))
            if len(states) > 1:
                network = network.with_notices(
                    f"Every row counts, whatever its {name} ({', '.join(repr(each[:20]) for each in states[:5])}). "
                    f"To keep some, give --where {f'{name}={(states[0] or states[1])[:20]}'!r}."
                )
    for name, cells in network.vertex_columns.items():
        if fold(name) in _SERVICE:
            network = _without_idle_vertices(network, Table({name: cells}), name)
    return network


def named_columns(network: Network, where: Where) -> set[str | None]:
    """The columns that the conditions speak of."""
    return {find_column(_parts(each)[0], network.edge_columns) for each in _conditions(where)}


def edge_cells(network: Network) -> Table:
    return Table(network.edge_columns, network.origin, network.lines, network.decimals.get("edges"))


def _without_idle_vertices(network: Network, table: Table, name: str) -> Network:
    live = _serving(table, name)
    if live is None or live.all():
        return network
    kept = live[network.tails] & live[network.heads]
    return network.with_edges(np.flatnonzero(kept)).with_notices(
        f"Vertices that {name} says are out of service: {(~live).sum()}. Their edges are left out: {(~kept).sum()}. "
        "To keep them, give --where 'all'."
    )


def _serving(table: Table, name: str) -> Mask | None:
    """An empty cell puts nothing out of service. None means that the column holds other words than yes and no."""
    with suppress(InputError):
        return (table.flags(name) == _SERVICE[fold(name)]) | np.array([not text for text in table.texts(name)], bool)
    return None


def _conditions(where: Where) -> list[str]:
    conditions = [] if where is None else [where] if isinstance(where, str) else where
    if not isinstance(conditions, Sequence) or not all(isinstance(each, str) for each in conditions):
        raise InputError(f"--where is {where!r}. Give 'COL', 'COL=VALUE' or 'COL!=VALUE'.")
    return list(conditions)


def _parts(condition: str) -> tuple[str, str, str]:
    parts = re.fullmatch(r"(?s)(.+?)\s*(!=|==?)\s*(.*)", condition)
    return (parts[1], parts[2], parts[3]) if parts else (condition, "", "")


def _meeting(table: Table, where: Where) -> tuple[Mask, list[str]]:
    conditions = [each for each in _conditions(where) if each != _ALL or _ALL in table]
    if not conditions:
        return np.ones(len(table), np.bool_), []
    kept, notices = np.ones(len(table), np.bool_), list[str]()
    for condition in conditions:
        name, relation, values = _parts(condition)
        if not relation:
            kept &= table.flags(name)
            continue
        holding = _holding(table, name, values, notices)
        if not holding.any() and not all(isinstance(_key(value), float) for value in values.split(",")):
            slip = unknown_name(f"{table.name(name)} called", values, dict.fromkeys(table.texts(name)), table.origin)
            if relation != "!=":
                raise slip
            notices.append(f"The condition {condition!r} leaves nothing out. {slip}")
        kept &= ~holding if relation == "!=" else holding
    listed = " and ".join(map(repr, conditions))
    if not kept.any():
        raise InputError(f"{table.origin}: no row meets {listed}. Change --where.")
    return kept, [f"Rows that meet {listed}, which alone are read: {kept.sum()} of {len(kept)}.", *notices]


def _holding(table: Table, name: str, listed: str, notices: list[str]) -> Mask:
    """The rows that hold one of the values, in any letter case: as their cell, or in the list that it is."""
    texts, column = table.texts(name), table.name(name)
    distinct = set(texts)
    wanted = set(map(_key, [listed] if listed in distinct else listed.split(",")))
    equal = {text for text in distinct if _key(text) in wanted}
    if column == uses_column(table.names):
        listing = {text for text in distinct if (wanted | {EVERYBODY}) & set(map(_key, listed_uses(text, column)))}
    else:
        listing = {text for text in distinct if wanted & set(map(_key, members(text)))}
    if listing := listing - equal:
        count = sum(text in listing for text in texts)
        notices.append(Correction(f"Rows whose {column} has {listed!r} among several values, and so matches: {count}."))
    return np.array([text in equal or text in listing for text in texts], np.bool_)


def _key(text: str) -> str | float:
    """What 1, 1.0, yes and TRUE have in common."""
    text = text.strip().casefold()
    number = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}.get(text, as_number(text))
    return text if number != number or abs(number) >= 2**53 else number
