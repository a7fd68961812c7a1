"""CSV as people save it: each form gives the clean file's network, or a message."""

import pytest
from planner_files import (
    LINKS,
    SHIPMENTS,
    STATIONS,
    as_text,
    assert_same,
    changed,
    refusal,
    said,
    write,
)

from railflow import InputError, load
from railflow.formats import guards
from railflow.formats.decoding import read_toml


def european(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def padded(rows):
    return [[f"  {cell}\xa0" for cell in row] for row in rows]


FORMS = {
    "bom": lambda rows: as_text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: as_text(rows).encode("utf-16-le"),
    "gbk": lambda rows: as_text(rows).encode("gbk"),
    "old mac": lambda rows: as_text(rows, ending="\r"),
    "doubled returns": lambda rows: as_text(rows, ending="\r\r\n"),
    "bars": lambda rows: as_text(rows, "|"),
    "sep line": lambda rows: "sep=;\r\n" + as_text(rows, ";"),
    "german": lambda rows: as_text(rows, ";", number=european),
    "german with commas": lambda rows: as_text(rows, number=european),
    "french": lambda rows: as_text(rows, ";", number=lambda n: european(n).replace(".", "\u202f")),
    "english": lambda rows: as_text(rows, number="{:,}".format),
    "swiss": lambda rows: as_text(rows, ";", number=lambda n: f"{n:,}".replace(",", "'")),
    "upper case": lambda rows: [[title.upper() for title in rows[0]], *rows[1:]],
    "spaces": padded,
    "titles": lambda rows: [["Freight; 2025, draft"], [], ["By: planning", "May"], *rows],
    "empty rows": lambda rows: [each for row in rows for each in (row, [], ["", ""])],
    "empty columns": lambda rows: [["", row[0], "", *row[1:], ""] for row in rows],
    "repeated header": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "footer": lambda rows: [*rows, [], ["Source: planning office, 2025"]],
    "rules": lambda rows: [rows[0], ["---"] * len(rows[0]), *rows[1:], ["```"]],
    "each line in one cell": lambda rows: [[line] for line in as_text(rows).split("\n")],
    "comment": lambda rows: [*rows[:2], ["# checked"], *rows[2:]],
    "short rows": lambda rows: "\n".join(line.rstrip(",") for line in as_text(rows).split("\n")),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_network(tmp_path, form):
    clean = load(write(tmp_path / "clean", stations=STATIONS))
    tables = {"links": LINKS, "shipments": SHIPMENTS, "stations": STATIONS}
    other = write(tmp_path / "other", **{name: FORMS[form](rows) for name, rows in tables.items()})
    assert clean.notices == ()
    assert_same(load(other), clean)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["München", "Größe", "Liège", "Köln Süd"]),
        ("cp1252", ["MÜNCHEN", "GIEßEN", "ÉVRY", "São João"]),
        ("gb18030", ["大同", "朔州西", "曹妃甸", "黄骅港"]),
    ],
)
def test_a_legacy_encoding_is_told_apart_and_named(tmp_path, encoding, names):
    rows = [["id", "name"], *zip("1235", names, strict=True)]
    network = load(write(tmp_path, stations=as_text(rows).encode(encoding)))
    assert network.stations["name"].tolist() == names
    assert "encoding-guessed" in [each.code for each in network.notices]


def test_an_encoding_that_cannot_be_told_needs_the_setting(tmp_path):
    names = ["Москва", "Самара", "Пермь", "Омск"]
    rows = [["id", "name"], *zip("1235", names, strict=True)]
    folder = write(tmp_path, stations=as_text(rows).encode("cp1251"))
    assert "--encoding windows-1251" in refusal(folder)
    assert load(folder, encoding="cp1251").stations["name"].tolist() == names
    write(folder, settings='encoding = "windows-1251"')
    assert load(folder).stations["name"].tolist() == names
    assert "not an encoding" in refusal(folder, encoding="klingon")


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ('from,to,length\n1,2,"1,234"\n2,3,80\n', 1234, 1.234),
        ("from;to;km\n1;2;1.234", 1.234, 1234),
    ],
)
def test_an_undecided_number_needs_the_setting(tmp_path, text, point, comma):
    folder = write(tmp_path, links=text, shipments=None)
    message = refusal(folder)
    assert "row 2" in message and "--decimal" in message
    assert load(folder, decimal=".").links["length"][0] == point
    write(folder, links=text, shipments=None, settings='decimal = ","')
    assert load(folder).links["length"][0] == comma
    assert load(folder, decimal=".").links["length"][0] == point


def test_two_decimal_marks_in_a_column_are_refused(tmp_path):
    links = changed(changed(LINKS, 4, "length", "170,5"), 5, "length", "367.5")
    assert "row 4: length '170,5' has another decimal mark" in refusal(write(tmp_path, links=links))


def test_an_unquoted_decimal_comma_does_not_shift_the_capacity(tmp_path):
    folder = write(tmp_path, links="from,to,length,capacity\n1,2,150,5,9000\n", shipments=None)
    assert "row 2: the row has more cells than the header" in refusal(folder)


def test_a_stray_quote_does_not_swallow_rows(tmp_path):
    text = 'origin,destination,volume,note\n1,5,10,"urgent\n1,5,20,\n'
    assert "row 2: a quote" in refusal(write(tmp_path, shipments=text))


def test_a_row_with_another_delimiter_is_not_taken_for_a_note(tmp_path):
    assert "row 5" in refusal(write(tmp_path, shipments=as_text(SHIPMENTS) + "Coal A;1;5;300\n"))


@pytest.mark.parametrize(
    "total",
    [["Total", "", "", 13602.5], ["", "合计", "", 13602.5], ["", "TOTAL", "TOTAL", 13602.5]],
)
def test_a_total_is_not_a_shipment(tmp_path, total):
    network = load(write(tmp_path, shipments=[*SHIPMENTS, total]))
    assert network.shipments["id"].tolist() == ["A", "B", "C"]
    assert "row 5: skipped as a total" in said(network)


def test_a_shipment_may_be_called_total(tmp_path):
    network = load(write(tmp_path, shipments=changed(SHIPMENTS, 4, "id", "Total")))
    assert network.shipments["id"].tolist() == ["A", "B", "Total"]


def test_ids_are_text(tmp_path):
    links = 'from,to,length\n007,7,1\n7,NA,2\nNA,"=""0042""",3\n'
    network = load(write(tmp_path, links=links, shipments=None))
    assert network.stations["id"].tolist() == ["007", "7", "NA", "0042"]


def test_rows_are_counted_as_a_spreadsheet_shows_them(tmp_path):
    text = 'Title\n\nfrom,to,length,note\n1,2,5,"two\nlines"\n\n2,3,-4,\n'
    assert "row 6: length '-4' is negative" in refusal(write(tmp_path, links=text, shipments=None))


def test_null_is_blank_but_nan_and_a_dash_are_no_capacity(tmp_path):
    network = load(write(tmp_path, links=changed(LINKS, 3, "capacity", "NULL")))
    assert network.links["capacity"][1] == float("inf") and "'NULL'" in said(network)
    for value in ("NaN", "-", "12 trains", "50%"):
        assert "not a number" in refusal(
            write(tmp_path, links=changed(LINKS, 3, "capacity", value))
        )


def test_a_cell_may_repeat_its_columns_unit_but_name_no_other(tmp_path):
    assert (
        load(write(tmp_path, links=changed(LINKS, 4, "length", "170 km"))).links["length"][2] == 170
    )
    assert "'170 mi'" in refusal(write(tmp_path, links=changed(LINKS, 4, "length", "170 mi")))


@pytest.mark.parametrize(
    ("limit", "unit"), [("FILE_BYTES", "bytes"), ("ROWS", "rows"), ("CELLS", "cells")]
)
def test_limits_are_stated(tmp_path, monkeypatch, limit, unit):
    monkeypatch.setattr(guards, limit, 3)
    assert f"more than 3 {unit}" in refusal(write(tmp_path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_toml_in_any_encoding(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes('name = "大秦线检修"\r\ncut = 5\r\n'.encode(encoding))
    assert read_toml(tmp_path / "a.toml") == {"name": "大秦线检修", "cut": 5}


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("cut = 200,000", "without separators"),
        ("link = “2-5”", "straight"),
        ("cut = 35%", '"text"'),
    ],
)
def test_a_toml_error_quotes_the_line(tmp_path, line, remedy):
    (tmp_path / "a.toml").write_text(f'name = "x"\n{line}\n', "utf-8")
    with pytest.raises(InputError, match=f"line 2: '{line}'.*{remedy}"):
        read_toml(tmp_path / "a.toml")


@pytest.mark.parametrize(
    "rows",
    [
        [["Total", "8", "9", 13602.5]],  # a spreadsheet adds up numeric ids too
        [["", "", "", 13602.5]],
        [["", "1 Total", "", 6113.5], ["", "Grand Total", "", 13602.5]],
    ],
)
def test_totals_as_a_spreadsheet_makes_them(tmp_path, rows):
    network = load(write(tmp_path, shipments=[*SHIPMENTS, *rows]))
    assert network.volume.sum() == 13602.5 and "skipped as a total" in said(network)


def test_a_row_without_ends_that_is_no_sum_is_refused(tmp_path):
    assert "origin is blank" in refusal(write(tmp_path, shipments=[*SHIPMENTS, ["", "", "", 50]]))


def test_stations_whose_names_start_with_total(tmp_path):
    ends = "Total Antwerp,Total Feyzin"
    folder = write(tmp_path, links=f"from,to,km\n{ends},4", shipments=f"from,to,tons\n{ends},9")
    assert load(folder).volume.tolist() == [9]


def test_a_full_row_behind_a_hash_gets_a_warning(tmp_path):
    network = load(write(tmp_path, shipments=changed(SHIPMENTS, 3, "id", "#B2")))
    assert len(network.volume) == 3 and "row 3: '#B2' starts with #" in said(network, warning=True)


def test_korean_is_not_taken_for_chinese(tmp_path):
    rows = [["id", "name"], *zip("1235", ["부산진", "광양항", "의왕", "동해남부"], strict=True)]
    assert "--encoding cp949" in refusal(write(tmp_path, stations=as_text(rows).encode("cp949")))


def test_toml_copied_from_a_web_page(tmp_path):
    (tmp_path / "a.toml").write_text('\xa0name\xa0=\xa0"a\xa0b"\ncut =\u30005\n', "utf-8")
    assert read_toml(tmp_path / "a.toml") == {"name": "a\xa0b", "cut": 5}
