"""A small network as a planner would keep it, and ways to write and compare it."""

import csv
import io

import openpyxl
import pandas as pd
import pytest

import railflow
from railflow.cli.terms import CommandLineTerms
from railflow.model.remedy import worded_in

LINKS = [
    ["id", "from", "to", "length", "capacity"],
    ["1-2", "1", "2", 150.5, ""],
    ["2-5", "2", "5", 1426.25, 289829.5],
    ["2-3", "2", "3", 170, 12000],
    ["3-5", "3", "5", 367, ""],
]
SHIPMENTS = [
    ["id", "origin", "destination", "volume", "unit_cost", "route"],
    ["A", "1", "5", 6113.5, 0.103, "1>2>5"],
    ["B", "5", "1", 6677, 0.158, "5>3>2>1"],
    ["C", "2", "3", 812, "", ""],
]
STATIONS = [["id", "name"], ["1", "大同"], ["2", "湖东"], ["3", "北京"], ["5", "秦皇岛"]]


def as_text(rows, delimiter=",", ending="\n", number=str):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=ending)
    writer.writerows([[c if isinstance(c, str) else number(c) for c in row] for row in rows])
    return text.getvalue()


def write(folder, **files):
    """Write the sample network, with some files replaced: by rows, text, bytes or None."""
    folder.mkdir(exist_ok=True)
    for name, content in ({"links": LINKS, "shipments": SHIPMENTS} | files).items():
        path = folder / ("network.toml" if name == "settings" else f"{name}.csv")
        if content is not None:
            content = as_text(content) if isinstance(content, list) else content
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def workbook(path, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    if edit:
        edit(book)
    book.save(path)
    return path


def retitled(rows, **titles):
    return [[titles.get(title, title) for title in rows[0]], *rows[1:]]


def changed(rows, row, column, value):
    """The rows with one cell changed; `row` counts as a spreadsheet does."""
    rows = [list(each) for each in rows]
    rows[row - 1][rows[0].index(column)] = value
    return rows


def assert_same(network, other):
    for table in ("links", "shipments", "stations"):
        pd.testing.assert_frame_equal(
            getattr(network, table), getattr(other, table), check_exact=True
        )


def refusal(source, **options):
    with pytest.raises(railflow.InputError) as caught:
        railflow.load(source, **options)
    with worded_in(CommandLineTerms()):
        return str(caught.value)


def said(network, warning=None):
    notices = [each for each in network.notices if warning in (None, each.warning)]
    with worded_in(CommandLineTerms()):
        return "\n".join(each.message for each in notices)
