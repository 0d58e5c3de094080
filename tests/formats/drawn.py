"""Small layers of lines for the tests."""

from itertools import zip_longest


def collection(lines, rows=(), **members):
    """GeoJSON with a feature for each line, or for each list of parts."""
    features = [
        {
            "type": "Feature",
            "properties": row or {},
            "geometry": {
                "type": "MultiLineString" if hasattr(line[0][0], "__len__") else "LineString",
                "coordinates": line,
            },
        }
        for line, row in zip_longest(lines, rows)
    ]
    return {"type": "FeatureCollection", "features": features, **members}
