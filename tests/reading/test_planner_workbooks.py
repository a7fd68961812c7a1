"""One workbook as a planner types it, and the options that choose its rows and sheets."""

import json

import pytest
from planner_files import assert_same, refusal, said, workbook, write

import railflow

pytestmark = pytest.mark.filterwarnings("ignore::railflow.InputWarning")
LINES = [
    ["From", "To", "km", "Paths per day", "Passenger trains per day", "Electrification", "Owner"],
    ["Oak", "Elm", 40, 30, 20, "25 kV AC", "North"],
    ["Oak", "Elm", 30, 30, 5, "none", "South"],
]
FLOWS = [
    ["Flow no.", "From", "To", "Trains per day", "Train weight (t)", "Traction"],
    [17, "Oak", "Elm", 2, 1500, "Electric"],
    [4, "Oak", "Elm", 3, 1200, "bi-mode"],
]


def test_columns_in_a_planners_words(tmp_path, cli):
    path = workbook(tmp_path / "book.xlsx", Lines=LINES, Flows=FLOWS)
    network = railflow.load(path)
    assert network.links["reserved"].tolist() == [20, 5]
    assert network.shipments["id"].tolist() == ["17", "4"]
    assert network.volume.tolist() == [3000, 3600]
    assert railflow.assign(network).route_length.tolist() == [40, 30]
    assert len(cli("assign", "--network", path).stderr.splitlines()) == 1


def test_passengers_are_not_taken_off_freights_own_paths(tmp_path):
    lines = [[title.replace("Paths per", "Freight paths per") for title in LINES[0]], *LINES[1:]]
    network = railflow.load(workbook(tmp_path / "book.xlsx", Lines=lines, Flows=FLOWS))
    assert network.track.capacity[0] == 30
    assert not said(network, warning=True)


def test_beside_a_stated_version_traction_needs_its_options(tmp_path):
    settings = [["format_version", 2], ["train_load", 1000]]
    path = workbook(tmp_path / "book.xlsx", Lines=LINES, Flows=FLOWS, Settings=settings)
    notice = next(n for n in railflow.load(path).notices if n.code == "unread-traction")
    network = railflow.load(path, columns={o.key: o.value for o in notice.remedy.options})
    assert railflow.assign(network).route_length.tolist() == [40, 30]


def test_a_sheet_of_settings(tmp_path):
    settings = [
        ["Assumptions of the study"],
        ["Parameter", "Value", "Unit"],
        ["Unit cost (ct/tkm)", 1.2],
        ["Speed", 50, "mph"],
        ["Currency", "EUR"],
        ["where", "Owner=North"],
        ["sheets.links", "Second"],
    ]
    sheets = {"First": LINES[:2], "Second": LINES, "Flows": FLOWS, "Parameters": settings}
    path = workbook(tmp_path / "book.xlsx", **sheets)
    network = railflow.load(path)
    assert (network.settings.unit_cost, network.settings.speed) == pytest.approx((0.012, 80.4672))
    assert network.links["length"].tolist() == [40]
    network = railflow.load(path, where={"Owner": "South"}, settings={"unit_cost": 0.5})
    assert (network.links["length"].tolist(), network.settings.unit_cost) == ([30], 0.5)


def test_a_setting_in_an_unknown_unit_is_refused(tmp_path):
    settings = [["unit_cost (EUR/wagon-km)", 2]]
    assert "wagon-km" in refusal(workbook(tmp_path / "b.xlsx", Lines=LINES, Settings=settings))


@pytest.mark.parametrize("example", ["paper-maintenance", "rhine-valley"])
def test_init_writes_a_workbook_that_reads_back(tmp_path, cli, example):
    path = tmp_path / "new.xlsx"
    assert cli("init", path, "--from", example).exit_code == 0
    written, original = railflow.load(path), railflow.load(example)
    assert_same(written, original)
    assert written.settings == original.settings
    assert written.turn_table.equals(original.turn_table)
    assert not said(written, warning=True)
    assert cli("init", path).exit_code == 2


@pytest.mark.parametrize(
    ("where", "lengths"),
    [
        ("owner=north", [40]),
        ("links.Owner!=North", [30]),
        ("Owner=North|South", [40, 30]),
        (["Owner!=West", "length=30"], [30]),
        ({"links": {"Owner": ["South"]}}, [30]),
    ],
)
def test_conditions(tmp_path, where, lengths):
    folder = write(tmp_path, links=LINES, shipments=None)
    assert railflow.load(folder, where=where).links["length"].tolist() == lengths


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"where": "Ownr=North"}, "Did you mean 'Owner'"),
        ({"where": "shipments.Owner=North"}, "among the shipments"),
        ({"where": "Owner=Nord"}, "'North', 'South'"),
        ({"where": ["Owner=North", "km=30"]}, "no row has"),
        ({"where": "Owner"}, "COLUMN=VALUE"),
        ({"sheets": {"links": "Lnes"}}, "Did you mean 'Lines'"),
        ({"sheets": {"link": "Lines"}}, "Did you mean 'links'"),
    ],
)
def test_a_choice_that_fits_nothing_is_refused(tmp_path, options, words):
    assert words in refusal(workbook(tmp_path / "b.xlsx", Lines=LINES, Flows=FLOWS), **options)


def test_conditions_in_the_settings_file_and_on_a_line_table(tmp_path):
    stops = "line,station,km\nA,Oak,0\n,Elm,9\nB,Elm,0\n,Ash,4"
    folder = write(tmp_path, links=stops, shipments=None)
    (folder / "network.toml").write_text('where = ["line=B"]')
    assert railflow.load(folder).links["length"].tolist() == [4]


def test_a_header_of_several_rows(tmp_path):
    links = ",Section,,Length,Capacity (t/day),\nNo,From,To,(mi),Up,Down\n1,Oak,Elm,10,700,500"
    columns = {"capacity": "Up"}
    network = railflow.load(write(tmp_path, links=links, shipments=None), columns=columns)
    assert network.links["capacity"][0] == 700
    links = "From,To,Length,Capacity (kt/day),\n,,(mi),Up,Down\nOak,Elm,10,7,5"
    network = railflow.load(write(tmp_path, links=links, shipments=None), columns=columns)
    assert network.links[["length", "capacity"]].values.tolist() == [[16.09344, 7000]]


@pytest.mark.parametrize("section", ["Oak-on-Sea – Elm", "Oak-on-Sea - Elm", "Oak-on-Sea–Elm"])
def test_ends_with_hyphens_in_one_cell(tmp_path, section):
    network = railflow.load(write(tmp_path, links=f"section,km\n{section},4", shipments=None))
    assert network.stations["id"].tolist() == ["Oak-on-Sea", "Elm"]


def test_works_in_the_same_workbook(tmp_path, cli):
    works = [
        ["Works", "Link", "Type", "Reduction", "Hours", "State"],
        ["Wires", "Oak-Elm#1", "Night closure", "", "23:30-05:30", "firm"],
        ["Ties", "Oak-Elm#2", "Slow order", "4 trains/day", "", "firm"],
        ["Bridge", "Oak-Elm#2", "Total closure", "", "", "idea"],
    ]
    path = workbook(tmp_path / "book.xlsx", Lines=LINES, Flows=FLOWS, Spring=works)
    options = ["--sheet", "works=Spring", "--where", "State=firm", "--json"]
    plan = json.loads(cli("run", path, "--network", path, *options).stdout)
    assert [link["capacity_after"] for link in plan["links"]] == [2.5, 21]


def test_a_night_closure_without_hours_is_no_total_closure(tmp_path):
    (tmp_path / "works.csv").write_text("link,type\n2-5,Night closure")
    with pytest.raises(railflow.InputError, match="how much is lost"):
        railflow.load_scenario(tmp_path / "works.csv")


def test_the_corridors_workbook_is_its_clean_folder(shared):
    path = shared / "data/corridor/original/corridor.xlsx"
    typed = railflow.load(path, settings={"unit_cost": 0.012})
    clean = railflow.load(shared / "data/corridor")
    assert typed.track.capacity.tolist() == clean.track.capacity.tolist()
    assert typed.volume.tolist() == clean.volume.tolist()
    admitted = [each.admission.links[each.admission.kind].tolist() for each in (typed, clean)]
    assert admitted[0] == admitted[1]
    works = railflow.load_scenario(path, network=typed).events
    assert [getattr(work, "loss", None) for work in works][2:4] == ["50%", f"{7 / 24 * 100!r}%"]


def test_brazils_sheet_of_sections(shared):
    columns = {"from": "Pátio A", "to": "Pátio B", "length": "Extensão (km)"}
    network = railflow.load(shared / "data/brazil/original/DR2025-MRS.xlsx", columns=columns)
    assert (len(network.links), round(network.links["length"].sum(), 1)) == (220, 1818.7)
    assert "14 more look-alikes" in said(network, warning=True)
