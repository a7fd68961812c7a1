"""What must hold of railflow's answers to a case, judged from their JSON in exact arithmetic."""

import json
from collections import Counter
from fractions import Fraction

import pytest

import railflow
from exact.handover import events_of, keywords_of, network_of
from exact.railway import lots_of
from exact.search import Problem
from railflow.plans.today import place
from railflow.solver.options import Options
from railflow.solver.watch import Watch

IN_FULL, CUT_SHORT = {}, [{"method": "greedy"}, {"time_limit": 0}]


def check(case, cut_short=True):
    network, events, judge = network_of(case), events_of(case), Judge(case)
    if not network.running.all():
        for effort in (IN_FULL, *CUT_SHORT[1:] * cut_short):
            options = Options(**keywords_of(judge.placing.options), **effort)
            today = place(network, options, Watch(options.seconds))
            judge.placed(_stored(today), in_full=effort is IN_FULL)
    for effort in (IN_FULL, *CUT_SHORT * cut_short):
        keywords = keywords_of(case.options) | effort
        try:
            plan = _stored(railflow.divert(network, events, **keywords))
        except railflow.InputError as error:
            assert error.faults[0].code == "locked-overload", error
            if "no plan was found" in str(error) and effort is not IN_FULL:
                continue
            lot, seconds = keywords.get("lot"), effort.get("time_limit")
            placed = railflow.assign(network, lot=lot, time_limit=seconds).shipments
            routes = placed.rename(columns={"id": "shipment", "route_links": "links"})
            assert not judge.problem(judge.parts(routes.to_dict("records"))).feasible
            continue
        try:
            judge.planned(plan, in_full=effort is IN_FULL)
            assert railflow.verify(plan, network) == [], railflow.verify(plan, network)
        except AssertionError as error:
            error.add_note(f"with {keywords}")
            raise


def _stored(result):
    return json.loads(json.dumps(result.to_dict(), allow_nan=False))


class Judge:
    def __init__(self, case):
        self.case, self.lot = case, case.options.get("lot")
        self.shipments = {each["id"]: each for each in case.shipments}
        stated = [(each, each["volume"], each["route"]) for each in case.shipments]
        self.placing = Problem(case.railway, stated, {"lot": self.lot})
        self.whole = case.railway.after(case.events, stated)
        km = sum(3 * link["length"] + link["toll"] for link in self.whole.links.values())
        if case.features & {"turns", "turning back", "speeds"}:
            km += 300 * len(self.whole.links)  # for what hours and reversals may cost
        self.in_lots = bool(self.lot or any(each["lot"] for each in case.shipments))
        self.tons = sum(each["volume"] for each in case.shipments)
        self.noise = 1e-14 * self.tons * (1 + km)  # of sums of hauls in floats

    def part(self, entry, key):
        """An entry's shipment, its exact volume, and its route."""
        shipment = self.shipments[entry["shipment"]]
        volume, lots = shipment["volume"], lots_of(shipment, shipment["volume"], self.lot)
        if "volume" in entry:
            sums = {sum(each[:n]) for each in (lots, lots[::-1]) for n in range(1, len(lots) + 1)}
            volume = min(sums, key=lambda each: abs(each - Fraction(entry["volume"])))
            assert abs(entry["volume"] - volume) <= 1e-14 * shipment["volume"], (
                f"not in lots: {entry}"
            )
        at, route = shipment["origin"], []
        for name in entry.get(key, ()):
            link = self.whole.links[name]
            route.append((name, at, link["to"] if at == link["from"] else link["from"]))
            at = route[-1][2]
        return shipment, volume, tuple(route)

    def parts(self, entries):
        parts = [self.part(entry, "links") for entry in entries]
        listed = {entry["shipment"] for entry in entries}
        return parts + [part for part in self.placing.today if part[0]["id"] not in listed]

    def problem(self, today):
        railway = self.case.railway
        return Problem(railway.after(self.case.events, today), today, self.case.options, railway)

    def placed(self, result, in_full):
        problem, parts = self.placing, self.parts(result["routes"] + result["unserved"])
        changes = [(s, volume, (), route) for s, volume, route in parts if not s["route"]]
        choices = self.allowed(problem, changes)
        locked_lost, firm, money = (_sum(choices, n) for n in ("locked_lost", "firm_lost", "money"))
        if in_full:
            assert locked_lost == problem.least("locked_lost"), "locked freight has the first claim"
        base = sum(
            volume * (problem.railway.haul(s, route) if route else s["unserved_cost"] or 0)
            for s, volume, route in problem.today
        )
        assert result["total_cost"] == self.about(base + money)
        # With three ranks, stated costs of locked freight and huge ones are beyond a proof.
        stated = [
            (s["id"] in problem.claims, s["unserved_cost"])
            for s, _, way in problem.today
            if not way
        ]
        beyond = any(cost is not None and (locked or cost > 10) for locked, cost in stated)
        must_prove = in_full and not (beyond and any(locked for locked, _ in stated))
        self.proof(result, problem, firm, money, must_prove, base, locked_lost=locked_lost)

    def planned(self, plan, in_full):
        today = self.parts(plan["placed"])
        problem = self.problem(today)
        assert problem.feasible
        changes = self.changes(plan, today)
        choices = self.allowed(problem, changes)
        assert _sum(choices, "moves") == sum(move["lots"] for move in plan["moves"])
        assert _sum(choices, "moves") <= self.case.options.get("max_moves", 99)
        firm, money = _sum(choices, "firm_lost"), _sum(choices, "money")
        self.figures(plan, problem, changes, firm, money)
        self.reversals_and_hours(plan, problem.railway)
        losses = self.shares(plan, problem, changes, in_full)
        self.proof(plan, problem, firm, money, in_full, losses=losses)
        self.none_leaves_for_nothing(problem, changes)
        self.reasons(plan, problem, changes, in_full)

    def changes(self, plan, today):
        """Every part of every shipment, with its volume and its old and new route."""
        left, changes = Counter(), []
        for shipment, volume, route in today:
            left[shipment["id"], route] += volume
        listed = plan["moves"] + plan["unserved"]
        entries = [entry | part for entry in listed for part in entry.get("parts", [{}])]
        assert len({entry["shipment"] for entry in plan["unserved"]}) == len(plan["unserved"])
        for entry in entries:
            shipment, volume, new = self.part(entry, "new_links")
            old = next(route for name, route in left if name == shipment["id"])
            if "old_links" in entry:
                old = self.part(entry, "old_links")[2]
            assert not new or new != old, f"keeps its route: {entry}"
            left[shipment["id"], old] -= volume
            changes.append((shipment, volume, old, new))
        assert len({(s["id"], old, new) for s, _, old, new in changes}) == len(changes)
        assert all(volume == 0 or (volume > 0 and route) for (_, route), volume in left.items())
        stays = [(self.shipments[name], n, way, way) for (name, way), n in left.items() if n]
        return changes + stays

    def allowed(self, problem, changes):
        """The routes are permitted and the capacities hold. Returns the choice of each lot."""
        railway = problem.railway
        for shipment, _, old, new in changes:
            assert problem.permits(shipment, old, new), f"{shipment['id']} may not take {new}"
        load = railway.load((shipment, volume, new) for shipment, volume, _, new in changes)
        for at, amount in load.items():
            others = problem.fixed[at] if problem.before is None else 0
            assert amount + others <= railway.capacity(at), f"{at} is overloaded"
        lost_lots = Counter()
        for shipment, volume, _, new in changes:
            lost_lots[shipment["id"]] += 0 if new else len(lots_of(shipment, volume, self.lot))
        for members in problem.rotations:
            assert len({lost_lots[name] for name in members}) == 1, f"uneven: {members}"
        return [
            problem.choice(shipment, lot, old, new)
            for shipment, volume, old, new in changes
            for lot in lots_of(shipment, volume, self.lot)
        ]

    def about(self, value):
        return pytest.approx(float(value), rel=1e-12, abs=self.noise)

    def figures(self, plan, problem, changes, firm, money):
        haul, true = problem.railway.haul, Counter()
        for shipment, volume, old, new in changes:
            is_firm, lost = shipment["unserved_cost"] is None, bool(old) - bool(new)
            longer = volume * (haul(shipment, new) - haul(shipment, old))
            true["moved_volume"] += volume * (bool(new) and new != old)
            true["unserved_volume"] += volume * (not new)
            true["firm_unserved_volume_before"] += volume * (is_firm and not old)
            true["cut_off_volume"] += volume * (lost > 0)
            true["firm_cut_off_volume"] += volume * (lost > 0 and is_firm)
            true["restored_volume"] += volume * (lost < 0)
            true["cost_change"] += longer * (not lost)
            priced = lost and not is_firm
            stated = lost * volume * (shipment["unserved_cost"] or 0)
            true["unserved_cost_change"] += stated + longer if priced else 0
        moving = sum(move["lots"] for move in plan["moves"]) * problem.options.get("move_cost", 0)
        true["total_change"] = true["cost_change"] + true["unserved_cost_change"] + moving
        nominal = Fraction(plan["nominal_cost"]) * (firm - true["firm_unserved_volume_before"])
        true["objective"] = money + nominal
        # A huge cost times a volume is itself rounded.
        huge = 1e-15 * self.tons * max(s["unserved_cost"] or 0 for s in self.case.shipments)
        for key, value in true.items():
            inexact = (
                huge * bool(true["restored_volume"] or self.in_lots) if "volume" not in key else 0
            )
            inexact += (
                1e-15 * self.tons * plan["nominal_cost"] * (key == "objective" and bool(nominal))
            )
            close = abs(plan[key] - value) <= inexact
            assert close or plan[key] == self.about(value), f"{key} {plan[key]} != {float(value)}"

    def reversals_and_hours(self, plan, railway):
        for move in plan["moves"]:
            for when in ("old", "new"):
                route = self.part(
                    {"shipment": move["shipment"], "links": move[f"{when}_links"]}, "links"
                )[2]
                assert move[f"{when}_reversals"] == railway.reversals(route), move
                hours = pytest.approx(float(railway.hours(route))) if route else None
                assert move[f"{when}_hours"] == hours, move

    def shares(self, plan, problem, changes, in_full):
        """No plan is fairer than the gap allows. Returns each operator's loss, as its limit."""
        fair = plan["fair"]
        if not problem.options.get("fair"):
            assert fair is None
            return None
        losses = dict.fromkeys(problem.traffic, 0)
        for shipment, volume, old, new in changes:
            if old and not new:
                losses[shipment["operator"]] += problem.railway.draw(shipment, volume)
        assert {group["value"]: (group["traffic"], group["lost"]) for group in fair["groups"]} == {
            operator: pytest.approx((float(traffic), float(losses[operator])), rel=1e-12)
            for operator, traffic in problem.traffic.items()
        }
        bound = problem.unfairness(losses) * (1 - Fraction(fair["gap"]) - Fraction(2, 10**9))
        fairer = problem.fairer_than(bound)
        assert fairer is None, f"false bound on the shares: {fairer} against {losses}"
        assert fair["proven"] or not in_full, f"the shares are not proven: {fair['gap']}"
        if fair["price"]["proven"]:
            firm = sum(v for s, v, _, new in changes if not new and s["unserved_cost"] is None)
            more = firm - problem.firm_held_back - problem.least("firm_lost")
            assert abs(fair["price"]["firm_unserved_volume"] - more) <= 1e-12 * self.tons
        return losses

    def proof(self, result, problem, firm, money, must_prove, base=0, **most):
        least = problem.least("firm_lost", **most) + problem.firm_held_back
        cheapest = problem.least("money", firm_lost=firm - problem.firm_held_back, **most)
        grain, slack = 1e-13 * self.tons, 1e-9 * abs(base + cheapest) + self.noise
        found = (
            f"{float(firm)} firm tons at {float(money)}, not {float(least)} at {float(cheapest)}"
        )
        assert abs(result["firm_unserved_volume"] - firm) <= grain
        assert result["unserved_bound"] <= least + grain, f"false unserved_bound: {found}"
        assert money - cheapest <= result["possible_saving"] * (1 + 1e-12) + slack, (
            f"false bound: {found}"
        )
        assert result["bound"] <= result["objective"]
        if result["status"] == "optimal" or must_prove:
            assert firm == least and money - cheapest <= slack, f"{result['status']}: {found}"
            doubt = {key: result[key] for key in ("stopped", "possible_saving", "unserved_bound")}
            # Beside a huge cost of freight that is dropped, floats cannot tell the hauls apart.
            huge = max(s["unserved_cost"] or 0 for s in self.case.shipments) * self.tons
            in_rounding = result["unserved"] and 0 < result["possible_saving"] <= 1e-12 * huge
            proven = result["status"] == "optimal" and result["gap"] <= 1e-9
            assert proven or in_rounding, f"the optimum is not proven: {doubt}, {found}"

    def none_leaves_for_nothing(self, problem, changes):
        railway = problem.railway
        load = railway.load((shipment, volume, new) for shipment, volume, _, new in changes)
        for shipment, volume, old, new in changes:
            if not new and any(shipment["id"] in members for members in problem.rotations):
                continue
            for lot in set(lots_of(shipment, volume, self.lot)) if old and old != new else ():
                choice = problem.choice(shipment, lot, old, new)
                back = load - railway.load([(shipment, lot, new)])
                back += railway.load([(shipment, lot, old)])
                fits = all(amount <= railway.capacity(at) for at, amount in back.items())
                gains = choice.money < 0 and not choice.firm_lost
                assert gains or not fits, f"{shipment['id']} leaves its route for nothing"

    def reasons(self, plan, problem, changes, in_full):
        railway = problem.railway
        load = railway.load((shipment, volume, new) for shipment, volume, _, new in changes)
        locked = railway.load((s, volume, new) for s, volume, _, new in changes if s["locked"])

        def fits(shipment, volume, route, load, more):
            needed = railway.load([(shipment, volume, route)])
            return bool(route) and all(
                load[at] + amount <= railway.capacity(at) + more.get(at[:2], 0) * (1 + 1e-9) + 1e-6
                and railway.capacity(at)
                for at, amount in needed.items()
            )

        for entry in plan["unserved"]:
            parts = [c for c in changes if c[0]["id"] == entry["shipment"] and not c[3]]
            if len(parts) > 1:
                continue
            shipment, volume, old, _ = parts[0]
            lot = min(lots_of(shipment, volume, self.lot))
            if entry["cause"] == "rotation":
                partners = [
                    (other, min(lots_of(other, tons, self.lot)), [way, *railway.routes(other)])
                    for other, tons, way, new in changes
                    if other["rotation"] == shipment["rotation"]
                    and other is not shipment
                    and not new
                ]
                could_run = [
                    fits(s, tons, way, locked, {}) for s, tons, ways in partners for way in ways
                ]
                assert partners and not (entry["proven"] and any(could_run)), entry
            elif entry["proven"]:
                routes = [old, *railway.routes(shipment)]
                assert not any(fits(shipment, lot, way, locked, {}) for way in routes), entry
            if entry["cause"] == "no room":
                routes = problem.routes(shipment, old)
                named = [("link", name) for name in entry["full_links"]]
                named += [("yard", name) for name in entry["full_stations"]]
                more = dict(zip(named, entry["shortfalls"], strict=True))
                assert not any(fits(shipment, lot, way, load, {}) for way in routes), entry
                assert any(fits(shipment, volume, way, load, more) for way in routes), entry
            assert not (in_full and entry["cause"] in ("search ended", "none cheaper found")), entry


def _sum(choices, figure):
    return sum(getattr(choice, figure) for choice in choices)
