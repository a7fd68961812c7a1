"""Closures and cuts of every link that a polygon meets."""

import json

import numpy as np
import pytest
from planner_files import write

import railflow
from railflow import Closure, InputError, Maintenance
from railflow.model.area import lines_meeting, polygon_text, polygons_of

# The direct line bends north, through the flood. The way round passes south of it.
FILES = {
    "links": "id,from,to,length,capacity,geometry\n"
    'direct,A,B,80,10,"LINESTRING (7 50, 7.5 50.2, 8 50)"\nwest,A,C,50,10,\neast,C,B,50,10,',
    "stations": "id,lon,lat\nA,7,50\nB,8,50\nC,7.5,49.8",
    "shipments": "origin,destination,volume\nA,B,10",
}
RING = [[7.4, 50.1], [7.6, 50.1], [7.6, 50.3], [7.4, 50.3], [7.4, 50.1]]
FLOOD = {"type": "Polygon", "coordinates": [RING]}


@pytest.fixture
def folder(tmp_path):
    folder = write(tmp_path / "net", **FILES)
    (folder / "flood.geojson").write_text(json.dumps({"type": "Feature", "geometry": FLOOD}))
    return folder


def test_an_area_in_any_form_closes_the_links_whose_shapes_it_meets(folder):
    network = railflow.load(folder)
    for area in (folder / "flood.geojson", FLOOD, polygon_text([[np.array(RING)]])):
        assert railflow.divert(network, Closure(area=area)).cost_change == pytest.approx(20)
    assert railflow.divert(network, Maintenance(area=FLOOD, cut=0)).cost_change == 0


def test_a_stored_plan_is_verified_without_the_file(folder, cli, tmp_path):
    flood = folder / "flood.geojson"
    result = cli("event", "closure", "--area", flood, "--network", folder, "--out", tmp_path / "o")
    assert "1 link in flood.geojson" in result.stdout
    flood.unlink()
    assert cli("verify", tmp_path / "o/plan.json", "--network", folder).exit_code == 0


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.toml", '[[event]]\nkind = "closure"\narea = "flood.geojson"'),
        ("a.csv", "kind,area\nclosure,flood.geojson"),
        ("a.csv", "kind,link,Area\nclosure,direct,North"),
    ],
)
def test_a_scenario_names_a_file_beside_itself(folder, name, text):
    (folder / name).write_text(text)
    plan = railflow.divert(railflow.load(folder), railflow.load_scenario(folder / name))
    assert plan.cost_change == pytest.approx(20)


def test_a_layer_in_another_system_is_converted(folder):
    pyogrio, pyproj, shapely = map(pytest.importorskip, ("pyogrio", "pyproj", "shapely"))
    to_utm = pyproj.Transformer.from_crs(4326, 25832, always_xy=True)
    drawn = shapely.to_wkb([shapely.Polygon([to_utm.transform(*point) for point in RING])])
    for name in ("flood.shp", "flood.gpkg"):
        pyogrio.raw.write(folder / name, drawn, [], [], geometry_type="Polygon", crs="EPSG:25832")
        plan = railflow.divert(railflow.load(folder), Closure(area=folder / name))
        assert plan.cost_change == pytest.approx(20)


def test_an_area_that_cannot_be_meant_is_refused(folder):
    with pytest.raises(InputError, match="no link meets"):
        railflow.divert(railflow.load(folder), Closure(area="POLYGON ((50 7, 51 7, 51 8))"))
    with pytest.raises(InputError, match="is no polygon"):
        Closure(area="POLYGON ((7 50, 8))")
    (folder / "stations.csv").unlink()
    with pytest.raises(InputError, match="no positions"):
        railflow.divert(railflow.load(folder), Closure(area=FLOOD))


@pytest.mark.parametrize("seed", range(4))
def test_lines_meet_polygons_as_shapely_says(seed):
    shapely = pytest.importorskip("shapely")
    rng = np.random.default_rng(seed)
    boxes = [shapely.box(*corner, *(corner + 4)) for corner in rng.integers(0, 30, (25, 2))]
    ring = shapely.Point(15, 15).buffer(9, 40).difference(shapely.Point(15, 15).buffer(6))
    area = shapely.union_all([*boxes, ring])
    lines = list(rng.integers(0, 34, (600, 1, 2)) + rng.integers(-2, 3, (600, 3, 2)) * 1.0)
    lines = [line for line in lines if np.ptp(line, axis=0).any()]
    expected = [area.intersects(shapely.LineString(line)) for line in lines]
    assert lines_meeting(polygons_of(area.wkt), lines).tolist() == expected
