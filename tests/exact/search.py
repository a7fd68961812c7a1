"""The best plan by trying them all. It uses nothing of railflow."""

import math
from dataclasses import dataclass
from fractions import Fraction

from exact.railway import lots_of


@dataclass(frozen=True)
class Choice:
    """Where one lot runs, and what that adds to the losses and to the money."""

    route: tuple
    locked_lost: Fraction
    firm_lost: Fraction
    money: Fraction
    moves: int


class Problem:
    """The parts of `today`, each a shipment, a volume and a route, on the railway after the events.

    Without a railway `before`, the problem is to place the parts that have no route.
    """

    def __init__(self, railway, today, options, before=None):
        self.railway, self.today, self.options, self.before = railway, today, options, before
        load = railway.load(today)
        self.free = [self._may_move(shipment, route, load) for shipment, _, route in today]
        self.fixed = railway.load(p for p, free in zip(today, self.free, strict=True) if not free)
        self.lots = [
            (shipment, volume, route)
            for (shipment, whole, route), free in zip(today, self.free, strict=True)
            for volume in (lots_of(shipment, whole, options.get("lot")) if free else ())
        ]
        self.firm_held_back = sum(
            volume
            for (shipment, volume, route), free in zip(today, self.free, strict=True)
            if not free and not route and shipment["unserved_cost"] is None
        )

    def _may_move(self, shipment, route, load):
        railway = self.railway
        if self.before is None:
            return not route
        if shipment["locked"]:
            return False
        if self.options.get("scope") == "network" or not route:
            return True
        hit = any(load[place] > railway.capacity(place) for place in railway.places(route))
        return hit or railway.offers_cheaper_way(self.before, shipment, route)

    @property
    def feasible(self):
        return all(load <= self.railway.capacity(place) for place, load in self.fixed.items())

    def within_detour(self, old, new):
        ratio, km = self.options.get("max_detour"), self.railway.km
        return not (ratio and old) or km(new) <= ratio * km(old)

    def routes(self, shipment, old):
        new = [way for way in self.railway.routes(shipment) if self.within_detour(old, way)]
        return list(dict.fromkeys([old, *new, ()]))

    def permits(self, shipment, old, new):
        if new in (old, ()):
            return True
        return self.railway.is_route(shipment, new) and self.within_detour(old, new)

    def choice(self, shipment, volume, old, route):
        def a_ton(way):
            return self.railway.haul(shipment, way) if way else shipment["unserved_cost"] or 0

        moves = int(bool(route) and route != old)
        money = volume * (a_ton(route) - a_ton(old)) + moves * self.options.get("move_cost", 0)
        lost = 0 if route else volume
        firm = shipment["unserved_cost"] is None
        return Choice(route, lost * shipment["locked"], lost * firm, money, moves)

    def least(self, figure, **most):
        """The least sum of a figure of `Choice`, over the plans with at most so much of others."""
        if self.options.get("max_moves") is not None:
            most["moves"] = self.options["max_moves"]
        room, menus = dict(most), []
        for shipment, volume, old in self.lots:
            menus.append([])
            for route in self.routes(shipment, old):
                choice, draw = self.choice(shipment, volume, old, route), {}
                for place, times in self.railway.places(route).items():
                    if (capacity := self.railway.capacity(place)) < math.inf:
                        room[place] = max(0, capacity - self.fixed[place])
                        draw[place] = times * self.railway.draw(shipment, volume)
                draw |= {name: getattr(choice, name) for name in most}
                menus[-1].append((getattr(choice, figure), draw))
        return _least(menus, room)


def _least(menus, room):
    """One (cost, draws) from each menu, within the room; in integers, for speed."""
    figures = [*room.values()]
    figures += [each for menu in menus for cost, draws in menu for each in (cost, *draws.values())]
    scale = math.lcm(*(Fraction(each).denominator for each in figures))
    row = {place: number for number, place in enumerate(room)}
    left = [int(each * scale) for each in room.values()]

    def whole(cost, draws):
        return int(cost * scale), sorted((row[at], int(n * scale)) for at, n in draws.items() if n)

    menus = [sorted(whole(*entry) for entry in menu) for menu in menus]
    menus.sort(key=lambda menu: (menu[0][0] - menu[-1][0], menu))
    best = None

    def fits(draws):
        return all(left[at] >= amount for at, amount in draws)

    def visit(index, spent, start):
        nonlocal best
        floor = spent
        for menu in menus[index:]:
            cheapest = next((cost for cost, draws in menu if fits(draws)), None)
            if cheapest is None:
                return
            floor += cheapest
        if best is not None and floor >= best:
            return
        if index == len(menus):
            best = spent
            return
        twin_follows = menus[index + 1 : index + 2] == [menus[index]]
        for number, (cost, draws) in enumerate(menus[index]):
            if number >= start and fits(draws):
                for at, amount in draws:
                    left[at] -= amount
                visit(index + 1, spent + cost, number * twin_follows)
                for at, amount in draws:
                    left[at] += amount

    visit(0, 0, 0)
    return Fraction(best, scale)
