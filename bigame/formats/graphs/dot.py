"""Graphviz's DOT language."""

import re
from bisect import bisect
from collections import deque
from dataclasses import replace
from itertools import pairwise, product

from bigame.formats.labels import as_typed
from bigame.formats.limits import check_limit, check_unpacked
from bigame.formats.records import Records
from bigame.formats.source import Source
from bigame.graph.network import Network

_EDGE_BYTES = 16  # about what an edge would take if it were written out
_TOKEN = re.compile(
    r"""\s++|//.*+|^\#.*+|/\*(?s:.*?)(?:\*/|\Z)
    |"(?P<text>(?:[^"\\]++|\\(?s:.))*+)"
    |(?P<mark>--|->|[{}\[\]=;,:])
    |(?P<word>-?[\w.]++(?:(?<=\d[eE])[-+]\d++)?)
    |(?P<other>.)""",
    re.VERBOSE | re.MULTILINE,
)
Attributes = dict[str, str]


def read(source: Source) -> Network:
    return _Parser(source).read()


class _Parser:
    def __init__(self, source: Source) -> None:
        self.source, self.records = source, Records(source.name)
        self.tokens = deque(match for match in _TOKEN.finditer(source.text) if match.lastgroup)
        self.vertices: dict[str, Attributes] = {}
        self.pairs: dict[object, Attributes] | None = None  # of a strict graph, which has each edge once
        self.directed, self.line_ends = False, [match.start() for match in re.finditer("\n", source.text)]

    def read(self) -> Network:
        self.pairs = {} if self._take("strict") else None
        self.directed = self._take("digraph")
        if not self.directed and not self._take("graph"):
            raise self._unexpected("`graph` or `digraph`")
        self._block({"node": {}, "edge": {}}, 1)
        if self.tokens:
            self.source.notices.append("Only the first graph is read.")
        self.records.vertices.update(self.vertices)
        network = self.records.network(self.directed)
        return replace(network, labels=as_typed(list(self.vertices)))

    def _block(self, outer: dict[str, Attributes], depth: int) -> list[str]:
        """Read `name { statements }`, and return the vertices in it."""
        check_limit("levels of nesting", depth, self.source.name)
        if not self._take("{"):
            self._name()
            if not self._take("{"):
                raise self._unexpected("`{`")
        defaults, members = {kind: dict(each) for kind, each in outer.items()}, []
        while not self._take("}"):
            if kind := next((kind for kind in ("node", "edge", "graph") if self._take(kind)), None):
                defaults.get(kind, {}).update(self._attributes())
            elif len(self.tokens) > 1 and self.tokens[1]["mark"] == "=":
                self._name()
                self._take("=")
                self._name()
            elif not self._take(";"):
                members += self._statement(defaults, depth)
        return list(dict.fromkeys(members))

    def _statement(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        line, groups = self._line(), [self._group(defaults, depth)]
        while self._take("->" if self.directed else "--"):
            groups.append(self._group(defaults, depth))
        attributes = self._attributes()
        for vertex in groups[0] if len(groups) == 1 else ():
            self.vertices[vertex].update(attributes)
        for tails, heads in pairwise(groups):
            count = len(tails) * len(heads) + len(self.records.edges)
            check_limit("edges", count, self.source.name)
            check_unpacked(count * _EDGE_BYTES, len(self.source.data), self.source.name)
            for tail, head in product(tails, heads):
                cells = known = defaults["edge"] | attributes
                if self.pairs is not None:
                    known = self.pairs.setdefault((tail, head) if self.directed else frozenset((tail, head)), cells)
                    known.update(attributes)
                if known is cells:
                    self.records.add_edge(tail, head, cells, self.directed, line)
        return [vertex for group in groups for vertex in group]

    def _group(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        if self._take("subgraph") or (self.tokens and self.tokens[0]["mark"] == "{"):
            return self._block(defaults, depth + 1)
        names = [self._name()]
        while (is_port := self._take(":")) or self._take(","):
            name = self._name()
            names += [] if is_port else [name]
        for name in names:
            self.vertices.setdefault(name, dict(defaults["node"]))
        return names

    def _attributes(self) -> Attributes:
        found = {}
        while self._take("["):
            while not self._take("]"):
                if not self._take(",") and not self._take(";"):
                    name = self._name()
                    found[name] = self._name() if self._take("=") else "true"
        return found

    def _take(self, word: str) -> bool:
        """Pass a mark or a keyword, if it comes next."""
        if not self.tokens or self.tokens[0].lastgroup == "text" or self.tokens[0][0].lower() != word:
            return False
        self.tokens.popleft()
        return True

    def _name(self) -> str:
        if not self.tokens or self.tokens[0].lastgroup not in ("text", "word"):
            raise self._unexpected("a name")
        token = self.tokens.popleft()
        return token["word"] or token["text"].replace("\\\n", "").replace('\\"', '"')

    def _line(self) -> int:
        return bisect(self.line_ends, self.tokens[0].start()) + 1 if self.tokens else len(self.line_ends)

    def _unexpected(self, wanted: str) -> ValueError:
        if not self.tokens:
            return self.source.error(f"it ends where DOT needs {wanted}. It may be cut short: get a whole copy.")
        return self.source.error(
            f"DOT needs {wanted} here, not {self.tokens[0][0][:40]!r}. Correct it, or quote it.", self._line()
        )
