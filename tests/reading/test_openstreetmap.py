"""OpenStreetMap extracts. Made-up nodes lie in thousandths of a degree from 7° E, 50° N."""

import shutil

import pytest
from planner_files import refusal, said

import railflow
from railflow import load

osmium = pytest.importorskip("osmium")
pytest.importorskip("shapely")

# A main line 1-2-3-4, a branch that leaves it at 3 towards the west, and a line that crosses at 2.
NODES = {1: (0, 0), 2: (20, 0), 3: (40, 0), 4: (60, 0), 5: (10, 3), 6: (0, -1), 7: (38, 0.9)}
NODES |= {8: (50, 0), 9: (61, 1)}
NODE_TAGS = {
    2: {"railway": "railway_crossing"},
    8: {"railway": "stop", "name": "Elm"},
    9: {"railway": "station", "name": "Oak", "railway:ref": "OK"},
}
MAIN = {
    "railway": "rail",
    "gauge": "1435;1000",
    "electrified": "contact_line",
    "maxspeed": "50 mph",
}
WAYS = [
    ([1, 2], MAIN | {"bridge": "yes"}),
    ([4, 8, 3, 2], MAIN),
    ([3, 5], {"railway": "rail", "electrified": "no", "maxspeed": "signals", "service": "spur"}),
    ([6, 2, 7], {"railway": "rail"}),
    ([5, 1], {"railway": "tram"}),
    ([5, 4], {"highway": "footway"}),
]


def extract(path, ways=WAYS, sign=1, ways_first=False):
    def tags(pairs):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())

    nodes = [
        f'<node id="{sign * n}" lon="{7 + x / 1000}" lat="{50 + y / 1000}">'
        f"{tags(NODE_TAGS.get(n, {}))}</node>"
        for n, (x, y) in NODES.items()
    ]
    drawn = []
    for number, (refs, pairs) in enumerate(ways, 1):
        listed = "".join(f'<nd ref="{sign * ref}"/>' for ref in refs)
        drawn.append(f'<way id="{number}">{listed}{tags(pairs)}</way>')
    body = "".join(drawn + nodes if ways_first else nodes + drawn)
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{body}</osm>')
    return path


def ends(network):
    return {frozenset(pair) for pair in network.links[["from", "to"]].to_numpy().tolist()}


def test_rail_is_merged_between_junctions_and_goes_straight_over_a_crossing(tmp_path):
    network = load(extract(tmp_path / "a.osm"))
    pairs = [("1", "3"), ("3", "Elm"), ("Elm", "Oak"), ("3", "5"), ("6", "7")]
    assert ends(network) == set(map(frozenset, pairs))
    links = network.links.set_index("id")
    assert links.loc["w1", ["allows", "provides", "speed"]].tolist() == [
        "1000|1435",
        "electric",
        80.467,
    ]
    assert links.loc["w1", "length"] == pytest.approx(2.868, abs=1e-3)
    assert links.loc["w3", "provides"] == ""
    assert railflow.paths(network, "5", "1")["reversals"].tolist() == [["3"]]
    assert "1 tram" in said(network)


@pytest.mark.parametrize("form", ["pbf", "negative ids", "ways first", "utf-16"])
def test_every_form_gives_the_same_links(tmp_path, form):
    plain = extract(tmp_path / "a.osm")
    other = extract(tmp_path / "b.osm", sign=-1 if form == "negative ids" else 1, ways_first=True)
    if form == "utf-16":
        other.write_text(other.read_text(), "utf-16")
    if form == "pbf":
        other = tmp_path / "b.osm.pbf"
        with osmium.SimpleWriter(str(other)) as writer:
            osmium.apply(str(plain), writer)
    assert load(other).links["length"].tolist() == load(plain).links["length"].tolist()


def test_a_ring_and_a_way_that_leaves_the_extract_keep_their_track(tmp_path):
    rail = {"railway": "rail"}
    network = load(
        extract(tmp_path / "a.osm", [([1, 5, 6], rail), ([6, 1], rail), ([3, 4, 99], rail)])
    )
    assert network.links["length"].sum() == pytest.approx(0.791 + 0.844 + 0.111 + 1.434, abs=0.005)
    assert "lacks some nodes of 1 way" in said(network)


def test_an_extract_without_rail_or_damaged_is_refused(tmp_path):
    assert "only ways of 1 tram" in refusal(extract(tmp_path / "a.osm", WAYS[4:]))
    assert "no railway track" in refusal(extract(tmp_path / "a.osm", WAYS[5:]))
    (tmp_path / "a.osm").write_bytes(extract(tmp_path / "a.osm").read_bytes()[:300])
    assert "damaged" in refusal(tmp_path / "a.osm")


def test_colognes_known_ways(shared, tmp_path):
    shutil.copy(shared / "data/osm/cologne-railway.osm.pbf", tmp_path)
    stations = "A,50.85139,6.90890\nB,50.94193,6.96001\nC,50.918903,6.718054\nD,50.918551,6.719792"
    (tmp_path / "stations.csv").write_text("id,lat,lon\n" + stations)
    (tmp_path / "shipments.csv").write_text("origin,destination,volume\nA,B,1\nC,D,1")
    network = railflow.assign(load(tmp_path, reversal_cost=0.2))  # as much as 2 km
    # The published figures are on a sphere, which is 0.2% smaller here than the ellipsoid.
    assert network.links["length"].sum() == pytest.approx(1541, rel=0.003)
    assert network.route_length.tolist() == pytest.approx([13.707, 2.027], rel=0.005)
    assert network.track.reversals(network.routes).sizes.tolist() == [0, 2]


def test_conditions_choose_the_ways_before_they_are_merged(tmp_path):
    path = extract(tmp_path / "a.osm")
    assert frozenset(("1", "Elm")) in ends(load(path, where="service!=spur"))
    assert frozenset(("1", "5")) in ends(load(path, where="railway=rail|tram"))
    assert not said(load(path, where="railway=rail|tram"), warning=True)
    assert not said(load(path), warning=True)
