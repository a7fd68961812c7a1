"""Figures and words are checked against each other, and unread columns that matter are named."""

import json
import warnings

import pandas as pd
import pytest
from planner_files import refusal, said, write

import railflow

pytestmark = pytest.mark.filterwarnings("ignore::railflow.InputWarning")
LINE = "from,to,length\nOak,Elm,40"
FREIGHT = "from,to,volume\nOak,Elm,5"


def load(folder, links=LINE, shipments=FREIGHT, options=None, **files):
    return railflow.load(write(folder, links=links, shipments=shipments, **files), **options or {})


def warning(network, code):
    return next(each for each in network.notices if each.warning and each.code == code)


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Transport mode", "railway,barge"),
        ("type", "rail,ferry"),
        ("fclass", "rail,light_rail"),
        ("STATUS", "Open,Rehabilitation"),
        ("remark", ",under construction"),
        ("in_service", "yes,no"),
        ("disused", "0,1"),
        ("highway", ",primary"),
        ("mode", "2,3"),
    ],
)
def test_the_remedy_for_links_of_another_kind_keeps_the_railway(tmp_path, title, values):
    rail, other = values.split(",")
    links = f"from,to,length,{title}\nOak,Elm,40,{rail}\nOak,Elm,30,{other}"
    (option,) = warning(load(tmp_path, links), "rows-of-another-kind").remedy.options
    network = load(tmp_path, links, options={"where": option.value})
    assert network.links["length"].tolist() == [40]
    assert not said(network, warning=True)


def test_columns_that_say_nothing_against_a_row_get_no_warning(tmp_path):
    links = "from,to,length,mode,status,tracks\nOak,Elm,40,rail,open,1\nElm,Ash,30,rail,open,2"
    shipments = "from,to,volume,year,goods\nOak,Elm,5,2030,salt\nOak,Ash,5,2030,air"
    assert not said(load(tmp_path, links, shipments), warning=True)


@pytest.mark.parametrize("label", ["Total", "_T", "All goods", "合计"])
def test_a_total_that_repeats_its_parts_is_skipped(tmp_path, label):
    rows = f"Oak,Elm,{label},9\nOak,Elm,salt,4\nOak,Elm,sand,5\nElm,Oak,{label},2"
    network = load(tmp_path, shipments=f"from,to,goods,volume\n{rows}")
    assert network.volume.tolist() == [4, 5, 2]
    assert warning(network, "totals-skipped").row == 2


def test_a_total_beyond_its_parts_is_asked_about(tmp_path):
    rows = "Oak,Elm,TOTAL,90\nOak,Elm,salt,40\nOak,Elm,sand,30"
    folder = write(tmp_path, links=LINE, shipments=f"from,to,goods,volume\n{rows}")
    assert "goods!=TOTAL" in refusal(folder)
    assert railflow.load(folder, where="goods=TOTAL").volume.tolist() == [90]


def test_a_customer_named_total_stays(tmp_path):
    rows = "Oak,Elm,Total,20\nOak,Elm,Salt Ltd,40\nOak,Elm,Sand Ltd,30"
    assert load(tmp_path, shipments=f"from,to,customer,volume\n{rows}").volume.sum() == 90


@pytest.mark.parametrize(("total", "is_wrong"), [(700, False), (950, True)])
def test_a_row_of_totals_is_checked(tmp_path, total, is_wrong):
    shipments = f"from,to,volume\nOak,Elm,400\nElm,Oak,300\nTotal,,{total}"
    assert ("add up to 700" in said(load(tmp_path, shipments=shipments), warning=True)) == is_wrong


def test_the_totals_of_a_matrix_are_checked(tmp_path):
    matrix = "Tons,Oak,Elm\nOak,,400\nElm,300,\nTotal,300,900"
    assert warning(load(tmp_path, shipments=matrix), "wrong-total")


PLACES = "id,{},{}\nOak,10.75,59.91\nElm,10.4,63.43"  # 392 km apart


@pytest.mark.parametrize("axes", [("lon", "lat"), ("x_coord", "y_coord")])
@pytest.mark.parametrize(
    ("header", "length", "hint"),
    [("length", 1600, "times"), ("length", 90, "times"), ("length (mi)", 480, "(km)")],
)
def test_lengths_are_checked_in_both_directions(tmp_path, axes, header, length, hint):
    network = load(tmp_path, f"from,to,{header}\nOak,Elm,{length}", stations=PLACES.format(*axes))
    assert hint in warning(network, "lengths-off-the-map").message


def test_lengths_are_checked_against_shapes_in_a_plain_table(tmp_path):
    links = 'from,to,length,wkt\nOak,Elm,{},"LINESTRING (10.75 59.91, 10.4 63.43)"'
    assert "its shape" in said(load(tmp_path, links.format(700)), warning=True)
    assert not said(load(tmp_path, links.format(400)), warning=True)


BOTH_WAYS = [("Oak", "Elm"), ("Elm", "Oak"), ("Elm", "Ash"), ("Ash", "Elm")]


def test_an_undirected_graph_that_lists_links_both_ways_is_a_directed_listing(tmp_path):
    nodes = [{"id": name} for name in ("Oak", "Elm", "Ash")]
    edges = [{"source": a, "target": b, "length": 5} for a, b in BOTH_WAYS]
    (tmp_path / "net.json").write_text(json.dumps({"nodes": nodes, "edges": edges}))
    assert set(railflow.load(tmp_path / "net.json").links["direction"]) == {"oneway"}


@pytest.mark.parametrize(
    "links",
    [
        "from,to,length,direction\n" + "\n".join(f"{a},{b},5,both" for a, b in BOTH_WAYS),
        "from,to,length\nOak,Elm,5\nElm,Oak,5",
    ],
)
def test_two_way_links_that_mirror_each_other_get_a_warning(tmp_path, links):
    assert warning(load(tmp_path, links), "listed-both-ways")


@pytest.mark.parametrize(
    ("wanted", "typed", "is_slip"),
    [
        ("electric", "eletric", True),
        ("electric", "electrified", True),
        ("P400", "P-400", True),
        ("electric", "electric P400", True),
        ("P400", "P410", False),
        ("25kV AC", "25kV DC", False),
        ("electric", "non-electric", False),
    ],
)
@pytest.mark.parametrize(("of_links", "of_freight"), [("provides", "needs"), ("allows", "class")])
def test_words_that_nearly_match(tmp_path, of_links, of_freight, wanted, typed, is_slip):
    links = f"from,to,length,{of_links}\nOak,Elm,40,{typed}\nOak,Elm,90,{wanted}"
    network = load(tmp_path, links, f"from,to,volume,{of_freight}\nOak,Elm,5,{wanted}")
    assert (repr(typed) in said(network, warning=True)) == is_slip


def test_stations_that_differ_in_their_km_are_shown(tmp_path):
    links = 'from,to,length\nOak,"Elm (EL), km 4,000",4\n"Elm (EL), km 0,000",Ash,5'
    network = load(tmp_path, links, None)
    assert "km 0,000" in warning(network, "twin-stations").text


def test_max_trains_is_a_capacity_and_max_volume_is_asked_about(tmp_path):
    network = load(tmp_path, "from,to,length,Max trains\nOak,Elm,40,6", "from,to,trains\nOak,Elm,5")
    assert (network.links["capacity"][0], network.settings.capacity_unit) == (6, "trains")
    folder = write(tmp_path, links="from,to,length,max_volume\nOak,Elm,40,6", shipments=FREIGHT)
    assert "--column capacity=max_volume" in refusal(folder)
    assert railflow.load(folder, columns={"max_volume": "max_volume"}).admission.limits


@pytest.mark.parametrize("matrix", ["Stop,KM,PK\nKM,0,9\nPK,9,0", ",Oak,Elm\nOak,,9\nElm,9,"])
def test_a_distance_matrix_is_refused(tmp_path, matrix):
    assert "distance matrix" in refusal(write(tmp_path, links=matrix, shipments=None))


@pytest.mark.parametrize(
    ("links", "shipments", "column"),
    [
        ("Cap\nOak,Elm,40,20", "tons/year\nOak,Elm,9000", "Cap"),
        ("max_height\nOak,Elm,40,4", "volume,height\nOak,Elm,5,400", "max_height"),
        ("capacity,reserved\nOak,Elm,40,20,20", "volume\nOak,Elm,5", "reserved"),
        ("direction\nElm,Oak,40,oneway", "volume\nOak,Elm,5", "direction"),
    ],
)
def test_freight_that_cannot_run_today_is_told_first(tmp_path, cli, links, shipments, column):
    folder = write(tmp_path, links=f"from,to,length,{links}", shipments=f"from,to,{shipments}")
    first = railflow.divert(railflow.load(folder), []).notices[0]
    assert (first.code, first.column) == ("stuck-freight", column)
    for command in ("validate", "assign"):
        assert cli(command, "--network", folder).stdout.splitlines()[2].startswith("Check the in")


def test_warnings_reach_python_and_the_plan():
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "length": [5], "capcity": [9]})
    freight = pd.DataFrame({"from": ["A"], "to": ["B"], "volume": [5]})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = railflow.from_frames(links, freight)
        plan = railflow.divert(network, [])
    (issued,) = [each for each in caught if each.category is railflow.InputWarning]
    assert issued.filename == __file__
    assert "columns={'capacity': 'capcity'}" in str(issued.message)
    assert issued.message.notice in plan.notices
    with pytest.raises(TypeError, match="cost_per_ton"):
        railflow.from_frames(links, cost_per_ton=0.04)
