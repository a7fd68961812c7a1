"""A railway in fractions, with the rules of the manual spelt out. It uses nothing of railflow.

Stations, links, shipments and events are dicts. An arc is (link id, from, to), a route is a tuple
of arcs, and a place is a link's id with the station it leaves where it is `separate`, or a yard.
"""

import copy
import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

UNIT_COST = Fraction("0.1")
SPEED = 60  # km/h, on a link that states none
REVERSAL_HOURS = Fraction(1, 2)


@dataclass
class Railway:
    stations: dict
    links: dict
    in_trains: bool
    reversal_cost: Fraction = 0  # for a ton, or a train

    def arcs(self):
        for name, link in self.links.items():
            yield name, link["from"], link["to"]
            if link["direction"] != "oneway":
                yield name, link["to"], link["from"]

    def place(self, arc):
        link = self.links[arc[0]]
        return "link", arc[0], link["direction"] == "separate" and arc[1] != link["from"]

    def places(self, route):
        """What a route draws on, and how often."""
        yards = {("yard", station, False) for arc in route for station in arc[1:]}
        return Counter([*map(self.place, route), *sorted(yards)])

    def capacity(self, place):
        kind, name, back = place
        if kind == "yard":
            return self.stations[name]["capacity"]
        link = self.links[name]
        return max(0, link["capacity_back" if back else "capacity"] - link["reserved"])

    def is_open(self, arc):
        return all(self.capacity(place) > 0 for place in self.places([arc]))

    def admits(self, arc, shipment):
        link = self.links[arc[0]]
        if shipment["class"] and link["allows"] and shipment["class"] not in link["allows"]:
            return False
        figures = [(shipment["limits"].get(name), most) for name, most in link["limits"].items()]
        too_large = any(own is not None and own > most for own, most in figures)
        return not too_large and set(shipment["needs"]) <= set(link["provides"])

    def ways(self, arcs, start, end, seen=()):
        """All loop-free ways over these arcs."""
        if start == end:
            yield ()
        elif not seen or self.stations[start]["through"]:
            for arc in arcs:
                if arc[1] == start and arc[2] not in seen:
                    for rest in self.ways(arcs, arc[2], end, (*seen, start)):
                        yield (arc, *rest)

    def usable(self, shipment):
        return [arc for arc in self.arcs() if self.admits(arc, shipment) and self.is_open(arc)]

    def routes(self, shipment):
        return list(self.ways(self.usable(shipment), shipment["origin"], shipment["destination"]))

    def is_route(self, shipment, route):
        return route in self.routes(shipment)

    def reversals(self, route):
        return []

    def link_hours(self, link):
        if link["minutes"] is not None:
            return Fraction(link["minutes"], 60)
        return Fraction(link["length"]) / (link["speed"] or SPEED)

    def hours(self, route):
        on_links = sum(self.link_hours(self.links[arc[0]]) for arc in route)
        return on_links + REVERSAL_HOURS * len(self.reversals(route))

    def km(self, route):
        return sum(self.links[arc[0]]["length"] for arc in route)

    def haul(self, shipment, route):
        """The cost of a ton."""
        a_km, an_hour = shipment["unit_cost"], 0
        if a_km is None:
            a_km, an_hour = UNIT_COST, shipment["time_cost"]
        a_reversal = self.draw(shipment, self.reversal_cost) + an_hour * REVERSAL_HOURS
        cost = a_reversal * len(self.reversals(route))
        for link in (self.links[arc[0]] for arc in route):
            running = a_km * link["length"] + an_hour * self.link_hours(link)
            cost += running * link["cost_factor"] + link["toll"]
        return cost

    def cheapest(self, shipment, ways):
        costs = [self.haul(shipment, way) for way in ways]
        least = min(costs, default=0)
        return [way for way, cost in zip(ways, costs, strict=True) if cost == least]

    def enlarged(self, before, place):
        is_new = place[0] == "link" and place[1] not in before.links
        return self.capacity(place) > (0 if is_new else before.capacity(place))

    def draw(self, shipment, volume):
        return volume / shipment["train_load"] if self.in_trains else volume

    def load(self, parts):
        """Of parts, each a shipment, a volume and a route."""
        load = Counter()
        for shipment, volume, route in parts:
            for place, times in self.places(route).items():
                load[place] += times * self.draw(shipment, volume)
        return load

    def after(self, events, today):
        railway, load = copy.deepcopy(self), self.load(today)
        for event in events:
            railway._apply(event, load)
        return railway

    def _apply(self, event, load):
        if event["kind"] == "new-line":
            self.links[event["link"]["id"]] = dict(event["link"])
            return
        if event["kind"] == "closure":
            for name, link in self.links.items():
                if name == event.get("link") or event.get("station") in (link["from"], link["to"]):
                    link["capacity"] = link["capacity_back"] = 0
            return
        if "station" in event:
            name = event["station"]
            figures = [(self.stations[name], "capacity", ("yard", name, False))]
        else:
            name, link = event["link"], self.links[event["link"]]
            figures = [(link, "capacity", ("link", name, False))]
            figures.append((link, "capacity_back", ("link", name, True)))
        for owner, key, place in figures:
            whole = owner[key]
            if whole == math.inf and event["kind"] != "maintenance":
                continue
            if whole == math.inf:
                whole = load[place]
            amount = event["amount"] if "amount" in event else whole * event["share"]
            owner[key] = (
                max(0, whole - amount) if event["kind"] == "maintenance" else whole + amount
            )

    def offers_cheaper_way(self, before, shipment, route):
        """Rule (b) of the scope."""
        usable, ends = self.usable(shipment), (shipment["origin"], shipment["destination"])

        def enlarged(place):
            return self.enlarged(before, place)

        def cheapest(start, end):
            return self.cheapest(shipment, list(self.ways(usable, start, end)))

        gates = [(arc[1], (arc,), arc[2]) for arc in usable if enlarged(self.place(arc))]
        gates += [(name, (), name) for name in self.stations if enlarged(("yard", name, False))]
        routes = set(self.routes(shipment))
        return any(
            way in routes and self.haul(shipment, way) < self.haul(shipment, route)
            for entry, gate, leaving in gates
            for first in cheapest(ends[0], entry)
            for second in cheapest(leaving, ends[1])
            for way in [first + gate + second]
        )


def lots_of(shipment, volume, default):
    size = shipment["lot"] or (shipment["train_load"] if default == "train" else default) or volume
    full, remainder = divmod(Fraction(volume), size)
    return [size] * full + [remainder] * bool(remainder)
