"""Nothing is ignored or guessed in silence, and packed files and other workbooks open."""

import gzip
import json
import re
import zipfile

import pytest
from planner_files import (
    LINKS,
    SHIPMENTS,
    as_text,
    assert_same,
    changed,
    refusal,
    said,
    workbook,
    write,
)

from railflow import load
from railflow.formats import guards

DEGREES = "id,lon,lat\nP,8,47\nQ,8,48\nR,8,49\nS,8,50"  # 111.2 km apart
METRES = "id,x,y\nP,4e5,5000000\nQ,4e5,5111200\nR,4e5,5222400\nS,4e5,5333600"


def chain(folder, lengths, stations):
    rows = zip("PQR", "QRS", lengths, strict=True) if lengths else zip("PQR", "QRS", strict=True)
    links = [["from", "to", "length"][: 3 if lengths else 2], *rows]
    return write(folder, links=links, stations=stations, shipments=None)


def test_validate_shows_how_each_column_was_read(cli, tmp_path):
    folder = write(tmp_path, links="Source,Target,Distance (mi),owner\n1,5,3,x", shipments=None)
    result = cli("validate", folder)
    assert re.search(r"Distance \(mi\) +length +mi +3", result.stdout)
    assert re.search("owner +not used +x", result.stdout)
    assert "no link has a capacity" in result.stderr
    columns = json.loads(cli("validate", folder, "--json").stdout)["columns"]
    assert [each["field"] for each in columns] == ["from", "to", "length", ""]


@pytest.mark.parametrize(
    ("links", "shipments"),
    [
        ("Throughput", "tons"),
        ("Freight trains", "tons"),
        ("capacity,capacity_2030", "tons"),
        ("capacity,Freight paths/day", "tons"),
        ("capacity,Passenger trains/day", "tons"),
        ("capacity,Bidirectional", "tons"),
        ("capacity,Achslast (t)", "tons"),
        ("capacity,height_limit", "tons"),
        ("capacity", "volume,Tons 2030"),
        ("capacity", "trains,Quantity"),
        ("capacity", "tons,Train length (m)"),
    ],
)
def test_an_unused_column_that_looks_as_if_it_matters(tmp_path, links, shipments):
    def table(start, titles):
        return f"from,to,{start}{titles}\nP,Q" + ",5" * len(f"{start}{titles}".split(","))

    network = load(write(tmp_path, links=table("km,", links), shipments=table("", shipments)))
    unused = shipments if "," in shipments else links
    assert repr(unused.split(",")[-1]) in said(network, warning=True)


def test_everyday_columns_do_not_nag(tmp_path):
    links = "from,to,km,capacity,tracks,line,owner,speed,name,electrified\nP,Q,5,9,2,7,x,80,y,yes"
    shipments = "from,to,tons,train,customer,commodity,wagons,value,ton_km\nP,Q,5,4711,x,y,3,9,25"
    assert not said(load(write(tmp_path, links=links, shipments=shipments)), warning=True)


@pytest.mark.parametrize("stations", [DEGREES, METRES])
@pytest.mark.parametrize(
    ("lengths", "warning"),
    [
        ([115e3, 120e3, 125e3], "length (m)"),
        ([380e3, 390e3, 400e3], "length (ft)"),
        ([72, 75, 78], "length (mi)"),
        ([115, 12, 125], "'Q-R' with 12 km"),
        ([115, 111, 160], ""),
    ],
)
def test_lengths_are_checked_against_the_map(tmp_path, stations, lengths, warning):
    text = said(load(chain(tmp_path, lengths, stations)), warning=True)
    assert warning in text and bool(text) == bool(warning)


def test_a_drawing_is_not_taken_for_degrees(tmp_path):
    link = "link_id,from_node_id,to_node_id,directed,length\na,1,2,0,12"
    node = "node_id,x_coord,y_coord\n1,10.125,20.375\n2,30.625,41.875"
    network = load(write(tmp_path, links=None, shipments=None, link=link, node=node))
    assert network.stations["lon"].isna().all() and not said(network, warning=True)


@pytest.mark.parametrize("stations", [DEGREES, METRES])
def test_without_lengths_the_coordinates_give_them(tmp_path, stations):
    network = load(chain(tmp_path, None, stations))
    assert network.links["length"].tolist() == pytest.approx([111.2] * 3, abs=0.01)
    assert "straight line" in said(network)


@pytest.mark.parametrize("stations", [None, "id,x,y\nP,0,0\nQ,0,1\nR,1,1\nS,2,1"])
def test_without_lengths_or_a_map_the_error_names_the_ways_on(cli, tmp_path, stations):
    message = refusal(chain(tmp_path, None, stations))
    assert "coordinates" in message and "--unit-lengths" in message
    assert "(3 km)" in cli("validate", tmp_path, "--unit-lengths").stdout


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("Köln Süd", "Koeln Sued", True),
        ("Liège", "Liege", True),
        ("St. Gallen", "St Gallen", True),
        ("Łódź", "Lodz", True),
        ("1-2", "12", False),
        ("Yard 1.5", "Yard 15", False),
    ],
)
def test_stations_that_differ_only_in_spelling(tmp_path, one, other, alike):
    network = load(write(tmp_path, links=f"from,to,km\nP,{one},1\n{other},Q,1", shipments=None))
    assert ("are two stations" in said(network, warning=True)) == alike


def test_ids_from_a_column_of_floats(tmp_path):
    links = "id,from,to,km\n5.0,1.0,2,3\n6.0,2.0,3,3"
    shipments = "from,to,tons,route,route_links\n1,3.0,4,1.0>2>3,5>6"
    network = load(write(tmp_path, links=links, shipments=shipments))
    assert network.shipments["route"][0] == network.stations["id"].tolist() == ["1", "2", "3"]


def test_one_tables_numbers_settle_anothers_decimal_mark(tmp_path):
    links, shipments = 'from,to,km,capacity\nP,Q,5,"289,829"', "from,to,tons,unit_cost\nP,Q,4,0.1"
    assert load(write(tmp_path, links=links, shipments=shipments)).links["capacity"][0] == 289829
    # Not where another program, with another decimal mark, has saved it.
    assert "--decimal" in refusal(
        write(tmp_path, links="from;to;km\nP;Q;1,234", shipments=shipments)
    )


def test_blank_volumes(tmp_path):
    network = load(write(tmp_path, shipments="from,to,tons\n1,2,\n1,5,7\n5,1,"))
    assert network.volume.tolist() == [7] and "2 shipments with a blank volume" in said(network)
    assert "is blank" in refusal(write(tmp_path, shipments="from,to,tons\n1,2,\n1,5,"))
    assert "is blank" in refusal(write(tmp_path, shipments=changed(SHIPMENTS, 2, "volume", "")))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp949", ["부산", "서울"]),
        ("cp949", ["오봉", "제천"]),
        ("big5", ["台北", "花蓮"]),
        ("gbk", ["北京", "大同"]),
        ("gbk", ["南京", "济南"]),
    ],
)
def test_short_text_is_read_rightly_or_not_at_all(tmp_path, encoding, names):
    links = f"from,to,km\n{','.join(names)},4\n".encode(encoding)
    folder = write(tmp_path, links=links, shipments=None)
    if encoding != "gbk":
        assert "--encoding" in refusal(folder)
    assert load(folder, encoding=encoding.replace("gbk", "")).stations["id"].tolist() == names


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_packed_files(tmp_path, monkeypatch):
    clean = load(write(tmp_path / "clean"))
    links, shipments = as_text(LINKS), as_text(SHIPMENTS)
    folder = write(tmp_path / "gz", links=None, shipments=None)
    (folder / "links.csv.gz").write_bytes(gzip.compress(links.encode()))
    flows = zipped(folder / "flows.zip", {"2025.csv": shipments, "README.txt": "Draft"})
    members = {"a/links.csv": links, "a/demand.csv": shipments, "__MACOSX/a/._links.csv": "x"}
    archive = zipped(tmp_path / "all.zip", members | {"a/network.toml": "unit_cost = 2"})
    for network in (load(folder), load(archive), load(folder / "links.csv.gz", shipments=flows)):
        assert_same(network, clean)
    assert (load(archive).settings.unit_cost, load(archive).sources) == (2, (archive,))
    monkeypatch.setattr(guards, "UNPACKED_BYTES", 50)
    assert "when unpacked" in refusal(archive) and "when unpacked" in refusal(
        folder / "links.csv.gz"
    )


@pytest.mark.parametrize("name", ["links.csv.gz", "all.zip"])
def test_a_packed_file_that_is_cut_short(tmp_path, name):
    packed = (
        gzip.compress(b"from,to,km")
        if "gz" in name
        else zipped(tmp_path / "z", {"a": "b"}).read_bytes()
    )
    (tmp_path / name).write_bytes(packed[:-12])
    assert "cannot be unpacked" in refusal(tmp_path / name)


def edited(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(re.search(old, content) for content in members.values())
    return zipped(path, {name: re.sub(old, new, content) for name, content in members.items()})


def test_a_formula_that_was_never_calculated_closes_no_link(tmp_path):
    path = workbook(tmp_path / "a.xlsx", links=changed(LINKS, 3, "capacity", "=6*7"))
    assert "'=6*7' is a formula without" in refusal(edited(path, rb"<v ?/>|<v></v>", b"<v>0</v>"))
    assert load(edited(path, rb' fullCalcOnLoad="1"', b"")).links["capacity"][1] == 0


def test_an_escaped_line_break_is_no_part_of_an_id(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx", links=[["from", "to", "km"], ["P", "Q!", 1], ["Q", "R", 1]]
    )
    assert load(edited(path, b"Q!", b"Q_x000D_")).stations["id"].tolist() == ["P", "Q", "R"]


def test_a_stray_cell_far_away_is_refused_before_it_takes_the_memory(tmp_path):
    path = workbook(tmp_path / "a.xlsx", lambda book: book["links"].cell(9, 5, 1), links=LINKS)
    assert "cell XFD1048576" in refusal(edited(path, b'r="E9"', b'r="XFD1048576"'))


def ods(path, rows):
    names = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"'
        for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = f"<office:document-content {names}><office:body><office:spreadsheet>"
    content += '<table:table table:name="links">'
    content += f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    return zipped(path, members | {"META-INF/manifest.xml": "<manifest/>"})


def test_ods(tmp_path):
    def cells(*texts):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return "".join(map(cell.format, texts))

    rows = [cells("from", "to", "km", "capacity"), cells("P", "Q", "4")]
    assert load(ods(tmp_path / "a.ods", rows)).links["length"][0] == 4
    rows[1] += '<table:table-cell table:formula="of:=6*7"/>'
    assert "formula without a result" in said(load(ods(tmp_path / "a.ods", rows)), warning=True)
