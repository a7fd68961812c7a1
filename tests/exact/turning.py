"""A railway with turns, on which a route may pass a station twice. It uses nothing of railflow."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from exact.railway import Railway


@dataclass
class TurningRailway(Railway):
    """`turns` maps a station and the set of two link ids to "through", "reverse" or "banned"."""

    turns: dict = None

    def turn(self, arriving, leaving):
        station = arriving[2]
        can_reverse = self.stations[station]["can_reverse"]
        if arriving[0] == leaving[0]:
            return "reverse" if can_reverse else "banned"
        kind = self.turns.get((station, frozenset([arriving[0], leaving[0]])), "through")
        return "banned" if kind == "reverse" and can_reverse is False else kind

    def reversals(self, route):
        pairs = pairwise(route)
        return [
            arriving[2] for arriving, leaving in pairs if self.turn(arriving, leaving) == "reverse"
        ]

    def places(self, route):
        stations = [arc[1] for arc in route[:1]] + [arc[2] for arc in route]
        yards = [("yard", station, False) for station in stations]
        return Counter([*map(self.place, route), *sorted(yards)])

    def may_follow(self, arriving, leaving):
        if arriving[2] != leaving[1] or not self.stations[leaving[1]]["through"]:
            return False
        return self.turn(arriving, leaving) != "banned"

    def is_route(self, shipment, route):
        usable = self.usable(shipment)
        return (
            (route[0][1], route[-1][2]) == (shipment["origin"], shipment["destination"])
            and len(set(route)) == len(route)
            and all(arc in usable for arc in route)
            and all(map(self.may_follow, route, route[1:]))
        )

    def walks(self, arcs, walk, *, from_origin):
        """The walk and all that continue it, but for those with a loop that gains nothing.

        Without such a loop a route draws on less and costs no more, so no best plan needs it.
        """
        yield walk
        for arc in arcs:
            if arc in walk or not self.may_follow(walk[-1], arc):
                continue
            longer = (*walk, arc)
            shortcuts = [(*walk[:cut], arc) for cut in range(1, len(walk))]
            is_needless = (from_origin and arc[1] == walk[0][1]) or any(
                self.may_follow(*short[-2:])
                and len(self.reversals(short)) <= len(self.reversals(longer))
                for short in shortcuts
            )
            if not is_needless:
                yield from self.walks(arcs, longer, from_origin=from_origin)

    def walks_from(self, arcs, origin):
        firsts = [arc for arc in arcs if arc[1] == origin]
        return [walk for arc in firsts for walk in self.walks(arcs, (arc,), from_origin=True)]

    def ways(self, arcs, start, end):
        for walk in self.walks_from(arcs, start):
            if walk[-1][2] == end and all(arc[2] != end for arc in walk[:-1]):
                yield walk

    def offers_cheaper_way(self, before, shipment, route):
        usable, origin = self.usable(shipment), shipment["origin"]
        from_origin = self.walks_from(usable, origin)

        def arrives(walk):
            return walk[-1][2] == shipment["destination"]

        def through_arc(gate):
            firsts = [walk for walk in from_origin if walk[-1] == gate]
            seconds = [*filter(arrives, self.walks(usable, (gate,), from_origin=False))]
            return [
                first + second[1:]
                for first in self.cheapest(shipment, firsts)
                for second in self.cheapest(shipment, seconds)
            ]

        def through_yard(name):
            ways = [way for arc in usable if arc[2] == name for way in through_arc(arc)]
            return [*ways, *filter(arrives, from_origin)] if name == origin else ways

        places = [through_arc(arc) for arc in usable if self.enlarged(before, self.place(arc))]
        places += [
            through_yard(name)
            for name in self.stations
            if self.enlarged(before, ("yard", name, False))
        ]
        return any(
            self.is_route(shipment, way) and self.haul(shipment, way) < self.haul(shipment, route)
            for ways in places
            for way in self.cheapest(shipment, ways)
        )
