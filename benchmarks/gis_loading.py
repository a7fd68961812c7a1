"""Time for loading GIS layers and line tables, each measured in a process of its own.

    python benchmarks/gis_loading.py [FILE ...] [--grid LINES ...] [--snap METRES]
        [--tiles EXTRACT COPIES ...]

`--grid` generates a layer of about that many lines: a square grid whose lines end up to 14 m
short of each other, with a station on every tenth. `--tiles` generates OpenStreetMap extracts of
so many copies of one, side by side, to show how time and memory grow.
"""

import argparse
import json
import math
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from harness import apart, peak_megabytes, row, table

from railflow import load
from railflow.reading.connectivity import connected_share, nearest_gaps

STEP = 0.02  # degrees between the grid's junctions


def grid(lines: int, folder: Path) -> Path:
    side = math.isqrt(lines // 2)
    random = np.random.default_rng(1)
    features = []

    def add(kind: str, coordinates: np.ndarray, **properties: str) -> None:
        geometry = {"type": kind, "coordinates": coordinates.round(6).tolist()}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})

    for number, (x, y, axis) in enumerate(np.ndindex(side, side, 2)):
        start = np.array([10 + STEP * x, 45 + STEP * y])
        points = np.linspace(start, start + STEP * np.eye(2)[axis], 20)
        add("LineString", points + random.uniform(-5e-5, 5e-5, points.shape))
        if number % 10 == 0:
            add("Point", points[10], name=f"S{number}")
    path = folder / f"generated-{2 * side * side}-lines.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def tiles(extract: Path, copies: int, folder: Path) -> Path:
    import osmium

    path = folder / f"{copies}-times-{extract.name}"
    with osmium.SimpleWriter(str(path)) as writer:
        for kind in (osmium.osm.NODE, osmium.osm.WAY):
            for copy in range(copies):
                shift = copy * 10**11  # beyond any real id
                for each in osmium.FileProcessor(extract, kind):
                    if kind == osmium.osm.NODE:
                        place = (each.lon + copy, each.lat)
                        writer.add_node(each.replace(id=each.id + shift, location=place))
                    else:
                        nodes = [node.ref + shift for node in each.nodes]
                        writer.add_way(each.replace(id=each.id + shift, nodes=nodes))
    return path


def measure(path: Path, snap: float | None) -> list[str]:
    warnings.simplefilter("ignore")
    start = time.process_time()
    network = load(path, snap=snap)
    loaded = time.process_time()
    nearest_gaps(network)
    surveyed = time.process_time()
    links = network.links
    size = f"{len(links):,}", f"{links['length'].sum():,.0f}", f"{connected_share(network):.1%}"
    seconds = f"{loaded - start:.1f}", f"{surveyed - loaded:.1f}"
    return [path.name, *size, *seconds, f"{peak_megabytes():,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--grid", nargs="*", type=int, default=[], metavar="LINES")
    parser.add_argument("--snap", type=float, metavar="METRES")
    parser.add_argument("--tiles", nargs="+", default=[], metavar="EXTRACT COPIES")
    arguments = parser.parse_args()
    table("File", "Links", "km", "Connected", "Load, CPU s", "Gaps, CPU s", "Peak MB")
    with tempfile.TemporaryDirectory() as scratch:
        grids = [apart(grid, size, Path(scratch)) for size in arguments.grid]
        for copies in arguments.tiles[1:]:
            grids.append(apart(tiles, Path(arguments.tiles[0]), int(copies), Path(scratch)))
        for path in arguments.files + grids:
            row(*apart(measure, path, arguments.snap))


if __name__ == "__main__":
    main()
