"""Splitting and snapping lines of whole coordinates in exact fractions, by comparing everything with everything.

Each way of joining returns the pieces as (row, points), and for each of their ends something that names its vertex.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations, pairwise

import networkx as nx


def squared(p, q):
    return (p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2


def nearest(p, a, b):
    dx, dy = b[0] - a[0], b[1] - a[1]
    t = min(1, max(0, Fraction((p[0] - a[0]) * dx + (p[1] - a[1]) * dy, dx * dx + dy * dy)))
    return a[0] + t * dx, a[1] + t * dy


def crossing(a, b, c, d):
    """Where the two whole straight lines meet, by Cramer's rule."""
    determinant = (a[0] - b[0]) * (c[1] - d[1]) - (a[1] - b[1]) * (c[0] - d[0])
    if not determinant:
        return a
    first, second = a[0] * b[1] - a[1] * b[0], c[0] * d[1] - c[1] * d[0]
    return tuple(Fraction(first * (c[k] - d[k]) - (a[k] - b[k]) * second, determinant) for k in (0, 1))


def is_on(p, a, b):
    in_line = (p[0] - a[0]) * (b[1] - a[1]) == (p[1] - a[1]) * (b[0] - a[0])
    return in_line and min(a, b) <= p <= max(a, b)


def pieces_of(row, path, cuts):
    stops = sorted({0, *cuts, len(path) - 1})
    return [(row, path[first : last + 1]) for first, last in pairwise(stops)]


def split(lines):
    segments = [segment for line in lines for segment in pairwise(line)]
    points = {point for line in lines for point in line}
    for one, other in combinations(segments, 2):
        point = crossing(*one, *other)
        if is_on(point, *one) and is_on(point, *other):
            points.add(point)
    paths = []
    for line in lines:
        paths.append([line[0]])
        for a, b in pairwise(line):
            paths[-1] += sorted((p for p in points if is_on(p, a, b)), key=lambda p, a=a: squared(p, a))[1:]
    graph = nx.Graph(link for path in paths for link in pairwise(path))
    vertices = {point for point in graph if graph.degree(point) != 2}
    vertices |= {point for path in paths for point in (path[0], path[-1])}
    vertices |= {b for path in paths for a, b, c in zip(path, path[1:], path[2:], strict=False) if a == c}
    pieces = []
    for row, path in enumerate(paths):
        pieces += pieces_of(row, path, [index for index, point in enumerate(path) if point in vertices])
    return pieces, [point for _, path in pieces for point in (path[0], path[-1])]


class TieError(Exception):
    """Two points of a line are equally near, so rounding may choose either."""


def snap(lines, reach):
    ends = {point for line in lines for point in (line[0], line[-1])}
    groups = nx.utils.UnionFind()
    for p, q in combinations(ends, 2):
        if squared(p, q) <= reach**2:
            groups.union(p, q)
    clusters = defaultdict(set)
    for point in ends:
        clusters[groups[point]].add(point)
    feet = defaultdict(set)
    for row, line in enumerate(lines):
        for cluster in clusters.values():
            if line[0] in cluster or line[-1] in cluster:
                continue
            gaps = defaultdict(set)
            for end in cluster:
                for index, (a, b) in enumerate(pairwise(line)):
                    foot = nearest(end, a, b)
                    gaps[squared(foot, end)].add((index + 1 if foot == b else index, foot))
            if min(gaps) <= reach**2:
                if len(gaps[min(gaps)]) > 1:
                    raise TieError
                ((index, foot),) = gaps[min(gaps)]
                feet[row, index].add(foot)
                groups.union(min(cluster), (row, index, foot))
    pieces, vertices = [], []
    for row, line in enumerate(lines):
        stops = [
            (row, index, point)
            for index, start in enumerate(line)
            for point in sorted({start, *feet[row, index]}, key=lambda p, start=start: squared(p, start))
        ]
        cuts = [place for place, (_, index, point) in enumerate(stops) if point in feet[row, index]]
        names = [line[0], *stops[1:-1], line[-1]]
        pieces += pieces_of(row, [point for _, _, point in stops], cuts)
        vertices += [groups[name] for _, path in pieces_of(row, names, cuts) for name in (path[0], path[-1])]
    return pieces, vertices
