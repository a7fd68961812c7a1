import json
from datetime import date

import openpyxl
import pandas as pd
import pytest
from planner_files import said, workbook

import railflow
from railflow import Closure, Expansion, Maintenance, NewLine
from railflow.reading.works.scenario_files import load_scenario
from railflow.reading.works.works_schema import works_frame
from railflow.writing.files import encoded, write_file

APRIL = {"start": "2027-04-06", "end": "2027-04-30"}
NIGHTS = {"hours": 6, "start": "2027-04-06", "days": 14}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "works.csv").write_text(text, "utf-8")
        return load_scenario(tmp_path / "works.csv", **options)

    return read


@pytest.mark.parametrize(
    ("text", "event"),
    [
        ("link,cut,start,end\n2-5,35%,2027-04-06,2027-04-30", Maintenance("2-5", "35%", **APRIL)),
        (
            "Works 2027\n\nProjekt;Von;Nach;Reduktion;Beginn;Ende\nX;2;5;0,5;6.4.2027;30.4.2027",
            Maintenance(path="2,5", cut="50%", name="X", **APRIL),
        ),
        (
            "ID,Line,Type,From,To\n007,2-5,Closed,04/06/2027,04/30/2027",
            Closure("2-5", name="007", **APRIL),
        ),
        ("link,hours,start,Duration (weeks)\n2-5,6 h,46483,2", Maintenance("2-5", **NIGHTS)),
        (
            "kind,link,hours,Start (mm/dd/yyyy),days\nclosure,2-5,6,4/6/2027,14",
            Maintenance("2-5", **NIGHTS),
        ),
        (
            "link,cut,Planned start,End of works\n2-5,35%,2027-04-06,2027-04-30",
            Maintenance("2-5", "35%", **APRIL),
        ),
        (
            "From location,To location,From,To,Closure type\n2,5,6.4.2027,30.4.2027,Blockade",
            Closure(path="2,5", **APRIL),
        ),
        ("link,hours\n2-5,6:30", Maintenance("2-5", hours=6.5)),
        ("link,Cut (%)\n1-2|2-5,0.5", Maintenance(["1-2", "2-5"], "0.5%")),
        ("link,Cut (kt)\n2-5,0.5", Maintenance("2-5", 500)),
        (
            'path,cut\n"Basel, SBB > B","200,000 t"\nA-B,1.5',
            Maintenance(path=["Basel, SBB", "B"], cut=2e5),
        ),
        ("line,from,to,kind,cut,length\n4000,A,B,closure,100%,3", Closure(path="A,B")),
    ],
)
def test_a_row_as_planners_write_it(read, text, event):
    assert read(text).events[0] == event


def test_a_column_of_ones_may_be_shares(read):
    scenario = read("link,cut\n2-5,1.0\n1-2,1")
    assert scenario.events[0].cut == 1 and "write 100%" in scenario.notices[0].message
    assert read("link,cut (share)\n2-5,1.0").events[0].cut == "100%"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("link,cut,When\n2-5,5%,6.4.2027 - 8.4.2027", "'When' holds dates, and is not used"),
        ("link,cut,Time from\n2-5,5%,22:00", "works last whole days"),
    ],
)
def test_dates_and_times_that_go_unread_get_a_warning(read, text, warning):
    assert any(warning in each.text for each in read(text).notices if each.warning)


def test_a_second_sheet_of_works_gets_a_warning(tmp_path):
    rows = [["link", "cut"], ["2-5", "5%"]]
    scenario = load_scenario(workbook(tmp_path / "all.xlsx", Works=rows, Later=rows))
    assert "sheet 'Later' is not read" in said(scenario, warning=True)


def test_one_date_decides_the_order_of_its_column(read):
    rows = "link,cut,start,days\n2-5,1%,04/06/2027,1\n2-5,1%,{},1"
    assert read(rows.format("13/06/2027")).events[0].start == date(2027, 6, 4)
    assert read(rows.format("06/13/2027")).events[0].start == date(2027, 4, 6)
    with pytest.raises(railflow.InputError, match=r"row 2: .*4 June or 6 April.*dd/mm/yyyy"):
        read(rows.format("05/06/2027"))
    with pytest.raises(railflow.InputError, match=r"both the day first .* and the month first"):
        read(rows.format("13/06/2027") + "\n2-5,1%,06/13/2027,1")


def test_a_workbook_with_dates_and_per_cent_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Works")
    sheet.append(["Name", "Link", "Cut", "Start date", "End date"])
    sheet.append(["Bridge", "2-5", 0.35, date(2027, 4, 6), date(2027, 4, 30)])
    sheet["C2"].number_format = "0%"
    book.save(tmp_path / "w.xlsx")
    expected = Maintenance("2-5", "35%", name="Bridge", **APRIL)
    assert load_scenario(tmp_path / "w.xlsx").events == (expected,)


FAULTY = """name,from,to,cut,start,end,after
fine,2,5,10%,2027-04-06,2027-04-30,
platform,2,2,10%,2027-04-06,2027-04-30,
abroad,2,99,10%,2027-04-06,2027-04-30,
vague,2,5,,2027-04-06,2027-04-30,
"""


def test_all_problems_are_listed_with_their_rows(read):
    text = FAULTY + (
        "a,2,5,lots,soon,2027-04-30,\nb,2,5,1%,2027-04-06 22:00,2027-04-30,\n"
        "c,2,5,1%,2027-04-06,1899-12-29,\nd,2,5,1%,2027-04-06,2027-04-30,fien\n"
        "e,2,5,3 trains,2027-04-06,2027-04-30,\n"
    )
    with pytest.raises(railflow.InputError) as error:
        read(text, network=railflow.load("paper-maintenance"))
    for part in (
        *("row 3 (platform): no line", "row 4 (abroad): station '99'", "row 5 (vague): nothing"),
        *("row 6 (a): cut 'lots'", "row 6 (a): start 'soon'"),
        *("row 8 (c): end '1899-12-29' is too early", "row 9 (d): after 'fien'"),
        *("row 10 (e): cut '3 trains' is not in tons", "skip_unusable=True"),
    ):
        assert part in str(error.value)


def test_rows_without_a_line_are_skipped_only_on_request(tmp_path, cli):
    (tmp_path / "w.csv").write_text(FAULTY.replace("from,to", "a,b"))
    command = ["run", str(tmp_path / "w.csv"), "--network", "paper-maintenance", "--json"]
    command += ["--column", "from=a", "--column", "works.to=b", "--jobs", "1"]
    assert cli(*command).exit_code == 2
    result = cli(*command, "--skip-unusable")
    assert [each["name"] for each in json.loads(result.stdout)["events"]] == ["fine"]
    assert all(f"row {row} " in result.stderr for row in (3, 4, 5))


def test_written_events_read_back_the_same(tmp_path):
    window = {"days": 3, "earliest": "2027-01-01", "latest": "2027-01-09"}
    events = (
        Maintenance(["a|b", "c"], cut=0.5, name="=1+1", crew="Süd", one_way=True, **APRIL),
        Maintenance(path=["A, East", "B-C"], hours=7.5, name="x, y", **window),
        Maintenance(path=["A>", "NA"], cut=1234.567, after=["x, y", "=1+1"], **APRIL),
        Closure(station=["007", "8"], **APRIL),
        Expansion(station="B", gain="12.5%", **APRIL),
        NewLine("A", "B", 1.234, 9, id="N", allows="a|b", toll=2, limits={"axle_load": 22.5}),
    )
    frame = works_frame([event.to_dict() for event in events], "trains")
    write_file(tmp_path / "works.csv", encoded(frame))
    assert load_scenario(tmp_path / "works.csv").events == events


def test_the_swiss_list_as_published(shared):
    folder = shared / "data" / "switzerland"
    columns = {"name": "project", "from": "bp_from", "to": "bp_to"}
    links = pd.read_csv(folder / "links.csv", keep_default_na=False).iloc[:, :3]
    options = {"network": railflow.from_frames(links), "columns": columns, "skip_unusable": True}
    published = load_scenario(folder / "original" / "construction-site.csv", **options)
    clean = load_scenario(folder / "works.csv")
    assert len(clean.events) == 125
    assert [(e.path, e.cut, e.start, e.end) for e in published.events] == [
        (e.path, e.cut, e.start, e.end) for e in clean.events
    ]
