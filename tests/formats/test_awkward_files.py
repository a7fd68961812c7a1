"""Files in doubtful encodings and foreign formats, and small files that stand for huge ones."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from planner_files import LINKS, refusal, said, workbook, write

from railflow import from_frames, load
from railflow.formats import code_pages, gdal


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("windows-1251", "ОМСК,КИЕВ"),
        ("windows-1251", "Омск,Самара"),
        ("koi8-r", "омск,самара"),
        ("windows-1253", "ΛΑΡΙΣΑ,ΣΕΡΡΕΣ"),
        ("gb18030", "衢州,兖州"),
        ("big5", "臺北,高雄"),
        ("cp932", "東京,名古屋"),
        ("cp949", "서울,부산"),
    ],
)
def test_text_is_read_rightly_or_refused_with_its_encoding(tmp_path, encoding, names):
    folder = write(tmp_path, links=f"from,to,km\n{names},9".encode(encoding), shipments=None)
    if code_pages.guess(names.encode(encoding)) == encoding:
        assert load(folder).stations["id"].tolist() == names.split(",")
    else:
        assert f"{names.split(',')[0]!r} in {encoding}" in refusal(folder)


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_names_in_a_zip_are_read_in_their_code_page(tmp_path, encoding):
    name = "线路".encode(encoding)
    stand_in = "x" * len(name)  # zipfile itself would mark the name as UTF-8
    data = zipped({f"{stand_in}.csv": "from,to,km\nA,B,5", "other.csv": "a,b"})
    (tmp_path / "net.zip").write_bytes(data.replace(stand_in.encode(), name))
    assert len(load(tmp_path / "net.zip").links) == 1


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.xml", b'<?xml version="1.0"?><!-- x --><r:railML xmlns:r="r"/>', "is railML"),
        ("a.dat", b"<PublicationDelivery>", "is NeTEx"),
        ("a.csv", b"<!DOCTYPE html>\n<html>", "is a web page"),
        ("a.7z", b"7z", "Unpack it"),
        ("a.zip", zipped({"b.zip": zipped({"links.csv": ""})}), "an archive inside an archive"),
    ],
    ids=range(5),
)
def test_a_foreign_format_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert message in refusal(tmp_path / name)


@pytest.mark.parametrize("address", ["ZZ90000", "H1048576", "XFD900"])
def test_a_stray_cell_far_out_is_named(tmp_path, address):
    def edit(book):
        book["links"][address] = "x"

    assert f"cell {address} lies far" in refusal(workbook(tmp_path / "a.xlsx", edit, links=LINKS))


def test_single_precision_keeps_the_figure_that_was_typed():
    links = pd.DataFrame({"from": ["A"], "to": ["B"], "length": np.array([22.4], "float32")})
    assert from_frames(links).links["length"][0] == 22.4


def test_a_geopackages_large_other_layers_are_left_unread(tmp_path, monkeypatch):
    pyogrio, shapely = map(pytest.importorskip, ("pyogrio", "shapely"))
    path = tmp_path / "a.gpkg"
    line = shapely.to_wkb([shapely.LineString([(7, 50), (7.1, 50)])])
    about = {"geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(path, line, [np.array([7.3], "float32")], ["km"], layer="links", **about)
    pyogrio.raw.write(path, None, [np.arange(9)], ["n"], layer="counts")
    monkeypatch.setattr(gdal, "_LARGE", 5)
    network = load(path)
    assert "'counts' of 9 features is not read" in said(network)
    assert network.links["length"].tolist() == [7.3]


def test_a_timetable_feed_is_named(tmp_path):
    (tmp_path / "stop_times.txt").write_text("trip_id,stop_id,stop_sequence\n1,A,1\n1,B,2")
    assert "is a GTFS timetable" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("rows", "merged"),
    [
        ([["origin", "destination", "tons"], ["1", "5", 700], ["2", "5", ""]], "C2:C3"),
        ([["", "5", "3"], ["1", 700, 4], ["2", "", 6]], "B2:B3"),
    ],
    ids=["list", "matrix"],
)
def test_freight_that_is_merged_down_is_not_counted_twice(tmp_path, rows, merged):
    def edit(book):
        book["shipments"].merge_cells(merged)

    path = workbook(tmp_path / "a.xlsx", edit, links=LINKS, shipments=rows)
    assert f"700 is merged over {merged}" in refusal(path)
