"""One small weighted network in every text format, and helpers to read it back."""

import io

from bigame import read

EDGES = [(1, 2, 1.5), (1, 3, 4.0), (2, 3, 2.0), (3, 4, 7.0)]


def rows(pattern, base=1):
    return "".join(pattern.format(u - 1 + base, v - 1 + base, f"{w:g}") + "\n" for u, v, w in EDGES)


TEXTS = {
    "csv": "from,to,weight\n" + rows("{},{},{}"),
    "edges": "% sym\n4 4 4\n" + rows("{} {} {}"),
    "edgelist": rows("{} {} {{'weight': {}}}"),
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 4\n" + rows("{} {} {}"),
    "clq": "c note\np edge 4 4\n" + rows("e {} {} {}"),
    "gr": "c note\np sp 4 4\n" + rows("a {} {} {}"),
    "graph": "% note\n4 4 1\n2 1.5 3 4\n1 1.5 3 2\n1 4 2 2 4 7\n3 7\n",
    "net": "% note\n*Vertices 4\n*Arcs\n*Edges\n" + rows("{} {} {}"),
    "gml": "graph [\n"
    + "".join(f"node [ id {v} ]\n" for v in range(1, 5))
    + rows("edge [ source {} target {} weight {} ]")
    + "]\n",
    "graphml": '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<key id="d" for="edge" attr.name="weight"/>\n<graph edgedefault="undirected">\n'
    + "".join(f'<node id="{v}"/>\n' for v in range(1, 5))
    + rows('<edge source="{}" target="{}"><data key="d">{}</data></edge>')
    + "</graph>\n</graphml>\n",
    "json": '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}],\n"links": [\n'
    + rows('{{"source": {}, "target": {}, "weight": {}}},')[:-2]
    + "]}\n",
}
OTHER_TEXTS = {
    "msti": "problem_type msti\nn_verts 4\nn_edges 4\ncap 2\n" + rows("edge {} {} {} 3", base=0),
    "tntp": "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n~ note\n"
    + rows("\t{}\t{}\t900\t{}\t1\t;"),
    "tsp": "NAME: t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 0 2.5\nEOF\n",
    "atsp": "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    "EDGE_WEIGHT_SECTION\n99 1\n2 99\n",
    "txt": "?SNDlib native format\nNODES (\n A ( 4.9 52.35 )\n B ( 13.4 52.52 )\n)\nLINKS (\n"
    " L1 ( A B ) 0 0 2.5 0 ( 40 7 )\n)\nDEMANDS (\n D1 ( B A ) 1 3 UNLIMITED\n)\n",
    "paj": '*Network n\n*Vertices 3\n1 "New York" 0.1 0.2 0.5\n2 b 0.3 0.4\n3 c 1 1 box\n'
    "*Arcslist\n1 2 3\n*Edges\n2 3 5 c Red\n",
}
ALL_TEXTS = TEXTS | OTHER_TEXTS


def load(content, suffix="csv", **options):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = f"in.{suffix}"
    return read(file, **options)


def edges(network, column=None):
    column = column or network.weight_column
    weights = network.numbers("edges", column).tolist() if column else [1.0] * len(network.tails)
    return [
        (network.labels[u], network.labels[v], w) for u, v, w in zip(network.tails, network.heads, weights, strict=True)
    ]


def noticed(network, words):
    return any(words in notice for notice in network.notices)
