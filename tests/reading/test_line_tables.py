"""Tables with a row for each station of a line, or each stop of a train."""

import random

import networkx as nx
import openpyxl
import pytest
from planner_files import assert_same, said, workbook

from railflow import InputError, load, save

ROWS = [
    ("L1", "Elm", 0),
    ("L1", "Fir", 14.5),
    ("L1", "Oak", 40),
    ("L2", "Fir", 70),
    ("L2", "Yew", 79),
]
LINKS = {"Elm Fir": 14.5, "Fir Oak": 25.5, "Fir Yew": 9}


@pytest.fixture
def read(tmp_path):
    def read(*lines, **options):
        (tmp_path / "table.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return load(tmp_path / "table.csv", **options)

    return read


def text(rows):
    return [",".join(map(str, row)) for row in rows]


def by_ends(network, column="length"):
    links = network.links
    found = dict(
        zip(
            map(" ".join, map(sorted, links[["from", "to"]].to_numpy())), links[column], strict=True
        )
    )
    assert len(found) == len(links)
    return found


def told(network):
    return "\n".join(map(str, network.notices))


@pytest.mark.parametrize(
    "header",
    [
        "Line,Station,KM",
        "线路,车站,里程",
        "线名,站名,累计里程(公里)",
        "线路名称,车站名称,中心里程",
        "Strecke,Betriebsstelle,Kilometer",
        "Linie,Bahnhof,Streckenkilometer",
        "Ligne,Gare,PK",
        "Línea,Estación,Kilómetro",
        "Ramal,Estación,Progresiva (km)",
        "route,stop_name,cumulative_km",
        "Line name,Name of the station,Distance from the terminus (km)",
    ],
)
def test_headers_in_any_language(read, header):
    assert by_ends(read(header, *text(ROWS))) == LINKS


@pytest.mark.parametrize("seed", range(5))
def test_rows_and_columns_in_any_order(read, seed):
    draw = random.Random(seed)
    rows, columns = draw.sample(ROWS, len(ROWS)) if seed else ROWS[::-1], draw.sample(range(3), 3)
    table = [[row[column] for column in columns] for row in [("line", "station", "km"), *rows]]
    assert by_ends(read(*text(table))) == LINKS


def test_any_headers_can_be_named(read):
    columns = {"line": "a", "station": "b", "km": "c (m)"}
    rows = [(line, station, int(km * 1000)) for line, station, km in ROWS]
    assert by_ends(read("a,b,c", *text(rows), columns=columns)) == LINKS


@pytest.mark.parametrize(
    ("header", "posts", "length"),
    [
        ("里程", ("K9+750", "DK12+500"), 2.75),
        ("pk", ("-000+200", "003+950"), 4.15),
        ("km", ('"12,5 + 43"', '"13,0 + 0"'), 0.457),
        ("mileage", ("1m 40ch", "3m 40ch"), 3.218688),
        ("milepost", ("1.5", "3.5"), 3.218688),
        ("Distance (miles)", ("-", "2"), 3.218688),
    ],
)
def test_posts_as_railways_write_them(read, header, posts, length):
    network = read(f"line,station,{header}", f"1,A,{posts[0]}", f"1,B,{posts[1]}")
    assert by_ends(network) == {"A B": pytest.approx(length)}


@pytest.mark.parametrize(
    "table",
    [
        "line,station,km L1,Elm,0 ,Fir,14.5 ,Oak,40 L2,Fir,70 ,Yew,79",
        "line,direction,station,km L1,up,Elm,0 L1,up,Fir,14.5 L1,up,Oak,40 L1,down,Oak,0 "
        "L1,down,Fir,25.5 L1,down,Elm,40 L2,up,Fir,0 L2,up,Yew,9",
        "line,seq,station,km 1,1,Elm,0 1,2,Fir,14.5 1,3,Oak,40 1,1,Yew,0 1,2,Fir,9",
        "station,km L1 Elm,0 Fir,14.5 Oak,40 L2 Fir,70 Yew,79",
        "station,km Elm,0 Fir,14.5 Oak,40 Fir,0 Yew,9",
        "seq,station,km 1,Elm,0 2,Fir,14.5 3,Oak,40 1,Yew,79 2,Fir,70",
        "线路,站名,站间距离 L1,Elm, L1,Fir,14.5 L1,Oak,25.5 L2,Fir, L2,Yew,9",
        "line,station,distance L1,Oak,0 L1,Fir,25.5 L1,Elm,14.5 L2,Fir,0 L2,Yew,9",
    ],
)
def test_other_layouts(read, table):
    assert by_ends(read(*table.split())) == LINKS


def test_a_workbook_with_a_title_and_shipments(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "里程表"
    for row in [("货物运价里程表",), ("线名", "站名", "里程"), *ROWS]:
        book.active.append(row)
    flows = book.create_sheet("货流")
    for row in [("发站", "到站", "运量"), ("Elm", "Yew", 5)]:
        flows.append(row)
    book.save(tmp_path / "net.xlsx")
    network = load(tmp_path / "net.xlsx")
    assert (by_ends(network), len(network.shipments)) == (LINKS, 1)


@pytest.mark.parametrize(
    ("capacities", "expected"),
    [
        ("5 6 _ 7 _", [5, 6, 7]),
        ("_ 5 6 _ 7", [5, 6, 7]),
        ("5 _ _ 7 _", [5, 5, 7]),
        ("5 5 5 7 7", [5, 5, 7]),
    ],
)
def test_further_columns_go_to_links_or_stations(read, capacities, expected):
    places = {"Elm": 7.01, "Fir": 7.1, "Oak": 7.3, "Yew": 7.15}
    cells = [each.strip("_") for each in capacities.split()]
    rows = [(*row, cell, places[row[1]], 50) for row, cell in zip(ROWS, cells, strict=True)]
    network = read("line,station,km,capacity,lon,lat", *text(rows))
    assert network.links["capacity"].tolist() == expected
    assert network.links["line"].tolist() == ["L1", "L1", "L2"]
    assert network.stations["lon"].tolist() == list(places.values())


def test_two_lines_between_two_stations(read):
    network = read("line,station,km", "1,A,0", "1,B,9", "2,A,0", "2,B,12", "3,B,20", "3,A,29")
    assert network.links[["length", "line"]].to_numpy().tolist() == [[9, "1, 3"], [12, "2"]]


@pytest.mark.parametrize("header", ["Station Code", "Halt"])
def test_a_list_of_stops_is_not_a_list_of_links(read, header):
    runs = {"10": "P0 Q20 R45 S80", "11": "S0 R35 Q60 P80", "12": "P0 S81", "13": "P0 T50 S70"}
    rows = [
        (train, seq, stop[0], stop[1:], run[0], run.split()[-1][0])
        for train, run in runs.items()
        for seq, stop in enumerate(run.split(), 1)
    ]
    network = read(
        f"Train No,SEQ,{header},Distance,Source Station,Destination Station", *text(rows)
    )
    assert by_ends(network) == {"P Q": 20, "Q R": 25, "R S": 35, "P T": 50, "S T": 20}
    assert not network.stations["name"].any()


def test_termini_may_be_named_otherwise_than_the_stops(read):
    rows = ["1,p,0,Port,Ridge", "1,q,20,Port,Ridge", "1,r,45,Port,Ridge"]
    assert by_ends(read("trip,stop_id,dist,from,to", *rows)) == {"p q": 20, "q r": 25}


def test_the_km_settle_the_decimal_mark_of_a_capacity(read):
    network = read("line;station;km;capacity", "1;A;0;1.200", "1;B;12,5;")
    assert network.links["capacity"].tolist() == [1200]


def test_a_code_is_the_id_and_the_station_its_name(read):
    network = read("line,station,station_id,km", "1,Elm,007,0", "1,Fir,008,4")
    assert network.stations[["id", "name"]].to_numpy().tolist() == [["007", "Elm"], ["008", "Fir"]]


def test_a_train_that_passes_stations_adds_no_track(read):
    network = read("train,stop,km", "1,P,0", "1,Q,20", "1,R,45", "2,R,0", "2,P,46")
    assert by_ends(network) == {"P Q": 20, "Q R": 25}
    assert "from 'R' to 'P'" in told(network)


def test_links_with_a_line_and_a_station_column_stay_links(read):
    network = read("line,from,to,km,station", "1,A,B,5,A", "1,A,B,6,A", "1,B,C,7,B", "1,B,C,8,B")
    assert network.links["length"].tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize("header", ["line,station,next station,km", "line,from,station,km"])
def test_links_with_an_unknown_end_are_not_taken_for_a_line_table(read, header):
    with pytest.raises(InputError, match="no column for"):
        read(header, "1,A,B,5", "1,B,C,7", "1,C,D,9")


def test_two_ways_under_one_name_get_a_warning(read):
    rows = ["1,A,0", "1,B,10", "1,C,30", "1,C,0", "1,B,20", "1,A,30"]
    assert "on its line twice" in told(read("line,station,km", *rows))


def test_a_station_out_of_order_gets_a_warning(read):
    network = read("line,station,km", "1,A,0", "1,B,10", "1,C,200", "1,D,30", "1,E,40")
    assert "out of order" in told(network)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("line,station,km 1,A,0 1,B,far", "row 3: km 'far'"),
        ("line,station,km 1,A,0 1,B, 1,C,5", "row 3: km is blank"),
        ("line,station,km 1,A,0 1,,4", "row 3: station is blank"),
        ("line,station,km 1,A,0 2,B,4", "no line has two stations"),
        ("train,seq,km,from,to 1,1,0,A,C 1,2,5,A,C 1,3,9,A,C", "no column for station"),
        ("line,station,km", "no line has two stations"),
        ("line,seq,station,km 1,1,A,0 1,2,B,9 1,3,C,4 1,4,D,12", "row 4: km '4' runs against"),
    ],
)
def test_faults_name_their_row(read, table, message):
    with pytest.raises(InputError, match=message):
        read(*table.split())


def test_the_swiss_line_table(shared):
    network = load(shared / "data/switzerland/original/linie-mit-betriebspunkten.csv")
    assert len(network.stations) == 1287
    assert network.stations.set_index("id").loc["AI", "name"] == "Airolo"
    assert network.stations["lon"].between(5.9, 10.6).all()
    # Göschenen to Airolo is the 15 km Gotthard tunnel and its two approaches.
    assert 15 < nx.shortest_path_length(network.graph, "GOE", "AI", weight="length") < 16.5


def test_a_workbook_with_a_sheet_for_each_line(tmp_path):
    def sheets(last):
        return {
            "L1": [["Line one"], ["Station", "km"], *(row[1:] for row in ROWS[:3]), ["Total", 40]],
            "L2": [["KM", "Station"], [70, "Fir"], [last, "Yew"]],
        }

    network = load(workbook(tmp_path / "lines.xlsx", **sheets(79)))
    assert by_ends(network) == LINKS
    assert network.links["line"].tolist() == ["L1", "L1", "L2"]
    with pytest.raises(InputError, match="row 3 of sheet 'L2': km 'far' is not a number"):
        load(workbook(tmp_path / "faulty.xlsx", **sheets("far")))


def test_numbered_stops_without_km_take_their_lengths_from_the_map(read):
    network = read("line,seq,station,lat,lon", "N,2,B,50.1,7", "N,1,A,50,7", "N,3,C,50.3,7")
    assert by_ends(network) == pytest.approx({"A B": 11.12, "B C": 22.24}, abs=0.01)
    with pytest.raises(InputError, match="unit_lengths=True"):
        read("line,seq,station", "N,1,A", "N,2,B")


def test_a_line_in_another_spelling_loses_no_station_in_silence(read):
    assert by_ends(read("line,station,km", "NORTH,A,0", "North,B,5")) == {"A B": 5}
    network = read("line,station,km", "Nort,A,0", "North,B,5", "North,C,9")
    assert "row 2: 'A' is the only station of its line" in said(network, warning=True)


def test_km_posts_stand_beside_decimal_commas(read):
    network = read("Strecke;Bahnhof;km", "1;A;0,5", "1;B;K1+234", "1;C;3,25")
    assert by_ends(network) == {"A B": 0.734, "B C": 2.016}


def test_a_km_post_goes_before_its_coded_form(read):
    network = read(
        "STRECKE_NR;KM_I;KM_L;KUERZEL", "1;100000000;0,0 + 0;A", "1;100350010;3,5 + 10;B"
    )
    assert by_ends(network) == {"A B": 3.51}


@pytest.mark.parametrize(
    ("lines", "km"),
    [
        (["Von;Bis;km von;km bis", "A;B;112,4;100", "B;C;K12+400;K30+000"], [12.4, 17.6]),
        (["from,to,Begin MP,End MP", "A,B,5,15"], [16.09344]),
        (["from,to,from_lat,from_lon,to_lat,to_lon", "A,B,50,7,51,7"], [111.194927]),
    ],
)
def test_links_that_say_where_their_ends_are(read, tmp_path, lines, km):
    network = read(*lines)
    assert network.links["length"].tolist() == pytest.approx(km)
    save(network, tmp_path / "saved")
    assert_same(load(tmp_path / "saved"), network)


def test_a_blank_km_post_is_no_length_of_zero(read):
    with pytest.raises(InputError, match="row 3: km_end is blank"):
        read("from,to,km_start,km_end", "A,B,0,5", "B,C,5,")


@pytest.mark.parametrize(("header", "warned"), [("distance", True), ("distance (km)", False)])
def test_lengths_that_can_only_be_metres_get_a_warning_without_a_map(read, header, warned):
    links = read(f"from,to,{header}", "A,B,1650", "B,C,6800")
    stops = read(f"line,station,{header}", "N,A,0", "N,B,1650", "N,C,8450")
    for network in (links, stops):
        assert ("typically 4,225 km long" in said(network, warning=True)) is warned
