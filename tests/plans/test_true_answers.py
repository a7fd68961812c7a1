"""Plans claim only what is proven, put service first, and say what keeps freight out."""

import json
import math
import signal

import pandas as pd
import pytest

import railflow
from railflow import Closure, Expansion, Maintenance
from railflow.plans.proof import Proof
from railflow.plans.today import place
from railflow.solver.options import Options
from railflow.solver.watch import Watch

NO_LIMIT = math.inf


def railway(links, shipments, **settings):
    links = pd.DataFrame(
        links, columns=["from", "to", "length", "capacity", "allows"][: len(links[0])]
    )
    return railflow.from_frames(links, pd.DataFrame(shipments), **settings)


def flow(route, volume, stated=True, **others):
    ends = {"origin": route[0], "destination": route[-1], "volume": volume}
    return ends | {"route": ">".join(route) if stated else ""} | others


RECORDED = {
    "false-optimal": (Maintenance("P", cut=991886.164), {"cost_change": 10_420_735.87}),
    "near-tie": (Closure("A"), {"unserved_volume": 110_000_012}),
    "huge-unserved-cost": (Closure("A"), {"unserved_volume": 0, "objective": 335_234_839.04}),
    "needless-drop": (Maintenance("A-B", cut=10), {"unserved_volume": 0, "objective": 950_000}),
    "room-outside-scope": (Closure("A-B"), {"unserved_volume": 80, "scope_may_serve": True}),
    "scope-spur": (Expansion("A-X", gain=1), {"moved_volume": 0, "objective": 0}),
    "scope-spur/": (Expansion("A-B", gain=1), {"moved_volume": 0, "objective": 0}),
    "verify-rejects-own-plan": (Closure("A-B"), {"unserved_bound": 10}),
    "days-total": (
        Closure("A-B", days=30),
        {"cost_change_total": 120_000, "total_change_total": 7_140_000},
    ),
    "net-cut-off": (Closure("A-B"), {"cut_off_volume": 60, "restored_volume": 70}),
}


@pytest.mark.parametrize("folder", RECORDED)
def test_the_recorded_faults_give_their_right_values(shared, folder):
    event, right = RECORDED[folder]
    network = railflow.load(shared / "faults" / folder)
    stored = railflow.divert(network, event).to_dict()
    assert {key: stored[key] for key in right} == pytest.approx(right, abs=0.005, rel=0)
    assert stored["status"] == "optimal"
    assert railflow.verify(stored, network) == []


def test_no_saving_pays_for_a_firm_ton():
    links = [
        ("a", "b", 1, 10**8 + 1, ""),
        ("a", "c", 900, NO_LIMIT, "ore"),
        ("c", "b", 900, NO_LIMIT, "ore"),
    ]
    network = railway(
        links, [flow("ab", 10**8, **{"class": "ore"}), flow("ab", 1, **{"class": "mail"})]
    )
    plan = railflow.divert(network, Maintenance("a-b", cut=1))
    assert (plan.unserved_volume, plan.moved_volume, plan.status) == (0, 10**8, "optimal")


def test_lost_freight_is_never_netted_or_free():
    links = [("a", "b", 10, 9), ("b", "c", 10, 9), ("a", "d", 10, 9)]
    shipments = [
        flow("abc", 5, unserved_cost=30),
        flow("bc", 7, False, unserved_cost=4),
        flow("ab", 2),
    ]
    plan = railflow.divert(railway(links, shipments), Closure("a-b", days=3), move_cost=0.5)
    assert (plan.cut_off_volume, plan.firm_cut_off_volume, plan.restored_volume) == (7, 2, 7)
    assert plan.unserved_cost_change == 5 * (30 - 2) - 7 * (4 - 1)
    assert (plan.total_change, plan.total_change_total) == (119.5, 358.5)
    assert plan.objective == 119.5 + 2 * (plan.nominal_cost - 1)
    assert plan.cost_before == 5 * 2 + 7 * 4 + 2 * 1


def test_huge_costs_that_cancel_leave_the_small_ones_whole():
    links = [("a", "b", 1.7, 9), ("b", "c", 0.3, 9)]
    shipments = [flow("abc", 9), flow("bc", 9, False)]
    plan = railflow.divert(railway(links, shipments, unserved_cost=1e15), Closure("a-b"))
    assert plan.total_change == pytest.approx(-9 * 0.17, rel=1e-12)


def test_a_nominal_cost_cannot_round_an_open_gap_to_a_proof():
    figures = {"firm_unserved_volume": 1e9, "unserved_bound": 1e9, "nominal_cost": 1e12}
    proof = Proof(money=100, possible_saving=1, firm_unserved_volume_before=0, **figures)
    assert (proof.status, proof.cost_gap) == ("feasible", 0.01)
    assert proof.bound < proof.objective


WAY_ROUND = [("a", "b", 10, 50), ("a", "c", 10, 20), ("c", "d", 10, 90), ("d", "b", 10, 45)]


@pytest.mark.parametrize("event", [Closure("a-b"), Maintenance("a-b", cut=10)])
def test_enlarging_the_links_that_a_reason_names_serves_the_freight(event):
    network = railway(WAY_ROUND, [flow("ab", 50)])
    (entry,) = railflow.divert(network, event).unserved.itertuples()
    short = dict(zip(entry.full_links, entry.shortfalls, strict=True))
    assert short.pop("a-b", 10) == 10 and short == {"a-c": 30, "d-b": 5}
    assert "no room on a-c (30 t short), d-b (5 t short)" in entry.reason
    assert entry.proven and not entry.scope_may_serve
    gains = [Expansion(link, gain=tons) for link, tons in short.items()]
    assert railflow.divert(network, [event, *gains]).unserved_volume == 0
    assert railflow.divert(network, [event, gains[0]]).unserved_volume == 50


def test_only_tons_that_no_plan_serves_are_proven():
    links = [("a", "b", 10, 100), ("a", "c", 10, 60), ("c", "b", 10, 60)]
    network = railway(links, [flow("ab", tons) for tons in (35, 29, 28)])
    best, rule = (railflow.divert(network, Closure("a-b"), method=m) for m in ("milp", "greedy"))
    assert (best.unserved_volume, best.proven_unserved_volume) == (35, 35)
    assert rule.proven_unserved_volume <= 35 < rule.unserved_volume
    assert not best.unserved.proven.any()  # another shipment could have been the one


def test_the_scope_is_blamed_only_where_it_holds_room():
    links = [("a", "b", 9, 70, ""), ("a", "c", 5, 70, ""), ("c", "b", 5, 70, "")]
    links += [("c", "d", 5, 70, "x"), ("d", "b", 5, 70, "x"), ("b", "e", 5, 70, "")]
    heavy = flow("ab", 70, **{"class": "y"})
    network = railway(links, [heavy, flow("cb", 10)])
    plan = railflow.divert(network, Closure("a-b"))
    assert plan.scope_may_serve and not plan.unserved.proven[0]
    assert "scope='network'" in railflow.explain(plan, plan.unserved.shipment[0]).reason
    assert railflow.divert(network, Closure("a-b"), scope="network").unserved_volume == 0
    for others in ([flow("cb", 10, locked=True)], [flow("ab", 10), flow("be", 70)]):
        roomy = [(*link[:3], 80, link[4]) if link[:2] == ("a", "b") else link for link in links]
        plan = railflow.divert(railway(roomy, [heavy, *others]), Closure("a-b"))
        assert plan.unserved_volume and not plan.scope_may_serve


@pytest.fixture(scope="module")
def unrouted():
    paper = railflow.load("paper-maintenance")
    links = paper.links.assign(capacity=lambda t: t.capacity.where(t.id != "2-5", 89_829))
    return railflow.from_frames(links, paper.shipments.drop(columns=["route", "route_links"]))


def test_placing_states_its_proof(unrouted):
    today = place(unrouted, Options(), Watch(60)).to_dict()
    assert (today["status"], today["gap"], today["notices"]) == ("optimal", 0, [])
    assert today["objective"] == today["bound"] == pytest.approx(today["cost"])
    hurried = place(unrouted, Options(time_limit=0), Watch(0)).to_dict()
    assert (hurried["status"], hurried["stopped"]) == ("feasible", "time limit")
    assert hurried["bound"] <= today["objective"] <= hurried["objective"]


def test_a_plan_on_routes_placed_without_a_proof_says_so(unrouted):
    event = Closure("3-4")
    for network, options in (
        (unrouted, {"time_limit": 0}),
        (railflow.assign(unrouted, time_limit=0), {}),
    ):
        stored = railflow.divert(network, event, gap=0.1, **options).to_dict()
        assert stored["placing"]["possible_saving"] > 0
        assert "not proven the cheapest" in stored["notices"][0]
        assert railflow.verify(stored, unrouted) == railflow.verify(stored, network) == []


def test_ctrl_c_ends_assign_with_its_best_routing(unrouted):
    def interrupt(progress):
        if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            signal.raise_signal(signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        placed = railflow.assign(unrouted, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert placed.running.all() and "(interrupted)" in placed.notices[-1].text


def test_locked_freight_is_placed_first_and_the_bounds_hold_under_that():
    shipments = [flow("ab", 9, False, locked=False), flow("ab", 2, False, locked=True)]
    today = place(railway([("a", "b", 1, 10)], shipments), Options(), Watch(60))
    assert today.network.running.tolist() == [False, True]
    assert (today.proof.unserved_bound, today.proof.status) == (9, "optimal")


def test_paths_has_a_limit_and_keeps_the_clock(cli):
    network = railflow.load("north-china-coal")
    with pytest.raises(railflow.InputError, match="1 to 10,000"):
        railflow.paths(network, "Baotou", "Qinhuangdao", 10**9)
    found = railflow.paths(network, "Baotou", "Qinhuangdao", 10_000, time_limit=0)
    assert (len(found), found.attrs["stopped"]) == (1, "time limit")
    assert len(json.loads(cli("paths", "1", "6", "--json").stdout)["paths"]) == 2
