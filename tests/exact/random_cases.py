"""A seed decides which features a case mixes, and all its figures. It uses nothing of railflow."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction as F
from itertools import combinations

from exact.railway import Railway, lots_of
from exact.turning import TurningRailway

# How often each is in a case.
FIRST_FEATURES = {
    **{"classes": 0.3, "directions": 0.5, "locks": 0.25, "unrouted": 0.25, "ends only": 0.1},
    **{"loops": 0.1, "trains": 0.25, "reserved": 0.2, "limits": 0.25, "needs": 0.2},
    **{"link costs": 0.3, "yards": 0.3, "lots": 0.3, "near ties": 0.4, "equal lengths": 0.15},
}
# These have a random stream of their own, so a seed without them gives the case that it always did.
LATER_FEATURES = {"turns": 0.4, "turning back": 0.25, "speeds": 0.3}
# These are laid over a finished case, with a third stream.
SHARING_FEATURES = {"rotations": 0.35, "fair": 0.3}
FEATURES = FIRST_FEATURES | LATER_FEATURES | SHARING_FEATURES
# The size of a volume, and its last digit.
MAGNITUDES = [(1, 1), (1, 1), (F("0.001"),) * 2, (F("0.37"), F("0.01")), (50_000, F("0.001"))]
MAGNITUDES += [(10**7, 1), (5 * 10**7, 1)]
UNSERVED_COSTS = [[None]] * 3 + [[15], [200], [0, 5, 30], [None, 8, 5000], [None, 10**15]]
UNSERVED_COSTS += [[10**9], [10**15], [20, 10**12]]
MOST_LOTS = 10


@dataclass
class Case:
    railway: Railway
    shipments: list
    events: list
    options: dict
    features: set


def random_case(seed, without=()):
    case = _Maker(random.Random(seed), random.Random(f"later {seed}"), set(without)).case()
    _add_sharing(case, random.Random(f"sharing {seed}"), set(without))
    return case


def _add_sharing(case, rng, without):
    """Operators, of whom one is a blank, and rotations among shipments with as many lots."""
    features = {name for name, share in SHARING_FEATURES.items() if rng.random() < share}
    features -= without
    case.features |= features
    operators = rng.choice([["A", "B"], ["A", "B", ""], ["A", "B", "C", ""]])
    rotations = rng.choice([["x"], ["x", ""], ["x", "y"], ["x", "y", ""]])
    for shipment in case.shipments:
        lots = len(lots_of(shipment, shipment["volume"], case.options.get("lot")))
        letter = rng.choice(rotations) if "rotations" in features else ""
        shipment["rotation"] = f"{letter}{lots}" if letter else ""
        shipment["operator"] = rng.choice(operators)
    if "fair" in features:
        case.options["fair"] = "operator"


class _Maker:
    def __init__(self, rng, later, without):
        self.rng, self.pick, self.later = rng, rng.choice, later
        self.features = {name for name, share in FIRST_FEATURES.items() if rng.random() < share}
        self.features |= {name for name, share in LATER_FEATURES.items() if later.random() < share}
        self.features -= without
        self.unit, self.grain = self.pick(MAGNITUDES)
        if "trains" in self.features:  # a millionth of a train is within the tolerance
            self.grain = max(self.grain, F(self.unit) / 100)
        self.unserved_costs = self.pick(UNSERVED_COSTS)
        self.names = [f"N{number}" for number in range(rng.randint(2, 6))]

    def maybe(self, feature, values, otherwise):
        return self.pick(values) if feature in self.features else otherwise

    def later_maybe(self, feature, values, otherwise):
        return self.later.choice(values) if feature in self.features else otherwise

    def railway_of(self, stations, links):
        in_trains = "trains" in self.features
        for station in stations.values():
            station["can_reverse"] = self.later_maybe(
                "turning back", [True, True, False, None], None
            )
        kinds = self.later.choice([["reverse", "banned"], ["through"] * 2 + ["reverse", "banned"]])
        turns = {
            (name, frozenset(pair)): self.later.choice(kinds)
            for name in (stations if "turns" in self.features else ())
            for pair in combinations(
                [each for each, link in links.items() if name in (link["from"], link["to"])], 2
            )
            if self.later.random() < 0.7
        }
        if not turns and not any(station["can_reverse"] for station in stations.values()):
            return Railway(stations, links, in_trains)
        a_ton = self.later.choice([0, F("0.01"), 1, 3, 3, 40])
        cost = F(a_ton) * (3 * self.unit if in_trains else 1)
        return TurningRailway(stations, links, in_trains, cost, turns)

    def case(self):
        rng, names = self.rng, self.names
        pairs = [(name, self.pick(names[:number])) for number, name in enumerate(names) if number]
        pairs += [rng.sample(names, 2) for _ in range(rng.randint(1, 4))]
        links = {f"L{n}": self.link(f"L{n}", *pair) for n, pair in enumerate(pairs)}
        stations = {
            name: {"through": self.maybe("ends only", [True] * 3 + [False], True)}
            | {"capacity": math.inf}
            for name in names
        }
        self.railway = self.railway_of(stations, links)
        self.shipments = [self.shipment(f"S{n}") for n in range(rng.randint(2, 7))]
        options = self.options()
        while (
            sum(len(lots_of(s, s["volume"], options.get("lot"))) for s in self.shipments)
            > MOST_LOTS
        ):
            if len(self.shipments) > 2:
                self.shipments.pop()
            else:
                self.shipments[0]["lot"] = self.shipments[1]["lot"] = None
                options.pop("lot", None)
        self.draws = [
            self.railway.draw(each, lot)
            for each in self.shipments
            for lot in lots_of(each, each["volume"], options.get("lot"))
        ]
        self.today = [(each, each["volume"], each["route"]) for each in self.shipments]
        self.set_capacities()
        for shipment in self.shipments:
            if self.maybe("unrouted", [True, True, False], False):
                shipment["route"] = ()
        return Case(self.railway, self.shipments, self.events(), options, self.features)

    def link(self, name, start, end):
        is_old = not name.startswith("NEW")
        lengths = [0, 10, 10, 20, F("35.5"), 50, 80, F("0.1"), F("0.2"), F("0.3"), 130]
        limits = {"axle_load": [20, F("22.5"), None], "train_length": [600, 740, None, None]}
        limits = {name: self.maybe("limits", values, None) for name, values in limits.items()}
        return {
            **{"id": name, "from": start, "to": end},
            "length": self.maybe("equal lengths", [10], self.pick(lengths)),
            "direction": self.maybe("directions", ["shared", "separate", "oneway"], "shared"),
            "allows": self.maybe("classes", [(), (), (), ("a",), ("a", "b")], ()),
            "provides": self.maybe("needs", [(), ("ac",), ("ac", "p400"), ("ac", "p400")], ()),
            "limits": {name: most for name, most in limits.items() if most},
            "cost_factor": self.maybe("link costs", [1, 1, 1, F("0.5"), 3], 1),
            "toll": self.maybe("link costs", [0, 0, F("0.5"), 2, 7], 0),
            "speed": self.later_maybe("speeds", [None, 20, 40, 120], None) if is_old else None,
            "minutes": self.later_maybe("speeds", [None] * 3 + [5, 90], None) if is_old else None,
            **{"capacity": math.inf, "capacity_back": math.inf, "reserved": 0},
        }

    def shipment(self, name):
        rng = self.rng
        origin, destination = rng.sample(self.names, 2)
        volume = rng.randint(1, 20) * self.unit
        if "near ties" in self.features:
            volume = rng.randint(1, 3) * self.unit + rng.randint(0, 5) * self.grain
        elif self.unit > self.grain:
            volume += rng.randrange(int(self.unit / self.grain)) * self.grain
        limits = {"axle_load": [18, 20, F("22.5"), None], "train_length": [500, 700, None]}
        shipment = {
            **{"id": name, "origin": origin, "destination": destination, "volume": F(volume)},
            "unit_cost": F(self.pick(["0.1", "0.1", "0.1", "0.13", "0.117", "0.5", "0.02", "0"])),
            "unserved_cost": self.pick(self.unserved_costs),
            "train_load": self.unit * F(self.pick(["2", "3", "4", "2.5"])),
            "class": self.maybe("classes", ["", "a", "b"], ""),
            "needs": self.maybe("needs", [(), (), ("ac",), ("ac", "p400")], ()),
            "limits": {key: self.maybe("limits", values, None) for key, values in limits.items()},
            "locked": self.maybe("locks", [True, False, False], False),
            "lot": self.maybe("lots", [None, volume / F(2), self.unit * 2, self.unit * 7], None),
        }
        shipment["time_cost"] = self.later_maybe("speeds", [None, 1, F("2.5"), 6, 30], None)
        if shipment["time_cost"] and self.later.random() < 0.8:
            shipment["unit_cost"] = None
        return shipment | {"route": self.stated_route(shipment)}

    def stated_route(self, shipment):
        """Now and then one that breaks a limit or a ban, or turns back. It stands all the same."""
        careless = self.rng.random() < 0.1
        railway = self.railway
        if careless:
            railway = Railway(railway.stations, railway.links, railway.in_trains)
        routes = railway.routes(shipment | ({"limits": {}, "needs": ()} if careless else {}))
        route = self.pick(sorted(routes, key=len)[:3] or [()])
        if route and self.maybe("loops", [True, False], False):
            name, start, end = arc = route[0]
            ends = all(self.railway.stations[station]["through"] for station in (start, end))
            if ends and self.railway.links[name]["direction"] != "oneway":
                return (arc, (name, end, start), *route)
        return route

    def some_draw(self):
        """Just what a few lots take, or nearly."""
        amount = sum(self.rng.sample(self.draws, self.rng.randint(1, len(self.draws))))
        if self.railway.in_trains:
            return max(F(1, 4), F(math.floor(4 * amount) + self.pick([0, 0, 1]), 4))
        return max(self.grain, amount + self.pick([-1, -1, 0, 0, 1]) * self.grain)

    def set_capacities(self):
        load = self.railway.load(self.today)

        def capacity(place):
            today = F(math.ceil(4 * load[place]), 4) if self.railway.in_trains else load[place]
            spare = self.some_draw()
            return self.pick([today, today + spare, today + spare, max(today, spare), spare])

        for name, link in self.railway.links.items():
            if self.rng.random() < 0.8:
                link["reserved"] = self.maybe("reserved", [0, self.some_draw()], 0)
                for key, back in (("capacity", False), ("capacity_back", True)):
                    link[key] = capacity(("link", name, back)) + link["reserved"]
            elif self.later_maybe("turning back", [True, False], False):
                # Room for all freight once, but not out and back.
                once = math.ceil(sum(self.draws)) if self.railway.in_trains else sum(self.draws)
                link["capacity"] = link["capacity_back"] = once
        for name, station in self.railway.stations.items():
            if self.maybe("yards", [True, False], False):
                station["capacity"] = capacity(("yard", name, False))

    def events(self):
        rng, events = self.rng, []
        used = [arc[0] for _, _, route in self.today for arc in route]
        kinds = ["maintenance"] * 4 + ["closure"] * 2 + ["expansion", "hsr", "new-line"]
        for number in range(self.pick([1, 1, 2, 2, 3, 4])):
            kind, now = self.pick(kinds), self.railway.after(events, self.today)
            event = {"kind": kind, "link": self.pick([*used, *now.links])}
            if kind in ("maintenance", "expansion") and self.maybe("yards", [True, False], False):
                event = {"kind": kind, "station": self.pick(self.names)}
            if kind == "new-line":
                link = self.link(f"NEW{number}", *rng.sample(self.names, 2))
                link["capacity"] = link["capacity_back"] = self.pick([math.inf, self.some_draw()])
                event["link"] = link
            elif kind == "maintenance":
                event |= self.cut(now, event)
            elif kind != "closure":
                event["amount"] = self.some_draw()
            events.append(event)
        if rng.random() < 0.05:
            events.append({"kind": "closure", "station": self.pick(self.names)})
        return events

    def cut(self, railway, event):
        if self.rng.random() < 0.3:
            return {"share": self.pick([F(1, 4), F(1, 2), F(3, 4)]), "in hours": self.pick([0, 1])}
        kind = "link" if "link" in event else "yard"
        capacity = railway.capacity((kind, event.get("link") or event["station"], False))
        to_leave = self.some_draw()
        return {"amount": capacity - to_leave if to_leave < capacity < math.inf else to_leave}

    def options(self):
        limits = {
            "max_moves": [0, 1, 2, 3],
            "move_cost": [self.unit * each for each in (F(1, 2), 5, 50, 10**5)],
            "max_detour": [1, F("1.5"), F("2.5")],
        }
        options = {
            name: self.pick(each) for name, each in limits.items() if self.rng.random() < 0.15
        }
        options["scope"] = self.pick(["affected", "network"])
        if lot := self.maybe("lots", [None, None, "train", 5 * self.unit, self.unit], None):
            options["lot"] = lot
        return options
