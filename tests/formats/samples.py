"""One small weighted network in every text format, and helpers to read it back."""

import io
import json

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
    "dot": "graph g {\nedge [color=red]; // note\n" + rows("{} -- {} [weight={}];") + "}\n",
    "stp": "33D32945 STP File\nSECTION Graph\nNodes 4\nEdges 4\n" + rows("E {} {} {}") + "END\nEOF\n",
    "gexf": "<gexf><graph><nodes>\n"
    + "".join(f'<node id="{v}"/>\n' for v in range(1, 5))
    + "</nodes><edges>\n"
    + rows('<edge source="{}" target="{}" weight="{}"/>')
    + "</edges></graph></gexf>\n",
}


def _frame(columns, *rows):
    return {"_object": json.dumps({"columns": columns.split(), "index": list(range(len(rows))), "data": rows})}


_NET = {
    "bus": _frame("name vn_kv", ["hv", 110], ["a", 20], ["b", 20], ["c", 20]),
    "trafo": _frame("hv_bus lv_bus sn_mva vk_percent vkr_percent", [0, 1, 25, 5, 3]),
    "line": _frame(
        "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km max_i_ka", [1, 2, 2, 0.1, 0.4, 0.2], [1, 3, 1, 0.1, 0.4, 1]
    ),
    "switch": _frame("bus element et closed", [2, 3, "b", True], [3, 1, "l", False]),
    "load": _frame("bus p_mw scaling", [2, 3, 1], [3, 10, 0.5]),
    "ext_grid": _frame("bus", [0]),
}
OTHER_TEXTS = {
    "net.json": json.dumps({"_class": "pandapowerNet", "_object": _NET}),
    "geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"km": 2, "oneway": 1},\n'
    '"geometry": {"type": "LineString", "coordinates": [[10, 50], [10.5, 50]]}}, {"type": "Feature", "id": 7,\n'
    '"geometry": {"type": "MultiLineString", "coordinates": [[[10.5, 50], [10, 51]]]}}]}',
    "wkt.csv": 'WKT,km\n"LINESTRING (0 0,4 0)",4\n"MULTILINESTRING ((4 0,4 3))",3\n',
    "cyjs": '{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}, "position": {"x": 1, "y": 2}}],\n'
    '"edges": [{"data": {"source": "a", "target": "b", "weight": 2}}]}}',
    "xml": '<network><networkStructure><nodes><node id="a"/><node id="b"/></nodes><links>\n'
    "<link><source>a</source><target>b</target><routingCost>2</routingCost></link></links></networkStructure></network>",
    "m": "function mpc = c\nmpc.version = '2';\nmpc.baseMVA = 100;\nmpc.bus = [\n1 3 0 0 0 0 1 1 0 135 1 1.1 0.9;\n"
    "2 1 20 0 0 0 1 1 0 135 1 1.1 0.9;\n];\nmpc.gen = [\n1 0 0 0 0 1 100 1 80 0;\n];\n"
    "mpc.branch = [\n1 2 0.01 0.1 0 50 0 0 0 0 1 -360 360;\n];\n",
    "inp": "[JUNCTIONS]\nJ1 10 5 ;a tap\n[RESERVOIRS]\nR1 50\n[PIPES]\nP1 R1 J1 100 12 100 0 Open\n"
    "[COORDINATES]\nJ1 1 2\nR1 3 4\n[VERTICES]\nP1 2 2\n[END]\n",
    "sif": "a feeds b c\nb backs c\nd\n",
    "lgl": "# a\nb 2\nc 4\n# b\nc 3\n",
    "adjlist": "1: 2 3\n2: 1 3\n3: 1 2\n",
    "min": "p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 5 3\n",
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


def edges_of(network, *columns):
    ends = [[network.labels[end] for end in each] for each in (network.tails, network.heads)]
    return list(zip(*ends, *(network.edge_columns[name].tolist() for name in columns), strict=True))
