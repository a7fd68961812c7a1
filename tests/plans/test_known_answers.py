"""Figures that others computed: the paper's cases, Argentina, Pisinger and Germany."""

import csv
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import railflow

GAIN = ["event", "hsr", "--link", "2-5", "--gain", "20000000"]
CUT = ["event", "maintenance", "--link", "2-5", "--cut", "200000"]
DISTANCE, GREEDY = ["--cost", "distance"], ["--method", "greedy"]
PAPER = {
    "FAP-1": (GAIN + DISTANCE, 20_000_000, -222_000_000),
    "FAP-2": (GAIN, 19_990_000, -305_930_430),
    "FAP-3": (CUT + DISTANCE, 200_000, 2_220_000),
    "FAP-4": (CUT, 200_095, 2_644_796.112),
    "GA-1": (GAIN + DISTANCE + GREEDY, 19_930_000, -221_223_000),
    "GA-2": (GAIN + GREEDY, 19_950_000, -305_317_710),
    "GA-3": (CUT + DISTANCE + GREEDY, 200_644, 2_227_148.4),
    "GA-4": (CUT + GREEDY, 201_867, 2_662_503.942),
}


@pytest.mark.parametrize("case", PAPER)
def test_the_papers_cases(cli, case):
    arguments, tons, cost = PAPER[case]
    plan = json.loads(cli(*arguments, "--json").stdout)
    assert (plan["moved_volume"], plan["cost_change"], plan["objective"]) == (tons, cost, cost)
    assert plan["status"] == ("optimal" if case.startswith("FAP") else "feasible")


def test_fap_2_moves_the_papers_shipments_and_highs_prints_nothing():
    command = [sys.executable, "-c", "from railflow.cli.main import run; run()", *GAIN, "--json"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    moved = [int(move["shipment"][1:]) for move in json.loads(run.stdout)["moves"]]
    assert moved == [1, 3, 4, 9, 10, 11, 12, 15, 16, 18, 19, 22, 23, 24, 27, 30]
    assert run.stderr.count("\n") == 1 and "paper-hsr" in run.stderr


def test_reproduce_computes_all_eight(cli):
    cases = json.loads(cli("reproduce", "--json").stdout)["cases"]
    found = {case["case"]: (case["moved_volume"], case["cost_change"]) for case in cases}
    assert found == {name: known[1:] for name, known in PAPER.items()}
    assert "misprint" in cli("reproduce").stdout


def check_plan(shared, network, scenario, plan, *flags):
    command = [sys.executable, shared / "tools/check_plan.py", network, scenario, plan, *flags]
    return subprocess.run(command, capture_output=True, text=True)


def test_argentina_gives_the_published_figures(cli, shared, tmp_path):
    folder = shared / "data/argentina"
    today = json.loads(cli("assign", "--network", folder, "--json").stdout)
    assert today["ton_km"] == pytest.approx(11_334_627_185, abs=1)
    published = pd.read_csv(folder / "published_link_loads.csv").set_index("link").tons
    assert {link["id"]: link["load"] for link in today["links"]} == pytest.approx(dict(published))

    scenario = folder / "closures.toml"
    cli("run", scenario, "--network", folder, "--out", tmp_path / "o", "--save", tmp_path / "s")
    plan = json.loads((tmp_path / "o/plan.json").read_text())
    assert (plan["unserved_volume"], plan["status"]) == (408_100, "optimal")
    assert [entry["reason"] for entry in plan["unserved"]] == ["no route"] * 3
    after = json.loads(cli("assign", "--network", tmp_path / "s", "--json").stdout)
    assert after["ton_km"] == pytest.approx(11_647_842_883, abs=1)
    assert check_plan(shared, folder, scenario, tmp_path / "o/plan.json").returncode == 0


@pytest.mark.parametrize("size", [100, 1000, 10000])
@pytest.mark.parametrize("family", [1, 2, 3])
def test_pisinger_as_a_knapsack_and_as_a_gain(shared, family, size):
    name, folder = f"knapPI_{family}_{size}_1000_1", shared / "data/pisinger"
    optimum = pd.read_csv(folder / "optima.csv").set_index("instance").optimum[name]
    figures = np.array((folder / f"{name}.txt").read_text().split(), dtype=float)
    (values, weights), capacity = figures[1:-1].reshape(-1, 2).T, figures[-1]
    packing = railflow.knapsack(values, weights, capacity)
    assert (packing.value, packing.status) == (optimum, "optimal")

    links = {"id": ["A", "B"], "from": "x", "to": "y", "length": [1, 2], "capacity": [0, np.inf]}
    shipments = {"origin": "x", "destination": "y", "volume": weights, "route_links": "B"}
    network = railflow.from_frames(
        pd.DataFrame(links), pd.DataFrame(shipments | {"unit_cost": values / weights})
    )
    plan = railflow.divert(network, railflow.HighSpeedRail("A", gain=capacity), gap=0)
    assert (plan.objective, plan.status) == (pytest.approx(-optimum, abs=1e-6), "optimal")


@pytest.fixture(scope="module")
def germany(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("germany")
    subprocess.run([sys.executable, shared / "tools/make_cases.py", folder], check=True)
    return folder


# Earlier plans of railflow that the independent checker passes, and that beat those of targets.csv.
BETTER_THAN_LISTED = {"five-cuts": 174_721}


@pytest.mark.parametrize("case", ["hsr", "new-line", "five-cuts"])
def test_germany_meets_the_known_bounds(shared, germany, tmp_path, case):
    with open(shared / "data/germany/targets.csv") as file:
        target = next(row for row in csv.DictReader(file) if row["case"] == case)
    lp_bound, best = float(target["lp_bound"]), float(target["best_known"])
    best = min(best, BETTER_THAN_LISTED.get(case, best))
    network, scenario = railflow.load(germany), germany / f"{case}.toml"
    plan = railflow.divert(network, railflow.load_scenario(scenario))
    assert plan.movable.sum() == int(target["movable"])
    assert lp_bound - max(100, abs(lp_bound) / 1000) <= plan.bound <= best + 0.01
    assert plan.objective <= best + max(100, abs(best) * 0.003)
    (tmp_path / "plan.json").write_text(json.dumps(plan.to_dict()))
    assert check_plan(shared, germany, scenario, tmp_path / "plan.json").stderr == ""
    assert railflow.verify(plan, network) == []


def test_switzerland_in_trains(shared):
    network = railflow.load(shared / "data/switzerland")
    counts = pd.read_csv(
        shared / "data/switzerland/published_train_counts.csv", keep_default_na=False
    )
    loads = network.loads.set_index(["from", "to"]).load
    assert (
        loads[loads > 0].to_dict()
        == counts[counts.trains > 0].set_index(["from", "to"]).trains.to_dict()
    )

    closed = railflow.divert(network, railflow.Closure(path="BRU,FL"))
    assert (closed.objective, closed.status) == (pytest.approx(2_981_120.808, abs=1e-3), "optimal")
    assert closed.unserved.trains[closed.unserved.reason == "no route"].sum() == 87
    halved = railflow.divert(network, railflow.Maintenance(path="BRU,FL", cut="50%"))
    assert (halved.objective, halved.status) == (pytest.approx(786_167.328, abs=1e-3), "optimal")
    assert railflow.verify(closed, network) == railflow.verify(halved, network) == []
