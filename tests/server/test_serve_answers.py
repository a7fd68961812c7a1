"""What the worker answers, against the library and the command line."""

import json
import shlex
from pathlib import Path

import pytest
from coast import coast
from served import CUT, PAPER, Served, headline

import railflow
from railflow.description.traffic import all_shipments, shipments_at, shipments_on
from railflow.server.messages import Setup
from railflow.server.worker import solving
from railflow.server.worker.call import Call, Cancelled
from railflow.server.worker.downloads import scenario_toml
from railflow.server.worker.workspace import Workspace

PLANNING = {"task": "plan", "source": PAPER, "scenario": {"events": [CUT]}}


@pytest.fixture
def workspace(tmp_path):
    return Workspace(Setup(tmp_path, flags={"network": "--network"}))


def test_the_first_plan_comes_before_the_proof(served):
    *news, last = served.lines("solve", **PLANNING)
    first = next(line["so_far"] for line in news if "so_far" in line)
    assert headline(first, "Cost change").startswith("+2.66 million")  # the paper's greedy plan
    assert headline(first, "How sure").startswith("at most")
    assert headline(last["answer"], "Cost change").startswith("+2.64 million")
    assert headline(last["answer"], "How sure").startswith("proven optimal")


def test_stop_keeps_the_first_plan_and_cancel_nothing(workspace):
    def stop(news):
        call.stopped = "so_far" in news

    call = Call(PLANNING, stop)
    kept = solving.solve(workspace, call)
    assert "interrupted" in headline(kept, "How sure")

    def cancel(news):
        call.cancelled = "so_far" in news

    network = workspace.network(call)
    call = Call(PLANNING, cancel)
    with pytest.raises(Cancelled):
        solving.solve(workspace, call)
    assert workspace.network(Call(PLANNING, print)) is network


def test_each_periods_plan_has_the_calendars_figures(workspace):
    """The gain's row comes last, and must not open the closed line again."""
    events = [
        {"kind": "closure", "link": "2-5", "start": "2027-04-05", "days": 3},
        CUT | {"start": "2027-04-01", "end": "2027-04-10"},
        {"kind": "expansion", "link": "2-5", "gain": 50_000, "start": "2027-04-07", "days": 2},
    ]

    def solved(**asked):
        answer = solving.solve(workspace, Call({"source": PAPER} | asked, lambda news: None))
        return answer, workspace.results.get(answer["id"]).result

    shown, calendar = solved(task="plan", scenario={"events": events})
    dated = {"events": shown["dated_events"]}
    numbers = range(1, len(shown["periods"]) + 1)
    plans = [solved(task="period", scenario=dated, period=number)[1] for number in numbers]
    totals = calendar.table["objective_total"].tolist()
    assert len(plans) == 5 and [plan.objective_total for plan in plans] == pytest.approx(totals)
    assert workspace.results.get(shown["id"]).result is calendar


def test_the_flags_given_at_the_start_apply_and_reach_the_command(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("my lines.csv").write_text("from,to,Tarif\nA,B,10\nA,C,10\nC,B,5\n")
    Path("flows.csv").write_text("origin,destination,volume\nA,B,100\n")
    given = "--network", "my lines.csv", "--shipments", "flows.csv", "--column", "length=Tarif"
    with Served(tmp_path, *given) as server:
        source = {"place": "given", "reading": server.ask("shelf")["given"]["reading"]}
        plan = server.plan({"kind": "closure", "link": "A-B"}, source=source, max_moves=1)
        asked = {"result": plan["id"], "name": "scenario.toml"}
        with server.send("POST", "/api/download/scenario-file", asked) as file:
            Path("scenario.toml").write_bytes(file.read())
    again = json.loads(cli(*shlex.split(plan["command"])[1:], "--json").stdout)
    assert headline(plan, "Cost change").startswith("+50") and again["cost_change"] == 50
    assert again["options"]["max_moves"] == 1


def test_a_scenario_file_reads_back_whatever_it_holds(tmp_path):
    events = (
        railflow.Closure(area="POLYGON ((0 0, 1 0, 1 1, 0 0))", name='"大同"\n\\ \x7f🚂'),
        railflow.Maintenance(path=["a,b", "c"], hours=6, one_way=True, start="2027-04-01", days=2),
        railflow.NewLine("a", "b", 1e-7, limits={"länge.x": 740}, provides=["p400", "electric"]),
    )
    scenario = railflow.Scenario("[[event]]", events)
    (tmp_path / "again.toml").write_text(scenario_toml(scenario), "utf-8")
    assert railflow.load_scenario(tmp_path / "again.toml") == scenario


def test_who_runs_on_a_link_and_what_becomes_of_each():
    def outcomes(table):
        return dict(zip(table.columns[0].cells, table.columns[1].cells, strict=True))

    # Hill has room for the 12 heavy firm trains alone, and Valley for the light ones.
    plan = railflow.divert(coast(), railflow.Closure("Mine-Port"))
    away = dict.fromkeys(("S1", "S3", "S4"), "rerouted away")
    assert outcomes(shipments_on(plan, "Mine-Port")) == away | {"S2": "lost"}
    assert outcomes(shipments_on(plan, "Hill-Port")) == {"S1": "rerouted to here"}
    assert set(outcomes(shipments_at(plan, "Valley"))) == {"S3", "S4"}
    unharmed = railflow.divert(coast(), railflow.Closure("Hill-Port"))
    assert set(outcomes(all_shipments(unharmed)).values()) == {"stays"}
