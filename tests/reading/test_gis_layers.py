"""GIS layers. Made-up lines are laid out in metres east and north of a point at 10° E, 50° N."""

import gzip
import json
import math
import random
import subprocess
import sys
import zipfile

import networkx as nx
import numpy as np
import pytest

import railflow
from railflow import InputError, load
from railflow.model.shapes import link_shapes
from railflow.reading.connectivity import connected_share, nearest_gaps

pyogrio, pyproj, shapely = map(pytest.importorskip, ("pyogrio", "pyproj", "shapely"))

LOCAL = "+proj=aeqd +lon_0=10 +lat_0=50 +datum=WGS84"
MAIN, BRANCH = [(0, 0), (5000, 0), (10_000, 0)], [(4000, 30), (4000, 3000)]


def projected(points, crs="OGC:CRS84"):
    transformer = pyproj.Transformer.from_crs(LOCAL, crs, always_xy=True)
    return np.column_stack(transformer.transform(*np.array(points, float).T)).tolist()


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def line(points, **properties):
    return feature("LineString", projected(points), **properties)


def point(x, y, **properties):
    return feature("Point", projected([(x, y)])[0], **properties)


def geojson(path, *features, **members):
    path = path / "net.geojson" if path.is_dir() else path
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return path


def layer(path, shapes, crs="EPSG:4326", name=None, encoding=None, **columns):
    """Write lines or points with GDAL."""
    kind = "LineString" if isinstance(shapes[0], list) else "Point"
    make = shapely.LineString if kind == "LineString" else shapely.MultiPoint
    drawn = [make(projected(np.reshape(each, (-1, 2)), crs)) for each in shapes]
    drawn = drawn if kind == "LineString" else [each.geoms[0] for each in drawn]
    data = [
        np.array(cells, object if isinstance(cells[0], str) else None) for cells in columns.values()
    ]
    options = {"crs": crs, "layer": name, "geometry_type": kind, "encoding": encoding}
    pyogrio.raw.write(path, shapely.to_wkb(drawn), data, list(columns), **options)
    return path


def metres(network):
    return pytest.approx(sorted(network.links["length"] * 1000), abs=1)


def told(network):
    return "\n".join(map(str, network.notices))


def parts(network):
    return nx.number_weakly_connected_components(network.graph)


def way(network, origin, destination):
    return nx.shortest_path_length(network.graph, origin, destination, weight="length")


def test_an_end_joins_a_line_within_the_snap(tmp_path):
    path = geojson(tmp_path, line(MAIN, capacity=700), line(BRANCH))
    network = load(path)
    assert metres(network) == [2970, 4000, 6000]
    assert network.links["capacity"].tolist() == [700, 700, math.inf]
    assert network.stations["id"].tolist() == ["1", "2", "3", "4"]
    assert (parts(network), parts(load(path, snap=29)), parts(load(path, snap=31))) == (1, 2, 1)


def test_lines_that_cross_are_not_joined_even_at_a_vertex(tmp_path):
    network = load(geojson(tmp_path, line(MAIN), line([(5000, -900), (5000, 0), (5000, 900)])))
    assert (len(network.links), parts(network)) == (2, 2)


@pytest.mark.parametrize("start", [(10_000, 0), (10_020, 25), (9970, 0)])
def test_ends_that_nearly_meet_are_one_station(tmp_path, start):
    network = load(geojson(tmp_path, line(MAIN), line([start, (15_000, 0)])))
    assert (len(network.links), len(network.stations)) == (2, 3)


def test_lines_shorter_than_the_snap_and_rings_keep_their_length(tmp_path):
    short = [line([(x, 0), (x + 20, 0)]) for x in range(0, 400, 20)]
    ring = line([(400, 0), (700, 400), (700, -400), (400, 0)])
    network = load(geojson(tmp_path, *short, ring))
    assert metres(network) == [20] * 20 + [900, 900]
    assert parts(network) == 1


@pytest.mark.parametrize("seed", range(8))
def test_random_lines_are_connected_as_plane_geometry_says(tmp_path, seed):
    draw = random.Random(seed).uniform
    starts = [np.array([draw(0, 1200), draw(0, 1200)]) for _ in range(40)]
    drawn = [np.cumsum([at, *[(draw(-90, 90), draw(-90, 90))] * 2], axis=0) for at in starts]
    plane = [shapely.LineString(each) for each in drawn]
    expected = nx.empty_graph(len(plane))
    for a, first in enumerate(plane):
        expected.add_edges_from(
            (a, b) for b, other in enumerate(plane) if first.boundary.distance(other) <= 50
        )
    network = load(geojson(tmp_path, *(line(each, n=n) for n, each in enumerate(drawn))))
    links = network.links
    found = {
        frozenset(links["n"][links["from"].isin(part)].astype(int))
        for part in nx.weakly_connected_components(network.graph)
    }
    assert found == set(map(frozenset, nx.connected_components(expected)))
    assert 0.999 < links["length"].sum() * 1000 / sum(each.length for each in plane) < 1.05
    assert_no_link_beats_the_straight_line(network)


def assert_no_link_beats_the_straight_line(network):
    ends = np.array([shape[[0, -1]].ravel() for shape in link_shapes(network)])
    straight = pyproj.Geod(ellps="WGS84").inv(*ends.T)[2]
    assert (network.links["length"] * 1000 > straight - 0.2).all()


def test_hops_between_parallel_tracks_are_not_free(tmp_path):
    tracks = [
        line([(x + stagger, y), (x + stagger + 70, y)])
        for y, stagger in ((0, 0), (5, 23), (10, 47))
        for x in range(0, 1400, 70)
    ]
    ends = point(0, 0, name="West"), point(1400, 0, name="East")
    network = load(geojson(tmp_path, *tracks, *ends))
    assert 1.399 < way(network, "West", "East") < 1.5
    assert network.links["length"].sum() == pytest.approx(4.2, rel=0.02)
    with pytest.raises(InputError, match="far beyond any gap"):
        load(tmp_path, snap=50_000)


def test_a_line_on_one_spot_has_no_length(tmp_path):
    spot = line([(10_000, 0), (10_000, 0)], u="B", v="C")
    assert metres(load(geojson(tmp_path, line(MAIN, u="A", v="B"), spot))) == [0, 10_000]


@pytest.mark.parametrize(("km", "warned"), [(20, True), (45, True), (4, True), (10.5, False)])
def test_stated_lengths_are_checked_against_their_lines(tmp_path, km, warned):
    halves = line(MAIN, length_km=km), line([(10_000, 0), (20_000, 0)], length_km=km)
    assert ("where 20 km are drawn" in told(load(geojson(tmp_path, *halves)))) == warned


@pytest.mark.parametrize(
    ("suffix", "crs"),
    [
        (".shp", "EPSG:4326"),
        (".shp", "EPSG:31467"),
        (".gpkg", "EPSG:3035"),
        (".gpkg", "EPSG:4807"),
        (".geojson", "EPSG:3857"),
        (".shp", "+proj=tmerc +lon_0=9 +datum=WGS84 +units=us-ft"),
    ],
)
def test_lengths_are_geodesic_in_any_format_and_system(tmp_path, suffix, crs):
    network = load(layer(tmp_path / f"net{suffix}", [MAIN, BRANCH], crs, owner=["a", "b"]))
    assert metres(network) == [2970, 4000, 6000]
    assert network.stations.loc[0, ["lon", "lat"]].tolist() == pytest.approx([10, 50], abs=1e-4)


def test_a_degree_of_the_equator_across_the_date_line(tmp_path):
    west, east = ([[179.5, 0], [180, 0]], [[-180, 0], [-179.5, 0]])
    network = load(geojson(tmp_path, feature("LineString", west), feature("LineString", east)))
    assert network.links["length"].sum() == pytest.approx(111.31949, abs=1e-4)
    assert parts(network) == 1


def test_a_shapefile_without_a_system_says_how_it_is_read(tmp_path):
    path = layer(tmp_path / "net.shp", [MAIN, BRANCH], "EPSG:25832")
    path.with_suffix(".prj").unlink()
    network = load(path)
    assert network.links["length"].sum() == pytest.approx(12.97, abs=0.01)
    assert "read as metres" in told(network)
    assert network.stations["lon"].isna().all()
    assert max(map(len, link_shapes(network, ("x", "y")))) > 2


def test_stations_cut_their_lines(tmp_path):
    stations = [
        point(0, 10, name="West"),
        point(7000, -200, name="Mill"),
        point(4000, 3000, name="007"),
    ]
    stations += [
        point(4010, 0, name="Fork"),
        point(0, 9000, name="Lost"),
        point(5, 12, name="West"),
    ]
    network = load(geojson(tmp_path, line(MAIN), line(BRANCH), *stations))
    assert network.stations["id"].tolist() == ["West", "Mill", "007", "Fork", "Lost", "1"]
    assert way(network, "007", "Mill") == pytest.approx(5.99, abs=1e-3)
    assert way(network, "West", "Fork") == pytest.approx(4.01, abs=1e-3)
    assert "1 station ('Lost')" in told(network)


def test_two_stations_at_one_place_can_both_be_named(tmp_path):
    stations = [point(0, 0, name="Port"), point(0, 0, name="Yard"), point(10_000, 0)]
    network = load(geojson(tmp_path, line(MAIN), *stations))
    assert way(network, "Yard", "1") == way(network, "Port", "1") == pytest.approx(10, abs=1e-3)


@pytest.mark.parametrize("packed", ["nothing", "all", "layers"])
def test_a_folder_or_zip_of_layers_with_any_names(tmp_path, packed):
    folder = tmp_path / "net"
    folder.mkdir()
    layer(folder / "voies.shp", [MAIN], "EPSG:25832")
    layer(folder / "arrets.shp", [(0, 0), (2500, 0)], name=None, station=["Évry", "Sète"])
    (folder / "metadata.csv").write_text("field,meaning\nstation,its name\n")
    (folder / "shipments.csv").write_text("origin,destination,volume\nÉvry,Sète,5\n", "utf-8")
    if packed == "layers":
        (folder / "shipments.csv").rename(tmp_path / "shipments.csv")
    with zipfile.ZipFile(tmp_path / "net.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"data/{file.name}")
    source = {"nothing": folder, "all": tmp_path / "net.zip", "layers": tmp_path}[packed]
    network = railflow.assign(load(source))
    assert network.route_length.tolist() == pytest.approx([2.5], abs=1e-3)


def test_a_table_of_stations_beside_the_lines(tmp_path):
    geojson(tmp_path / "links.geojson", line(MAIN))
    rows = [
        f"{name},{x},{y}" for name, (x, y) in zip("AB", projected([(0, 0), (3000, 0)]), strict=True)
    ]
    (tmp_path / "stations.csv").write_text("\n".join(["id,lon,lat", *rows]))
    assert way(load(tmp_path), "A", "B") == pytest.approx(3, abs=1e-3)


def test_one_of_several_layers_is_chosen(tmp_path):
    path = tmp_path / "all.gpkg"
    layer(path, [MAIN], name="old")
    layer(path, [BRANCH], name="planned")
    with pytest.raises(InputError, match="Choose with layers"):
        load(path)
    with pytest.raises(InputError, match="Did you mean 'planned'"):
        load(path, layers=["planed"])
    assert metres(load(path, layers=["planned"])) == [2970]
    layer(path, [MAIN, BRANCH], name="gis_railways")
    assert "not the layer 'old', 'planned'" in told(load(path))


def test_node_ids_decide_whatever_the_shapes(tmp_path):
    network = load(
        geojson(
            tmp_path,
            line(MAIN, source="A", target="B", length_km=12),
            line([(20_000, 0), (10_300, 0)], source="B", target="C"),  # drawn backwards, and short
            line([(20_000, 0), (25_000, 0)], source="D", target="E", length_km=5.5),
            line([(25_010, 0), (26_010, 0)], source=None, target="F", length_km=1),
        )
    )
    assert network.links["id"].tolist() == ["A-B", "B-C", "D-E", "E-F"]
    assert network.links["length"].tolist() == pytest.approx([12, 9.7, 5.5, 1], abs=1e-3)
    assert network.stations.loc[2, ["lon", "lat"]].tolist() == pytest.approx(
        projected([(20_000, 0)])[0]
    )


@pytest.mark.parametrize("attributes", [{"id": 90, "ref": 1}, {"name": "Ahorn"}, {"node_id": 1.0}])
def test_points_are_matched_to_the_node_ids(tmp_path, attributes):
    features = line(MAIN, u=1, v=2), point(-40, 20, **attributes, owner="Port")
    stations = load(geojson(tmp_path, *features)).stations
    assert stations[["id", "owner"]].to_numpy().tolist() == [["1", "Port"], ["2", ""]]


def test_the_termini_of_a_route_are_no_node_ids(tmp_path):
    ends = {"from": "Here", "to": "There"}
    path = geojson(tmp_path, *(line([(x, 0), (x + 900, 0)], **ends) for x in range(0, 4500, 900)))
    network = load(path)
    assert (len(network.stations), parts(network)) == (6, 1)
    assert "not read as node ids" in told(network)
    assert len(load(path, columns={"from": "from", "to": "to"}).stations) == 2


def test_ids_and_lengths_can_be_left_to_the_shapes(tmp_path):
    path = geojson(tmp_path, line(MAIN, u=1, v=2, length=3), line(BRANCH, u=3, v=4, length=1))
    assert metres(load(path, columns={"from": "", "to": "", "length": ""})) == [2970, 4000, 6000]


@pytest.mark.parametrize("stated", [{"length": 11}, {"length": 11_000}, {"miles": 11 / 1.609344}])
def test_a_stated_length_is_shared_among_the_pieces(tmp_path, stated):
    network = load(geojson(tmp_path, line(MAIN, id="main", **stated), line(BRANCH, id="branch")))
    assert network.links["id"].tolist() == ["main#1", "main#2", "branch"]
    assert network.links["length"].tolist() == pytest.approx([4.4, 6.6, 2.97], abs=1e-3)


@pytest.mark.parametrize(("length", "km", "word"), [(0.14, 10, "degrees"), (6.2, 6.2, "(mi)")])
def test_a_length_that_does_not_fit_its_shape_gets_a_warning(tmp_path, length, km, word):
    network = load(geojson(tmp_path, line(MAIN, length=length)))
    assert metres(network) == [1000 * km]
    assert word in told(network)


def test_the_parts_of_a_feature_with_node_ids_make_one_way(tmp_path):
    pieces = [[(1000, 0), (2000, 0)], [(3000, 0), (2010, 0)], [(0, 0), (990, 0)]]
    parted = feature("MultiLineString", [projected(each) for each in pieces], u="A", v="B")
    network = load(geojson(tmp_path, parted))
    assert metres(network) == [2980]
    assert (np.diff(link_shapes(network)[0][:, 0]) > 0).all()


def test_a_one_way_line_runs_as_it_is_drawn_or_as_its_code_says(tmp_path):
    lines = line(MAIN, dir=-1), line(BRANCH, dir=1)
    stations = point(10_000, 0, name="East"), point(4000, 3000, name="North")
    network = load(geojson(tmp_path, *lines, *stations))
    assert way(network, "East", "North") == pytest.approx(8.97, abs=1e-3)
    assert not nx.has_path(network.graph, "North", "East")


def test_parts_heights_areas_and_features_without_a_line(tmp_path):
    both = feature("MultiLineString", [[[*at, 120] for at in projected(p)] for p in (MAIN, BRANCH)])
    area = feature("Polygon", [projected([(0, 0), (0, 9), (9, 9), (0, 0)])])
    empty = {"type": "Feature", "properties": {"name": "Total"}, "geometry": None}
    network = load(geojson(tmp_path, both, area, empty))
    assert metres(network) == [2970, 4000, 6000]
    assert "1 polygon" in told(network)
    assert "row 3: skipped 1 feature without a line" in told(network)


@pytest.mark.parametrize(
    ("encoding", "name"), [("UTF-8", "Léaz"), ("cp1252", "Léaz"), ("GBK", "大同车站")]
)
@pytest.mark.parametrize("declared", [True, False])
def test_text_in_a_shapefile(tmp_path, encoding, name, declared):
    path = layer(tmp_path / "net.shp", [MAIN], encoding=encoding, owner=[name])
    if not declared:
        path.with_suffix(".cpg").unlink()
    assert load(path, encoding=None if declared else encoding).links["owner"][0] == name


def test_geojson_under_other_names(tmp_path):
    data = geojson(tmp_path, line(MAIN)).read_bytes()
    (tmp_path / "a.json").write_bytes(b"\xef\xbb\xbf" + data)
    (tmp_path / "b.geojson.gz").write_bytes(gzip.compress(data))
    assert metres(load(tmp_path / "a.json")) == [10_000]
    assert metres(load(tmp_path / "b.geojson.gz")) == [10_000]


@pytest.mark.parametrize(
    ("features", "members", "message"),
    [
        ([feature("LineString", [[30, 114], [31, 115]])], {}, "longitude comes before latitude"),
        ([feature("LineString", [[1, "x"], [2, 3]])], {}, "feature 1"),
        ([feature("LineString", [[1, None], [2, 3]])], {}, "no numbers"),
        ([feature("LineString", [[1, 2], [1, 2]])], {}, "no line has a length"),
        ([feature("Point", [1, 2])], {}, "no lines were found"),
        ([line(MAIN), 7], {}, "feature 2"),
        ([line(MAIN)], {"crs": "Narnia"}, "no coordinate system"),
        ([line(MAIN)], {"crs": {"type": "link", "properties": {"href": "a.prj"}}}, "'crs'"),
        ([line(MAIN, capacity="many")], {}, "row 1: capacity 'many'"),
        ([], {}, "is empty"),
    ],
)
def test_bad_geojson_gets_a_clear_error(tmp_path, features, members, message):
    with pytest.raises(InputError, match=message) as raised:
        load(geojson(tmp_path, *features, **members))
    assert "several problems" not in str(raised.value)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
@pytest.mark.parametrize("kept", [0, 60, 150])
def test_a_file_that_was_cut_short_gets_a_clear_error(tmp_path, suffix, kept):
    path = layer(tmp_path / f"net{suffix}", [MAIN, BRANCH])
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_validate_tells_what_is_connected_and_where_the_gaps_are(tmp_path, cli):
    path = geojson(tmp_path, line(MAIN), line([(4000, 80), (4000, 2580)]))
    text = cli("validate", path).stdout
    assert "holds 80.0% of the length" in text
    assert "80 m from station 3" in text
    found = json.loads(cli("validate", path, "--json").stdout)
    assert found["connected_share"] == pytest.approx(0.8, abs=1e-4)
    assert [(gap["link"], round(gap["metres"])) for gap in found["gaps"]] == [("1-2", 80)]
    assert "holds 100%" in cli("validate", path, "--snap", 90).stdout


def test_the_shape_is_saved_and_opens_without_the_extra(tmp_path, cli):
    bend = [(0, 0), (3000, 4000), (6000, 0)]
    path = geojson(tmp_path, line(bend))
    assert cli("init", tmp_path / "mine", "--from", path).exit_code == 0
    script = """
import sys
sys.modules.update(shapely=None, pyproj=None, pyogrio=None)
import railflow
from railflow.model.shapes import link_shapes
print(link_shapes(railflow.load(sys.argv[1]))[0].tolist())
railflow.load(sys.argv[2])
"""
    command = [sys.executable, "-c", script, tmp_path / "mine", path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert np.allclose(json.loads(result.stdout), projected(bend), atol=1e-6, rtol=0)
    assert "needs railflow's `gis` extra" in result.stderr


def test_a_long_shape_fits_a_spreadsheets_cell(tmp_path):
    wavy = [(x, 300 * math.sin(x / 400)) for x in range(0, 50_000, 10)]
    network = load(geojson(tmp_path, line(wavy)))
    assert len(network.links["geometry"][0]) < 32_767
    kept, whole = shapely.LineString(link_shapes(network)[0]), shapely.LineString(projected(wavy))
    assert shapely.distance(shapely.points(whole.coords), kept).max() < 2e-5  # degrees: 2 m
    assert metres(network) == [shapely.LineString(wavy).length]


def test_france(shared):
    network = load(shared / "data/gis/france-lines.zip")
    assert network.links["length"].sum() == pytest.approx(31_490, abs=1)
    assert connected_share(network) == pytest.approx(0.987, abs=0.001)
    assert min(gap.metres for gap in nearest_gaps(network)) > 50
    assert "Ligne de Montluçon à Moulins" in set(network.links["lib_ligne"])


def test_kenya_says_that_its_shapes_connect_more_than_its_ids(shared):
    path = shared / "data/gis/kenya-rail.gpkg"
    network = load(path)
    assert network.links["length"].sum() == pytest.approx(3133, rel=0.002)
    assert "connect 20.6% of the length, where joining by shape would connect 99.4%" in told(
        network
    )


def test_uganda(shared):
    network = load(shared / "data/gis/uganda-rail.gpkg")
    assert "skipped 2 links from a station to itself" in told(network)
    assert (len(network.links), len(network.stations)) == (1161 - 2, 1277)
    assert network.links["length"].sum() == pytest.approx(1334, abs=1.5)
    assert "Kampala" in set(network.stations["name"])


@pytest.mark.parametrize("names", [("rail", "stations"), ("a", "b")])
def test_a_folder_of_geojson_named_json(tmp_path, names):
    geojson(tmp_path / f"{names[0]}.json", line(MAIN))
    geojson(tmp_path / f"{names[1]}.json", point(2000, 0, name="Elm"))
    network = load(tmp_path)
    assert metres(network) == [2000, 8000]
    assert "Elm" in network.stations["id"].tolist()


def test_a_table_with_only_well_known_text(tmp_path):
    main, branch = (shapely.LineString(projected(each)) for each in (MAIN, BRANCH))
    rows = ["WKT,capacity", f'"{main}",900', "", f'"{shapely.MultiLineString([branch])}",50', "?,1"]
    (tmp_path / "rail.csv").write_text("\n".join(["Our lines", *rows]))
    network = load(tmp_path / "rail.csv")
    assert metres(network) == [2970, 4000, 6000]
    assert network.links["capacity"].tolist() == [900, 900, 50]
    assert "row 6: skipped 1 feature without a line" in told(network)


def test_a_map_in_another_format_is_told_how_to_get_in(tmp_path):
    (tmp_path / "rail.kml").write_text("<kml/>")
    with pytest.raises(InputError, match="Export it as GeoJSON"):
        load(tmp_path / "rail.kml")
