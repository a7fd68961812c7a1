"""Seeded random networks: saving loses nothing, and mangled files never give a traceback."""

import json
import math
import random

import networkx as nx
import pandas as pd
import pytest
from planner_files import LINKS, SHIPMENTS, STATIONS, assert_same, workbook, write

from railflow import InputError, from_frames, from_graph, load, save

AWKWARD = [
    *[
        "007",
        "7",
        "7.0",
        "NA",
        "nan",
        "null",
        "None",
        "true",
        "Total",
        "1,234",
        "1.5",
        "1e3",
        "2-5",
    ],
    *[
        "a>b",
        "a->b",
        ">",
        "a→b",
        "a-",
        "-a",
        "-5",
        "-",
        "a",
        "A",
        "a b",
        "a;b",
        "a|b",
        "a\tb",
        "#1",
    ],
    *["=1+1", "'=1+1", '="7"', "+1", "@x", "'", 'say "x"', '"', "[1]", "[", "]", "x\ny", "x\ry"],
    *["大同", "Liège", "<b>x</b>", "id", "from", "\\", "05-Feb", "# x", "a: b", "🚂"],
]
SETTINGS = {"name": 'A "b"\\\n大同🚂', "period": "day", "unit_cost": 1.234, "speed": 1e-7}


def random_network(rng):
    ids = rng.sample(AWKWARD, rng.randint(2, 8))

    def figure():
        return rng.choice([1, 1.234, 12.345, 1e-7, 1e14, rng.random() * 1000])

    def maybe(value):
        return rng.choice([value, None])

    links = []
    for name in rng.sample(AWKWARD, rng.randint(1, 12)):
        start, end = rng.sample(ids, 2)
        direction = rng.choice(["shared", "separate", "oneway"])
        capacity, back = rng.sample([0, figure(), math.inf], 2)
        links.append(
            {"id": maybe(name), "from": start, "to": end, "length": rng.choice([0, figure()])}
            | {"capacity": capacity, "direction": direction}
            | {"capacity_back": maybe(back) if direction == "separate" else None}
            | {"allows": rng.choice(["", "", "wide", "wide|窄"]), "owner": rng.choice(AWKWARD)}
        )
    stations = [
        {"id": each, "name": maybe(rng.choice(AWKWARD)), "x": maybe(-figure())}
        | {"lat": maybe(rng.uniform(-90, 90)), "through": rng.random() < 0.8}
        for each in ids
    ]
    graph = from_frames(pd.DataFrame(links), None, pd.DataFrame(stations)).graph
    shipments = []
    for name in rng.sample(AWKWARD, rng.randint(0, 8)):
        origin = here = rng.choice(ids)
        kind, walk = rng.choice(["", "wide", "窄"]), []
        for _ in range(rng.randint(1, 5)):
            edges = graph.out_edges(here, keys=True, data="allows")
            if ways := [(b, key) for _, b, key, allows in edges if not allows or kind in allows]:
                here, link = rng.choice(ways)
                walk.append(link)
        if here != origin:
            shipments.append(
                {"id": name, "origin": origin, "destination": here, "volume": figure()}
                | {"class": kind, "route_links": maybe(walk), "unit_cost": maybe(figure())}
                | {"time_cost": maybe(figure()), "locked": rng.random() < 0.3}
                | {"unserved_cost": maybe(figure()), "tons": rng.choice(AWKWARD)}
            )
    return from_frames(*map(pd.DataFrame, (links, shipments, stations)), **SETTINGS)


@pytest.mark.parametrize("seed", range(30))
def test_nothing_is_lost_in_files_frames_or_a_graph(tmp_path, seed):
    network = random_network(random.Random(seed))
    save(network, tmp_path)
    again = load(tmp_path)
    assert_same(again, network)
    assert again.settings == network.settings
    assert_same(
        from_frames(network.links, network.shipments, network.stations, **SETTINGS), network
    )
    rebuilt = from_graph(network.graph, network.shipments, **SETTINGS)
    pd.testing.assert_frame_equal(rebuilt.shipments, network.shipments)
    pd.testing.assert_frame_equal(rebuilt.stations, network.stations)
    pd.testing.assert_frame_equal(
        *(each.links.sort_values("id", ignore_index=True) for each in (rebuilt, network))
    )


def mangled(data, rng):
    data = bytearray(data)
    scraps = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\0",
        b"\xff",
        b"-",
        b">",
        b"[",
        b"nan",
        b"1e999",
        b" ",
        b".",
    ]
    for _ in range(rng.randint(1, 4)):
        at, size = rng.randrange(len(data) + 1), rng.randint(1, 25)
        match rng.randrange(6):
            case 0:
                del data[at : at + size]
            case 1:
                del data[at:]
            case 2:
                data[at:at] = data[max(0, at - size) : at]
            case 3:
                data[at : at + 1] = rng.randbytes(1)
            case _:
                data[at : at + rng.randint(0, 2)] = rng.choice(scraps)
    return bytes(data)


def samples(folder):
    """A sound network in each format, as pairs of a source and the files to mangle."""
    plain = write(folder / "plain", stations=STATIONS, settings='unit_cost = 0.2\nperiod = "day"\n')
    trains = write(
        folder / "trains",
        links="from,to,km,paths/day,reserved,toll,provides,max_height\n1,2,5,9,2,1.5,a|b,4\n",
        shipments="from,to,tons,trains,lot,needs,height,route\n1,2,900,2,50,a,3,1>2\n",
        stations="id,capacity\n1,7\n2,\n",
    )
    matrix = write(folder / "matrix", shipments=[["", "2", "5"], ["1", 4, 5.5], ["3", "", 6]])
    ends = write(folder / "ends", links="section,km\n1-2,5\n2-5,7\n", shipments="od,t\n1-5,9\n")
    gmns = write(
        folder / "gmns",
        links=None,
        shipments=None,
        config="short_length,long_length\nfoot,mile\n",
        node="node_id,x_coord,y_coord,zone_id\n1,500000,0,1\n2,500900,0,2\n",
        link="link_id,from_node_id,to_node_id,directed,length,capacity,lanes\na,1,2,,900,50,2\n",
        demand="o_zone_id,d_zone_id,volume\n1,2,5\n",
    )
    tntp = write(folder / "tntp", links=None, shipments=None)
    (tntp / "a_net.tntp").write_text("<FIRST THRU NODE> 2\n1 2 900 5 1 ;\n2 3 800 4 1 ;\n")
    (tntp / "a_trips.tntp").write_text("<TOTAL OD FLOW> 7\nOrigin 1\n2 : 3.0; 3 : 4.0;\n")
    (tntp / "a_node.tntp").write_text("node X Y ;\n1 5 5 ;\n2 6 6 ;\n3 7 7 ;\n")
    graph = nx.MultiDiGraph(load(plain).graph)
    nx.write_graphml(graph, folder / "a.graphml")
    (folder / "a.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    workbook(folder / "a.xlsx", links=LINKS, shipments=SHIPMENTS)
    folders = [(each, sorted(each.iterdir())) for each in (plain, trains, matrix, ends, gmns, tntp)]
    return folders + [(path, [path]) for path in sorted(folder.glob("a.*"))]


@pytest.mark.filterwarnings("error", "ignore::railflow.errors.InputWarning")
@pytest.mark.parametrize("seed", range(2))
def test_mangled_files_give_a_sound_network_or_a_message(tmp_path, seed):
    rng, outcomes = random.Random(seed), set()
    sources = samples(tmp_path)
    for _ in range(150):
        source, files = rng.choice(sources)
        path = rng.choice(files)
        sound = path.read_bytes()
        path.write_bytes(mangled(sound, rng))
        try:
            network = load(source)
        except InputError as error:
            outcomes.add("refused")
            assert str(tmp_path) in str(error)
        else:
            outcomes.add("read")
            assert network.links["length"].between(0, 1e15).all()
            assert (network.links["capacity"] >= 0).all() and (network.volume > 0).all()
            assert len(network.shipments) == len(network.routes)
        path.write_bytes(sound)
    assert outcomes == {"read", "refused"}
