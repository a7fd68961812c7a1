import json
import re
from pathlib import Path

from planner_files import LINKS, SHIPMENTS, assert_same, changed, retitled, workbook, write

from railflow import load
from railflow.reading.load import examples


def test_validate_sums_up_and_passes_with_warnings(cli, tmp_path):
    links = [*changed(LINKS, 3, "capacity", 100), ["far", "8", "9", 1, ""]]
    folder = write(tmp_path, links=links, shipments=[*SHIPMENTS, ["D", "1", "9", 40]])
    result = cli("validate", folder)
    assert result.exit_code == 0
    for part in ("6 stations, 5 links", "2 parts", "(40 t) with no route", "1 link overloaded"):
        assert part in result.stdout
    found = json.loads(cli("validate", "--network", folder, "--json").stdout)
    assert (found["valid"], found["parts"], found["without_stated_route"]) == (True, [4, 2], 2)
    assert [each["id"] for each in found["no_route"] + found["overloaded"]] == ["D", "2-5"]


def test_validate_knows_directions_classes_closures_and_zones(cli, tmp_path):
    links = (
        "from,to,km,direction,allows,capacity\nA,B,1,oneway,,\nB,C,1,,wide,\nB,D,1,,,0\nC,E,1,,,\n"
    )
    shipments = "id,from,to,tons,class\nok,A,C,1,wide\nout,C,B,1,\nway,B,A,1,\ngauge,A,C,1,narrow\n"
    shipments += "shut,A,D,1,\nzone,A,E,1,\n"
    stations = "id,through\nA,\nB,\nC,no\nD,\nE,\n"
    folder = write(tmp_path, links=links, shipments=shipments, stations=stations)
    found = json.loads(cli("validate", folder, "--json").stdout)
    assert [each["id"] for each in found["no_route"]] == ["way", "gauge", "shut", "zone"]


def test_validate_reports_all_problems(cli, tmp_path):
    links, shipments = changed(LINKS, 2, "length", "x"), changed(SHIPMENTS, 3, "volume", -1)
    result = cli("validate", write(tmp_path, links=links, shipments=shipments), "--json")
    assert result.exit_code == 2
    assert "links.csv, row 2" in result.stderr and "shipments.csv, row 3" in result.stderr
    assert len(json.loads(result.stdout)["problems"]) == 2


def test_init_converts_a_workbook(cli, tmp_path):
    path = workbook(tmp_path / "a.xlsx", links=retitled(LINKS, length="TARIF"), flows=SHIPMENTS)
    assert cli("init", tmp_path / "out", "--from", path).exit_code == 2
    assert not (tmp_path / "out").exists()
    assert cli("init", tmp_path / "out", "--from", path, "--column", "length=TARIF").exit_code == 0
    converted = load(tmp_path / "out")
    assert_same(converted, load(write(tmp_path / "clean")))
    assert converted.notices == ()


def test_init_copies_scenarios_and_keeps_edits(cli, tmp_path):
    assert cli("init", tmp_path).exit_code == 0
    assert_same(load(tmp_path), load("paper-maintenance"))
    (tmp_path / "works.toml").write_text("# mine")
    assert cli("init", tmp_path).exit_code == 2
    assert (tmp_path / "works.toml").read_text() == "# mine"
    assert cli("init", tmp_path, "--force").exit_code == 0
    assert "[[event]]" in (tmp_path / "works.toml").read_text()


def test_examples_are_listed_and_clean(cli):
    listing = cli("examples").stdout
    assert "works.toml" in listing
    for name, folder in examples().items():
        assert f"{name}: " in listing
        assert load(folder).notices == ()


def test_the_manual_leads_from_two_tables_to_a_plan(cli, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/networks.md").read_text("utf-8")
    links, shipments, matrix, *_ = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "coal", links=links, shipments=shipments)
    check, plan = re.findall(r"```sh\n(.*?)\n```", page, re.DOTALL)[:2]
    assert cli(*check.split()[1:]).stdout.endswith("Valid.\n")
    # 2,700 t must leave the line, and the two small shipments take the way that is 50 km longer.
    assert json.loads(cli(*plan.split()[1:], "--json").stdout)["cost_change"] == 3700 * 50 * 0.1
    assert load(write(tmp_path / "coal", links=links, shipments=matrix)).volume.sum() == 9000
