"""Workbooks, GIS layers and figures."""

import json
import sys
from dataclasses import replace
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from cases import random_case
from coast import coast

import railflow
from railflow.description.positions import lay_out
from railflow.model.notice import Notice
from railflow.reports.geojson import geometry

CUT = ["event", "maintenance", "--link", "2-5", "--cut", "200000"]


def test_the_workbook_has_words_units_and_real_numbers(cli, tmp_path):
    cli(*CUT, "--report", tmp_path / "plan.xlsx", "--explain", "A1", "--compare")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "Lost freight" not in book.sheetnames and all(sheet.max_row > 1 for sheet in book)
    summary = {item: rest for item, *rest in book["Summary"].values}
    assert summary["Cost change"][1:] == [2_644_796.112, "CNY a day"]
    assert {"Rule of thumb", "Shipment A1: moved"} <= {*summary}
    assert not any("_" in item for item in summary)
    moves = book["Moves"]
    assert moves["D1"].value == "Freight (t a day)"
    assert sum(cell.value for cell in moves["D"][1:]) == 200_095
    assert (moves["D2"].number_format, moves.freeze_panes) == ("#,##0", "B2")
    links = pd.read_excel(tmp_path / "plan.xlsx", "Links", index_col="Link", engine="openpyxl")
    assert links["Capacity after (t a day)"]["1-2"] == "unlimited"
    assert links["Change (t a day)"]["2-5"] == -200_095
    assert links["Used"]["2-3"] == pytest.approx(200_095 / 300_000)
    assumed = dict(book["Assumptions"].values)
    assert railflow.__version__ in assumed["Made"] and "links.csv" in assumed["Inputs"]


def test_a_calendars_dates_are_dates(studies, tmp_path):
    railflow.write_report(studies["calendar"], tmp_path / "calendar.xlsx")
    first = openpyxl.load_workbook(tmp_path / "calendar.xlsx")["Periods"]["B2"]
    assert (first.value, first.number_format) == (datetime(2027, 4, 1), "yyyy-mm-dd")


def test_names_stay_text_in_the_workbook(awkward, names, tmp_path):
    railflow.write_report(awkward, tmp_path / "plan.xlsx", explain=names[:3], by="origin")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [cell.value for cell in book["Links"]["C"][1:]] == names
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}


def test_no_text_is_stored_as_markup_or_as_a_link(tmp_path):
    ids = ["<r><t>x</t></r>", "<r></si>&</r>", "http://example.com", "{=1+1}", "History"]
    links = pd.DataFrame({"id": ids, "from": "A", "to": "B", "length": 1})
    plan = railflow.divert(railflow.from_frames(links), railflow.Closure("History"))
    railflow.write_report(plan, tmp_path / "plan.xlsx")
    assert pd.read_excel(tmp_path / "plan.xlsx", "Links", engine="openpyxl")["Id"].tolist() == ids


def test_results_show_themselves_in_a_notebook(awkward, studies, names):
    for result in (awkward.before, awkward, *studies.values()):
        shown = ElementTree.fromstring(result._repr_html_())
        assert shown.findall(".//tbody/tr") and not shown.findall(".//img")
        assert names[2] in "".join(shown.itertext())


@pytest.mark.parametrize(
    ("points", "parts"),
    [
        ([[179, 0], [-179, 2]], [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]]),
        ([[-179, 2], [179, 0]], [[[-179, 2], [-180, 1]], [[180, 1], [179, 0]]]),
        ([[180, 0], [-179, 2]], [[[-180, 0], [-179, 2]]]),
        ([[179, 0], [-180, 2]], [[[179, 0], [180, 2]]]),
        ([[180, 0], [-180, 2]], [[[180, 0], [180, 2]]]),
        ([[178, 0], [180, 1], [-178, 5]], [[[178, 0], [180, 1]], [[-180, 1], [-178, 5]]]),
        ([[100, 0], [101, 1], [102, 0]], [[[100, 0], [101, 1], [102, 0]]]),
    ],
)
def test_a_line_is_cut_at_the_antimeridian(points, parts):
    line = geometry(np.array(points, float))
    assert line["coordinates"] == (parts if line["type"] == "MultiLineString" else parts[0])
    assert (line["type"] == "MultiLineString") == (len(parts) > 1)


def test_maps_follow_a_lines_real_shape(tmp_path):
    links = {"from": ["A"], "to": "B", "length": 160, "geometry": "LINESTRING (7 50, 8 50.4, 9 50)"}
    stations = {"id": ["A", "B"], "lon": [7, 9], "lat": 50}
    shipments = {"origin": ["A"], "destination": "B", "volume": 1}
    network = railflow.from_frames(*map(pd.DataFrame, (links, shipments, stations)))
    railflow.write_report(railflow.divert(network, railflow.Closure("A-B")), tmp_path / "x.geojson")
    (feature,) = json.loads((tmp_path / "x.geojson").read_text())["features"]
    assert feature["geometry"]["coordinates"] == [[7, 50], [8, 50.4], [9, 50]]
    ((east, north),) = lay_out(network).bends[0]
    assert east == pytest.approx(0.5) and north > 0.3


def test_geojson(awkward, names, tmp_path):
    railflow.write_report(awkward, tmp_path / "plan.geojson")
    layer = json.loads((tmp_path / "plan.geojson").read_text("utf-8"))
    assert layer["type"] == "FeatureCollection" and "crs" not in layer
    first = layer["features"][0]
    assert first["geometry"] == {"type": "LineString", "coordinates": [[10, 50], [11, 50]]}
    figures = first["properties"]
    assert (figures["id"], figures["load_before"], figures["load_after"]) == (names[0], 9, 0)


@pytest.mark.parametrize(
    ("name", "words"), [("x.geojson", "longitudes and latitudes"), ("x.docx", ".html")]
)
def test_an_impossible_report_is_refused_before_the_solve(cli, tmp_path, monkeypatch, name, words):
    monkeypatch.delattr("railflow.solver.watch.Watch.__init__")
    result = cli(*CUT, "--report", tmp_path / "fine.html", "--report", tmp_path / name)
    assert result.exit_code == 2 and words in result.stderr and not [*tmp_path.iterdir()]


def test_a_missing_plot_extra_names_its_install_command(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "railflow.reports.figure", raising=False)
    assert "pip install 'matplotlib" in cli(*CUT, "--report", tmp_path / "x.png").stderr


def test_figures(awkward, names, tmp_path):
    matplotlib = pytest.importorskip("matplotlib", reason="needs the plot extra")
    for extension, start in {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}.items():
        railflow.write_report(awkward, tmp_path / f"plan.{extension}")
        assert (tmp_path / f"plan.{extension}").read_bytes().startswith(start)
    assert names[1] in "".join(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    matplotlib.use("agg")
    drawn = [line for lines in awkward.plot("after").collections for line in lines.get_segments()]
    assert len({line.tobytes() for line in drawn}) == 4


@pytest.mark.parametrize("extension", ["xlsx", "svg"])
@pytest.mark.parametrize("kind", ["rank", "sweep", "comparison", "calendar"])
def test_studies(studies, tmp_path, kind, extension):
    path, study = tmp_path / f"study.{extension}", studies[kind]
    if extension == "svg":
        pytest.importorskip("matplotlib", reason="needs the plot extra").use("agg")
    railflow.write_report(study, path)
    if extension == "svg":
        assert study.title[:12] in "".join(ElementTree.parse(path).getroot().itertext())
        assert study.plot().has_data()
    else:
        assert len(study.table) + 1 in [sheet.max_row for sheet in openpyxl.load_workbook(path)]


def test_a_figure_names_its_event_and_a_schematic_layout(tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    plan = railflow.divert(coast(), railflow.Closure("Mine-Port"))
    railflow.write_report(plan, tmp_path / "plan.svg", by="customer")
    text = "".join(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    for words in ("Closure of link Mine-Port", "Schematic", "Full yard", "Steelworks", "default"):
        assert words in text


def test_todays_report(cli, tmp_path):
    cli("assign", "--network", "north-china-coal", "--report", tmp_path / "today.geojson")
    features = json.loads((tmp_path / "today.geojson").read_text("utf-8"))["features"]
    assert all(f["properties"]["load"] <= f["properties"]["capacity"] for f in features)


@pytest.mark.parametrize("seed", range(3))
def test_a_layout_keeps_stations_apart(seed):
    layout = lay_out(random_case(seed, stations=9).network())
    points, real = layout.points, layout.real
    apart = np.linalg.norm(points[:, None] - points, axis=2)[np.triu_indices(9, 1)]
    assert not real and apart.min() > apart.max() / 50


def test_a_figure_is_a_slide_without_notices_on_the_input(tmp_path):
    pytest.importorskip("matplotlib", reason="needs the plot extra")
    network = replace(coast(), notices=(Notice("read 'Km' as length"),))
    plan = railflow.divert(network, railflow.Closure("Mine-Port"))
    railflow.write_report(plan, tmp_path / "plan.svg")
    root = ElementTree.parse(tmp_path / "plan.svg").getroot()
    _, _, width, height = map(float, root.get("viewBox").split())
    text = "".join(root.itertext())
    assert width / height == pytest.approx(16 / 9)
    assert "+807,000 EUR a day" in text and "as length" not in text
