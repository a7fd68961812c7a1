"""The planning commands, as a user meets them."""

import json
import re
import subprocess
import sys

import click
import pandas as pd
import pytest
from coast import coast

import railflow
from railflow.cli.description_text import print_description
from railflow.cli.main import main
from railflow.description.of_result import describe

CUT = ["event", "maintenance", "--link", "2-5", "--cut", "200000"]


def commands(group=main, path=()):
    yield path
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*path, name))


@pytest.mark.parametrize("path", [*commands()], ids=" ".join)
def test_every_help_has_an_example(cli, path):
    text = cli(*path, "--help").stdout
    assert f"railflow {' '.join(path)}" in text[text.index("Example") :]


def test_help_loads_no_heavy_library():
    code = "import sys, railflow.cli.main; print(*{'numpy', 'pandas', 'scipy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_the_plan_reads_at_a_glance(cli):
    result = cli(*CUT, "--days", "25", "--compare", "--explain", "A1")
    for words in (
        "+2.64 million CNY a day (+9.8% on today's 27 million CNY)",
        "+66.1 million CNY in all",
        "200,095 t a day in 35 shipments",
        "proven optimal",
        "via 3 and 4, +111 km",
        "89,734 of 89,829 t a day",
        "17,708 CNY (0.67%) more than this plan",
        "Shipment A1: moved",
    ):
        assert words in result.stdout
    assert "paper-maintenance" in result.stderr


def test_help_comes_in_groups(cli):
    text = cli("event", "maintenance", "--help").stdout
    places = [text.index(word) for word in ("--cut", "--report", "The search:", "--encoding")]
    assert places == sorted(places) and "0.05 is 5%" in " ".join(text.split())


def test_the_solvers_terms_are_behind_a_flag(cli):
    greedy, terms = [*CUT, "--method", "greedy"], r"objective|bound|feasible|\bgap\b|\bLP\b"
    assert not re.search(terms, cli(*greedy).stdout)
    assert "feasible, objective 2,662,503.94" in cli(*greedy, "--solver-terms").stdout


def test_by_adds_up_in_text_json_and_csv(cli, tmp_path):
    railflow.save(coast(), tmp_path / "n")
    closure = ["event", "closure", "--link", "Mine-Port", "--network", tmp_path / "n"]
    text = cli(*closure, "--by", "Customer", "--out", tmp_path / "out").stdout
    assert re.search(r"Northern Coal +2 +21,000 .* \+297,000\n", text)
    totals = {"Steelworks": 480_000, "Northern Coal": 297_000, "Grain Union": 30_000}
    sums = pd.read_csv(tmp_path / "out/by_customer.csv")
    assert dict(zip(sums.value, sums.total_change, strict=True)) == totals
    stored = json.loads((tmp_path / "out/plan.json").read_text())["by"]["customer"]
    assert {row["value"]: row["total_change"] for row in stored} == totals
    assert pd.read_csv(tmp_path / "out/unserved.csv").customer.tolist() == ["Steelworks"]


def test_own_columns_of_any_name_are_shown_and_added_up(cli, tmp_path):
    (tmp_path / "links.csv").write_text("from,to,length\nA,B,1\nA,C,1\nC,B,1\n")
    header = "Source,destination,volume,T,note,note,, padded ,value,route no"
    (tmp_path / "shipments.csv").write_text(f"{header}\nA,B,own,5,n1,n2,blank,p,v,r\n")
    flags = ["--network", tmp_path, "--column", "volume=T", "--column", "origin=Source"]
    flags += ["--by", "source", "--by", "value", "--out", tmp_path / "out"]
    result = cli("event", "closure", "--link", "A-B", *flags, "--report", tmp_path / "r.xlsx")
    assert "By origin" in result.stdout and "By value" in result.stdout
    own = {"own", "n1", "n2", "blank", "p", "v", "r"}
    assert own <= {*pd.read_csv(tmp_path / "out/moves.csv").iloc[0]}
    assert own <= {*pd.read_excel(tmp_path / "r.xlsx", "Moves", engine="openpyxl").iloc[0]}


def test_assign_says_how_sure_it_is(cli, tmp_path):
    railflow.save(coast(), tmp_path / "n")
    text = cli("assign", "--network", tmp_path / "n", "--lot", "train", "--by", "customer").stdout
    assert "proven optimal" in text and "1.05 million EUR a day" in text
    assert re.search(r"Mine-Port +40 +35 +87.5%", text) and "Grain Union" in text


def test_paths_keep_to_limits_and_place_nothing(cli, tmp_path, monkeypatch):
    railflow.save(coast(), tmp_path / "n")
    monkeypatch.delattr("railflow.solver.watch.Watch.__init__")
    result = cli("paths", "Mine", "Port", "--network", tmp_path / "n", "--limit", "axle_load=22.5")
    assert "Mine>Hill>Port" in result.stdout and "Valley" not in result.stdout
    assert "trains a day" in result.stdout and "state no route" in result.stderr


def test_json_is_strict_and_has_the_contracts_keys(cli):
    def refuse(constant):
        raise AssertionError(constant)

    result = cli("event", "closure", "--link", "2-5", "--link", "1-2", "--json")
    plan = json.loads(result.stdout, parse_constant=refuse)
    assert plan["unserved"][0].keys() >= {"shipment", "volume", "reason"}
    link = next(link for link in plan["links"] if link["id"] == "1-2")
    assert (link["capacity_before"], link["capacity_after"], link["load_after"]) == (None, 0, 0)
    assert plan["events"] == [{"kind": "closure", "link": ["2-5", "1-2"]}]
    assert plan["options"]["scope"] == "affected"


def test_unserved_freight_comes_first_and_can_fail_the_run(cli):
    result = cli("event", "closure", "--station", "6")
    assert result.exit_code == 0
    assert result.stdout.index("289,829 t a day in 50 shipments cannot run") < result.stdout.index(
        "Cost change"
    )
    assert "and 40 more (--out" in result.stdout
    assert cli("event", "closure", "--station", "6", "--require-all").exit_code == 3


def test_events_chain_through_saved_networks(cli, tmp_path):
    cli(*CUT, "--save", tmp_path / "cut")
    restore = ["event", "expansion", "--link", "2-5", "--gain", "200000", "--json"]
    plan = json.loads(cli(*restore, "--network", tmp_path / "cut").stdout)
    assert (plan["moved_volume"], plan["cost_change"]) == (200_095, -2_644_796.112)


def test_a_new_line_is_saved_with_its_freight(cli, tmp_path):
    line = ["--from", "2", "--to", "5", "--length", "400", "--capacity", "5000000", "--id", "NEW"]
    plan = json.loads(cli("event", "new-line", *line, "--json", "--save", tmp_path / "n").stdout)
    loads = railflow.load(tmp_path / "n").loads.set_index("id").load
    assert 0 < loads["NEW"] == plan["moved_volume"] <= 5_000_000


def test_out_writes_the_tables(cli, tmp_path):
    cli(*CUT, "--out", tmp_path, "--explain", "A1")
    moves = pd.read_csv(tmp_path / "moves.csv")
    assert (moves.volume.sum(), moves.new_route[0]) == (200_095, "1>2>3>4>5>6")
    assert pd.read_csv(tmp_path / "explanations.csv").outcome[0] == "moved"
    assert cli("verify", tmp_path / "plan.json").exit_code == 0


@pytest.mark.parametrize("flag", ["--out", "--save"])
def test_the_input_is_not_overwritten_unasked(cli, tmp_path, flag):
    railflow.save(railflow.load("paper-maintenance"), tmp_path / "n")
    files = {path: path.read_bytes() for path in (tmp_path / "n").iterdir()}
    result = cli(*CUT, "--network", tmp_path / "n", flag, tmp_path / "n")
    assert result.exit_code == 2 and "--force" in result.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "n").iterdir()} == files


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["event", "closure", "--link", "2-55"], "'2-5'"),
        (["event", "maintenance", "--link", "2-5", "--cut", "nan"], "not a number"),
        ([*CUT, "--time-limit", "-1"], "time-limit"),
        ([*CUT, "--gap", "nan"], "gap"),
        ([*CUT, "--max-detour", "0.5"], "1 or more"),
        ([*CUT, "--explain", "A100"], "'A10'"),
        ([*CUT, "--network", "nowhere"], "nowhere"),
        ([*CUT, "--by", "orign"], "'origin'"),
        ([*CUT, "--lot", "0"], "lot"),
        (["paths", "1", "6", "--limit", "heavy"], "NAME=FIGURE"),
        (["run", "missing.toml"], "missing.toml"),
        (["paths", "1", "7"], "station '7'"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, words):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_paths_show_length_bottleneck_and_spare(cli):
    found = json.loads(cli("paths", "1", "6", "--json").stdout)["paths"]
    assert [(p["length"], p["bottleneck"], p["spare"]) for p in found] == [
        (726, "2-5", 0),
        (837, "2-3", 300_000),
    ]


def test_names_stay_text_in_the_terminal(cli, tmp_path):
    names = ["\x1b[2J大同", "=1+1", "<b>x</b>"]
    links = pd.DataFrame({"id": ["a", "b", "c"], "from": names, "to": names[1:] + names[:1]})
    shipments = pd.DataFrame({"origin": names[:1], "destination": names[1], "volume": 1})
    railflow.save(railflow.from_frames(links.assign(length=1), shipments), tmp_path / "n")
    text = cli("event", "closure", "--link", "a", "--network", tmp_path / "n").stdout
    assert "\\x1b[2J大同" in text and "<b>x</b>" in text and click.unstyle(text) == text


def test_long_lines_wrap_in_a_terminal(capsys, monkeypatch):
    description = describe(railflow.divert(coast(), railflow.Closure("Mine-Port")))
    monkeypatch.setenv("COLUMNS", "110")
    printed = []
    for terminal in (False, True):
        monkeypatch.setattr("sys.stdout.isatty", lambda terminal=terminal: terminal)
        print_description(description, 10)
        printed.append(capsys.readouterr().out.split("Diversions")[0])
    piped, shown = (max(map(len, text.splitlines())) for text in printed)
    assert shown < 110 < piped
    headlines = [text.split("Lost freight, largest")[0].split() for text in printed]
    assert headlines[0] == headlines[1]


@pytest.mark.parametrize("columns", [80, 60])
def test_no_row_of_a_table_is_wider_than_the_terminal(capsys, monkeypatch, columns):
    network = railflow.load("rhine-valley")
    plan = railflow.divert(network, railflow.Closure("Rastatt-Buehl"), method="greedy")
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    print_description(describe(plan), 10)
    text = capsys.readouterr().out
    assert max(map(len, text.splitlines())) < columns
    dearest = plan.moves.loc[plan.moves.total_change.idxmax()]
    rows = text.split("Rerouted shipments")[1].splitlines()
    first = next(row for row in rows if row.startswith(f"  {dearest.shipment} "))
    assert first.endswith("+122,513") and "New route: " in text
