"""The base of games on networks: it turns columns and rules into validated arrays."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from inspect import signature
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from bigame.core.arrays import Floats, Ints, Mask
from bigame.core.errors import InputError
from bigame.core.options import Option
from bigame.formats import READ_FLAGS, READ_OPTIONS, read
from bigame.graph import links, stars
from bigame.graph.cells import find_column
from bigame.graph.edges import Directions, EdgeLabels, part_labels
from bigame.graph.network import Kind, Network
from bigame.graph.places import locate
from bigame.graph.reachability import Reachability
from bigame.model.game import Game, Response
from bigame.model.network_columns import Numbers, described, read_flags, read_numbers

Places = Hashable | list[Hashable] | None
_LATER_OPTIONS = ("split", "patterns", "hours", "snapshot")


class NetworkGame(Game):
    """A game whose leader removes edges or vertices. A subclass sets the class attributes and writes `respond`.

    Parameters
    ----------
    network : Network
        What `bigame.read` returned.
    weight, cost, increase : str, float or array, optional
        Each is a column's name, one number for all, or one number for each row of the input. Weights and costs
        default to the input's own, and else to 1. With an `increase`, a hit element stays and weighs that much more.
        A cost of inf cannot be paid. A weight of inf means no link, or no limit where `allows_unlimited` is set.
    missing : float, optional
        The weight of a row whose cell is empty.
    protect, attackable : str or array of bool, optional
        The elements that cannot be hit, and the only ones that can.
    both_ways : bool
        Make the two directions of a street one element. One-way streets stay one-way.
    keep_connected : bool
        Allow only plans that split no part of the network. This includes `keep_reachable`.
    keep_reachable : bool
        Allow only plans that cut none of the `journeys` off.
    source, sink : label or list of labels, optional
        The terminals, by label or by coordinates (see `locate`). The default is those that the input marks.

    Attributes
    ----------
    removes, weighs : {"edges", "vertices"}
        Class attributes, as are the next two entries: what the leader removes, and what carries the weights.
        `Response.structure` lists the latter.
    additive, allows_increase, allows_negative, allows_unlimited : bool
        Whether a structure's weight is always a sum of weights and increases; whether there is a partial version;
        whether weights may be negative; and whether they are capacities, which may be infinite.
    follows_direction, follows_links, joins_links, has_terminals, several_terminals : bool
        Whether arcs keep their direction; whether the oracle reads `directions`, so that an element may have several
        arcs; whether all arcs between two vertices are always one element; whether there is a source and a sink; and
        whether there may be several of each.
    penalises_cut_off : bool
        Whether the harm to a party of `impacts` that is cut off is a penalty, which summaries then state apart.
    joins_stars : bool
        A class attribute: whether the arms of a star, such as a three-winding transformer, are one element. The oracle
        must then read `directions`.
    network : Network
        The network that is played on. It has no loops, and one row for each edge, arc or link: its lightest.
    vertex_count : int
    tails, heads : array of int
        The ends of those rows.
    directed, joined : bool
        Whether directions count, and whether a row may stand for several arcs.
    weights : array of float
    increases : array of float or None
        None unless interdiction is partial.
    sources, sinks : array of int
        The terminals. `source` and `sink` are the first of each, or -1.

    Raises
    ------
    InputError
        If a column, a number or a vertex is wrong, or if the game has no such rule.
    """

    removes: ClassVar[Kind] = "edges"
    weighs: ClassVar[Kind] = "edges"
    additive: ClassVar[bool] = False
    follows_direction: ClassVar[bool] = False
    follows_links: ClassVar[bool] = False
    joins_links: ClassVar[bool] = False
    joins_stars: ClassVar[bool] = False
    has_terminals: ClassVar[bool] = False
    several_terminals: ClassVar[bool] = False
    allows_increase: ClassVar[bool] = False
    allows_negative: ClassVar[bool] = True
    allows_unlimited: ClassVar[bool] = False
    penalises_cut_off: ClassVar[bool] = False

    def __init__(
        self,
        network: Network,
        *,
        weight: Numbers = None,
        cost: Numbers = None,
        increase: Numbers = None,
        missing: float | None = None,
        protect: Numbers = None,
        attackable: Numbers = None,
        both_ways: bool = False,
        keep_connected: bool = False,
        keep_reachable: bool = False,
        source: Places = None,
        sink: Places = None,
    ) -> None:
        self._check_rules(increase, both_ways, keep_connected, keep_reachable)
        if weight is None:
            weight = network.weight_column if self.weighs == "edges" else network.vertex_weight_column
        if cost is None and self.removes == "edges":
            cost = network.cost_column
        self._given_network, self.vertex_count, notices = network, len(network.labels), list(network.notices)
        weights = self._read_weights(weight, missing, notices)
        self._row_weights = weights if self.weighs == "edges" else np.zeros(len(network.tails))
        self._make_elements(both_ways, notices)
        self.tails, self.heads, self.directed = self.network.tails, self.network.heads, self.network.directed
        self.weights: Floats = weights[self._rows] if self.weighs == "edges" else weights

        costs = self._element_numbers("cost", cost, notices, infinite=True)
        self.increases: Floats | None = None
        if increase is not None:
            self.increases = self._element_numbers("increase", increase, notices, infinite=self.allows_unlimited)
        barred = read_flags(network, self.removes, "protect", protect, default=False)
        barred |= ~read_flags(network, self.removes, "attackable", attackable, default=True)
        protected = self._largest(barred) if self.removes == "edges" else barred
        self._place_terminals(source, sink, notices)
        if self.removes == "vertices":
            protected[self.sources] = protected[self.sinks] = True

        # A hit edge that stays splits nothing. Directions and zones can cut a journey off in a part that is whole.
        self.keep_connected = keep_connected and increase is None
        implied = keep_connected and self._has_journeys() and (self.directed or network.passable is not None)
        self.keep_reachable = (keep_reachable or implied) and increase is None

        self._labels = {"edges": EdgeLabels(self.network), "vertices": network.labels}
        terms = self.weights if self.increases is None else np.concatenate([self.weights, self.increases])
        if self.joined and self.weighs == "edges":
            terms = np.concatenate([terms, self.directions.weights])
        super().__init__(self._labels[self.removes], costs, protected=protected, terms=terms if self.additive else None)
        if increase is not None:
            self.features ^= {"total", "partial"}
        if self.keep_connected or self.keep_reachable:
            self.features.add("keep-connected")
        self.budget, self.target = network.budget, network.target
        self.notices += notices + network.column_notices(self.weighs, weight, cost, increase, protect, attackable)
        self.columns = {"weight": described(weight), "cost": described(cost)}
        if increase is not None:
            self.columns["increase"] = described(increase)

    @classmethod
    def shared_options(cls) -> Iterable[Option]:
        """Return the options that this game has as a network game.

        Returns
        -------
        iterable of Option
            Those that its class attributes allow, and those of `bigame.read`. A subclass may leave some out.
        """
        several, again = cls.several_terminals, " Repeat it for several." * cls.several_terminals
        weight = "The column of weights (default: the file's own, else 1)" + ", or `distance`" * (cls.weighs == "edges")
        offered = {
            Option("cost", "The column of removal costs (default: 1 each).", metavar="COL"): True,
            Option("weight", f"{weight}.", metavar="COL"): True,
            Option("missing", "The weight where a cell is empty, such as 0 or inf.", float, metavar="X"): True,
            Option("source", f"Where the follower starts: a vertex, or X,Y.{again}", metavar="S", repeats=several): (
                cls.has_terminals
            ),
            Option("sink", f"Where it ends.{again}", metavar="T", repeats=several): cls.has_terminals,
            Option("increase", "A hit element stays, and weighs this much more.", float | str, metavar="D|COL"): (
                cls.allows_increase
            ),
            Option("protect", "A yes/no column of elements that cannot be hit.", metavar="COL"): True,
            Option("attackable", "A yes/no column of the only elements that can be hit.", metavar="COL"): True,
            Option("both_ways", "Hit both directions of a street at one cost. One-way streets stay so.", bool): (
                cls._offers_both_ways()
            ),
            Option("keep_connected", "Allow only plans that split no part of the network.", bool): (
                cls.removes == "edges"
            ),
            Option("keep_reachable", "Allow only plans that cut no destination off.", bool): cls._has_journeys(),
        }
        return [*(option for option, applies in offered.items() if applies), *READ_FLAGS]

    @classmethod
    def load(cls, data: Any, **options: Any) -> Self:
        """Build the game from a file's path or from Python data.

        Parameters
        ----------
        data : path or Python data
            Anything that `bigame.read` takes.
        **options
            The options of `bigame.read` and of the game.

        Returns
        -------
        NetworkGame

        Raises
        ------
        InputError
            If the data cannot be read, or does not fit the game.
        """
        # A game may have had an option of its own under a name that the readers took up later.
        own = {option.name for option in cls.options if option not in READ_FLAGS} | set(signature(cls).parameters)
        names = [name for name in READ_OPTIONS if name in options and not (name in _LATER_OPTIONS and name in own)]
        reading = {name: options.pop(name) for name in names}
        return cls(read(data, **reading), **options)

    @cached_property
    def directions(self) -> Directions:
        """Every way in which an edge, an arc or a link can be travelled."""
        given, rows = self._given_network, self._played if self.joined else self._rows
        ends, edges = (given.tails[rows], given.heads[rows]), self._element_of[rows]
        back = np.full(len(rows), not self.directed)
        if self.directed and given.one_way is not None:
            back = ~given.one_way[rows]
        tails, heads = np.append(ends[0], ends[1][back]), np.append(ends[1], ends[0][back])
        edges, rows = np.append(edges, edges[back]), np.append(rows, rows[back])
        return Directions(tails, heads, self._row_weights[rows], edges, rows)

    @cached_property
    def passable(self) -> Mask:
        """The vertices that a route may pass through."""
        return np.ones(self.vertex_count, np.bool_) if self.network.passable is None else self.network.passable

    def direction_numbers(self, given: Numbers, role: str, unlimited: bool = False) -> Floats:
        """Read one more number for each of the `directions`, such as its capacity.

        Parameters
        ----------
        given : str, float or array
            An edge column's name, one number for all, or one number for each row of the input.
        role : str
            What error messages call the number.
        unlimited : bool
            Whether it may be inf. An empty cell then means inf too.

        Returns
        -------
        array of float

        Raises
        ------
        InputError
            If a number is missing or negative.
        """
        return self._more_numbers("edges", given, role, unlimited)[self.directions.rows]

    def vertex_numbers(self, given: Numbers, role: str, unlimited: bool = False) -> Floats:
        """Read one more number for each vertex, such as its demand.

        Parameters
        ----------
        given : str, float or array
            A vertex column's name, one number for all, or one number each.
        role : str
            What error messages call the number.
        unlimited : bool
            Whether it may be inf. An empty cell then means inf too.

        Returns
        -------
        array of float

        Raises
        ------
        InputError
            If a number is missing or negative.
        """
        return self._more_numbers("vertices", given, role, unlimited)

    def journeys(self) -> Iterable[tuple[Ints, Ints]]:
        """Say what `keep_reachable` keeps. A game without terminals gets that option by overriding this.

        Returns
        -------
        iterable of (array of int, array of int)
            Pairs of starts and ends. Each end that one of the starts reaches now must stay within their reach.
        """
        return [(self.sources, self.sinks)]

    def forbids(self, removed: Mask) -> Ints | None:
        cut = self.minimal_cut(removed) if self.keep_connected else None
        return self._reachability.cut(removed) if cut is None and self.keep_reachable else cut

    def minimal_cut(self, removed: Mask) -> Ints | None:
        """Find why a plan splits the network, ignoring direction.

        Parameters
        ----------
        removed : array of bool
            The removed edges.

        Returns
        -------
        array of int or None
            Removed edges that split a part and are all needed for that, or None if no part is split.
        """
        network, elements = self._connections
        tails, heads = network.tails, network.heads
        parts = part_labels(network, ~removed[elements])
        split = np.flatnonzero(parts[tails] != parts[heads])
        if not len(split):
            return None
        # Put back all that lies beyond one split edge: the boundary of what it then reaches is a minimal cut.
        near = parts == parts[tails[split[0]]]
        parts = part_labels(network, ~near[tails] & ~near[heads])
        far = parts == parts[heads[split[0]]]
        return np.unique(elements[far[tails] != far[heads]])

    def label(self, response: Response) -> tuple[Hashable, ...]:
        return tuple(self._labels[self.weighs][item] for item in response.structure.tolist())

    def details(self) -> Mapping[str, Floats]:
        numbers = {"weight": self.weights if self.weighs == self.removes else None, "increase": self.increases}
        return {name: values for name, values in numbers.items() if values is not None}

    def numbers(self, column: str) -> Floats:
        return self._element_numbers("resource", column, [])

    def index(self, label: Hashable) -> int:
        if self.removes == "edges" and isinstance(label, tuple) and label not in self._indices:
            label = self._other_labels.get(label, label)
        return super().index(label)

    def contents(self) -> Iterable[Any]:
        yield from (self.name, [str(label) for label in self.network.labels], self.tails, self.heads, self.directed)
        yield from (self.weights, self.increases, self.costs, self.protected, self.passable)
        yield from (self.source, self.sink, self.keep_connected)
        # The rest counts only where it is used, so that the fingerprints in older files still hold.
        if self.joined:
            yield from self.directions[:4]
        if len(self.sources) > 1 or len(self.sinks) > 1:
            yield from (self.sources, self.sinks)
        if self.keep_reachable and not self.keep_connected:
            yield "keep-reachable"

    @classmethod
    def _has_journeys(cls) -> bool:
        return cls.has_terminals or cls.journeys is not NetworkGame.journeys

    @classmethod
    def _offers_both_ways(cls) -> bool:
        return cls.follows_direction and (cls.follows_links or cls.joins_links) and cls.removes == "edges"

    def _check_rules(self, increase: Numbers, both_ways: bool, keep_connected: bool, keep_reachable: bool) -> None:
        if increase is not None and not self.allows_increase:
            raise InputError(f"{self.name} has no partial interdiction. Leave out --increase.")
        if keep_connected and self.removes == "vertices":
            raise InputError(f"{self.name} removes vertices, and --keep-connected is a rule for edges. Leave it out.")
        if keep_reachable and not self._has_journeys():
            raise InputError(f"{self.name} has no destinations to keep reachable. Leave out --keep-reachable.")
        if both_ways and not self._offers_both_ways():
            raise InputError(f"{self.name} has no streets whose directions could be joined. Leave out --both-ways.")

    def _read_weights(self, weight: Numbers, missing: float | None, notices: list[str]) -> Floats:
        network = self._given_network
        if missing is not None and (not isinstance(missing, Real) or math.isnan(missing)):
            raise InputError(f"--missing is {missing!r}. Give a number, or inf.")
        infinite = self.allows_unlimited or (self.weighs == "edges" and not self.maximises)
        column = find_column(weight, network.edge_columns) if isinstance(weight, str) else None
        unlimited = (
            self.allows_unlimited and missing is None and column is not None and column == network.capacity_column
        )
        weights = read_numbers(
            network,
            self.weighs,
            "weight",
            weight,
            negative=self.allows_negative,
            infinite=infinite,
            missing=math.inf if unlimited else missing,
        )
        if unlimited and (count := np.isinf(weights).sum()):
            notices.append(f"Edges without a limit, as their {column} is empty or inf: {count}.")
        if network.shares is not None and column is not None and self.weighs == "edges" and not self.allows_unlimited:
            weights = weights * network.shares  # a capacity holds for each piece, but a time is divided among them
        return weights

    def _make_elements(self, both_ways: bool, notices: list[str]) -> None:
        """Leave out loops and absent links, and let one row stand for all that are hit together."""
        network, weights = self._given_network, self._row_weights
        loops, absent = network.tails == network.heads, np.isinf(weights) & (not self.allows_unlimited)
        notices += [f"Loops ignored: {loops.sum()}."] * bool(loops.any())
        notices += [f"Rows ignored, as a weight of inf means no link: {absent.sum()}."] * bool(absent.any())
        rows = self._played = np.flatnonzero(~loops & ~absent)
        if len(rows) < len(weights):
            network, weights = network.with_edges(rows), weights[rows]

        merging = network.directed and not self.follows_direction
        self.joined = not merging and (self.joins_links or (both_ways and network.directed))
        mixed = self._follows_one_way_edges(network, notices)
        chosen = places = np.arange(len(rows))
        if merging:
            chosen = links.opposite_arcs(network, weights)
            notices.append(
                f"Directions ignored. Pairs of opposite arcs merged into one edge: {(chosen != places).sum()}; "
                "each takes the columns of its lighter arc, and is protected if either arc is."
            )
        elif self.joins_links:
            chosen = links.vertex_pairs(network, weights)
        elif self.joined:
            chosen = links.streets(network, weights)
            pairs = (chosen != places).sum()
            notices.append(f"Two-way streets, each one element: {pairs}. One-way: {len(rows) - 2 * pairs}.")
        elif network.directed and self._offers_both_ways() and links.declares_two_way(network):
            notices.append(
                "Each direction of a street is an element of its own. To hit both at once, give --both-ways."
            )

        joined_stars = self._joined_stars(network, notices)
        if joined_stars:
            chosen, self.joined = chosen.copy(), True
            for arms in joined_stars:
                chosen[arms] = arms[0]

        kept = np.flatnonzero(chosen == places)
        self._star_walks = {int(kept.searchsorted(arms[0])): stars.walk_around(network, arms) for arms in joined_stars}
        self._rows, self._element_of = rows[kept], np.full(len(self._row_weights), -1)
        self._element_of[rows] = np.searchsorted(kept, chosen)
        played = network if len(kept) == len(rows) else network.with_edges(kept)
        keys = None if merging or self.joins_links else played.keys  # the keys of the two directions could clash
        self.joined |= mixed  # a two-way edge among one-way ones is one element with two arcs
        directed = mixed or (network.directed and not merging)
        self.network = replace(played, directed=directed, keys=keys, notices=tuple(notices))

    def _joined_stars(self, network: Network, notices: list[str]) -> list[Ints]:
        """The rows of each star that is one element."""
        found = stars.arms_by_star(network)
        if self.joins_stars and not network.directed:
            return found
        if found and self.removes == "edges":
            notices.append(f"Three-winding transformers whose arms are hit one by one in this game: {len(found)}.")
        return []

    def _follows_one_way_edges(self, network: Network, notices: list[str]) -> bool:
        """Whether the network is undirected but for some edges, and the game can respect those."""
        if network.one_way is None or not network.one_way.any():
            return False
        if self.follows_direction and (self.follows_links or self.joins_links):
            return True
        notices.append(f"One-way edges, which count in both directions in {self.name}: {network.one_way.sum()}.")
        return False

    def _element_numbers(self, role: str, given: Numbers, notices: list[str], infinite: bool = False) -> Floats:
        numbers = read_numbers(self._given_network, self.removes, role, given, infinite=infinite)
        if self.removes == "vertices":
            return numbers
        if not self.joined:
            return np.where(self._largest(np.isinf(numbers)), np.inf, numbers[self._rows])
        largest = self._largest(numbers)
        if uneven := (largest != -self._largest(-numbers)).sum():
            notices.append(f"Links whose arcs differ in their {role}, and which take the largest: {uneven}.")
        return largest

    def _largest(self, values: np.ndarray) -> np.ndarray:
        """For each edge, arc or link, the largest of its rows' values."""
        largest = values[self._rows]
        if len(self._rows) < len(self._played):
            np.maximum.at(largest, self._element_of[self._played], values[self._played])
        return largest

    def _more_numbers(self, kind: Kind, given: Numbers, role: str, unlimited: bool) -> Floats:
        missing = math.inf if unlimited else None
        return read_numbers(self._given_network, kind, role, given, infinite=unlimited, missing=missing)

    def _place_terminals(self, source: Places, sink: Places, notices: list[str]) -> None:
        self.sources = self.sinks = np.zeros(0, np.int64)
        self.source = self.sink = -1
        if not self.has_terminals:
            if source is not None or sink is not None:
                raise InputError(f"{self.name} has no source or sink. Leave out --source and --sink.")
            return
        network = self.network
        self.sources = self._located("source", network.source if source is None else source, notices)
        self.sinks = self._located("sink", network.sink if sink is None else sink, notices)
        self.source, self.sink = int(self.sources[0]), int(self.sinks[0])
        if len(both := np.intersect1d(self.sources, self.sinks)):
            raise InputError(
                f"The source and the sink are both {network.labels[both[0]]!r}. Choose two different vertices."
            )

    def _located(self, role: str, given: Any, notices: list[str]) -> Ints:
        if isinstance(given, set | np.ndarray):
            given = sorted(given, key=str) if isinstance(given, set) else given.tolist()
        places = given if isinstance(given, list) else [] if given is None else [given]
        if not places:
            raise InputError(f"{self.name} runs between two vertices. Name them with --source and --sink.")
        if len(places) > 1 and not self.several_terminals:
            raise InputError(f"{self.name} has one {role}, but {len(places)} were given. Give one --{role}.")
        found = [locate(self.network, place) for place in places]
        for _, notice in found:
            if notice:  # its type says whether it is a correction
                notices.append(type(notice)(f"{role.capitalize()}: {notice[0].lower()}{notice[1:]}"))
        return np.array(list(dict.fromkeys(vertex for vertex, _ in found)), np.int64)

    @cached_property
    def _connections(self) -> tuple[Network, Ints]:
        """The edges that hold the network together, and the element of each."""
        if self._star_walks:
            return stars.without_star_points(self.network, self._star_walks)
        return self.network, np.arange(len(self.tails))

    @cached_property
    def _reachability(self) -> Reachability:
        tails, heads, _, edges, _ = self.directions
        return Reachability(tails, heads, edges if self.removes == "edges" else heads, self.passable, self.journeys())

    @cached_property
    def _other_labels(self) -> dict[Hashable, Hashable]:
        """A link answers to the label of each of its arcs, and an edge to its ends in either order."""
        if self._given_network.directed and self.joined and not self.joins_links:
            arcs, elements = EdgeLabels(self._given_network), self._element_of
            return {arcs[row]: self.elements[elements[row]] for row in self._played.tolist()}
        either_way = self.joins_links or not self._given_network.directed or not self.directed
        return {(*label[1::-1], *label[2:]): label for label in self._labels["edges"]} if either_way else {}  # type: ignore[index]
