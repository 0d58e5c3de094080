"""Formats that are known but not read, each with a way to convert it."""

import re

from bigame.formats.source import Source

_OGR = "Convert it with `ogr2ogr out.gpkg FILE`, or export it from a GIS as GeoJSON"
_OSM = "Build the street network with OSMnx, and save it with `osmnx.save_graphml`"
_UNREAD = (  # the name, its suffixes, the start of its content, and the remedy
    ("OpenStreetMap data", (".osm", ".pbf"), rb"(?s).{0,200}<osm\b|.{6}OSMHeader", _OSM),
    ("KML or GPX", (".kml", ".kmz", ".gpx"), rb"(?s)\s*<.{0,200}<(kml|gpx)\b", _OGR),
    ("a GIS or CAD drawing", (".dxf", ".dwg", ".fgb", ".mif", ".topojson"), rb'\s*\{\s*"type":\s*"Topology"', _OGR),
    ("a side file of a shapefile", (".dbf", ".shx", ".prj", ".cpg"), None, "Name the .shp file"),
    ("a binary MATLAB file", (), rb"MATLAB \d", "Save a case as text with MATPOWER's `savecase`, or a matrix as CSV"),
    ("a PSS/E case in binary or JSON form", (".sav", ".rawx"), None, "Save it from PSS/E as a .raw file"),
    ("a PowerWorld case", (".pwb",), None, "Save it from PowerWorld as a PSS/E .raw file"),
    ("CIM or CGMES data", (), rb"(?s).{0,1000}iec\.ch/TC57", "Convert it with pandapower's `from_cim`, and save that"),
    ("an HDF5 store", (".h5", ".hdf5"), None, "If it is of PyPSA, load it there and save it with `export_to_netcdf`"),
    ("an OMX matrix", (".omx",), None, "Name a file with the roads, and give this one as --trips"),
    ("a file packed with bzip2, xz or 7-Zip", (), rb"BZh\d1AY&SY|\xfd7zXZ|7z\xbc\xaf", "Unpack it first"),
    ("an OpenDocument sheet", (".ods",), None, "Save it as .xlsx or CSV"),
    ("a Python pickle", (".pickle", ".gpickle", ".pkl"), rb"\x80[\x02-\x05]", "Load it in Python, for `bigame.read`"),
    ("a NumPy or Arrow file", (".npz",), rb"\x93NUMPY|ARROW1", "Load it in Python, for `bigame.read`"),
    ("graph6 or sparse6", (".g6", ".s6"), rb">>(graph|sparse)6", "Read it with networkx, and save it as GraphML"),
    ("a LEDA graph", (), rb"LEDA\.GRAPH", "Read it with `networkx.read_leda`, and save it as GraphML"),
    ("XGMML", (".xgmml",), None, "Export it from Cytoscape as GraphML"),
)


def refuse_unread(source: Source) -> None:
    for name, suffixes, start, remedy in _UNREAD:
        if source.name.lower().removesuffix(".bz2").removesuffix(".gz").endswith(suffixes) or (
            start and re.match(start, source.data[:1000])
        ):
            raise source.error(f"this is {name}, which is not read as a network. {remedy}.")
