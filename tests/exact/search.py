"""The best plan by trying them all. It uses nothing of railflow."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from operator import le

from exact.railway import lots_of


@dataclass(frozen=True)
class Choice:
    """Where one lot runs, and what that adds to the losses and to the money."""

    route: tuple
    locked_lost: Fraction
    firm_lost: Fraction
    money: Fraction
    moves: int
    nothing: int = 0  # to minimise where any plan will do


class Problem:
    """The parts of `today`, each a shipment, a volume and a route, on the railway after the events.

    Without a railway `before`, the problem is to place the parts that have no route.
    """

    def __init__(self, railway, today, options, before=None):
        self.railway, self.today, self.options, self.before = railway, today, options, before
        load = railway.load(today)
        self.free = [self._may_move(shipment, route, load) for shipment, _, route in today]
        self._find_rotations()
        parts = list(zip(today, self.free, self.droppable, strict=True))
        self.fixed = railway.load(part for part, free, drops in parts if not (free or drops))
        self.lots = [
            (shipment, volume, route)
            for (shipment, whole, route), free, drops in parts
            for volume in (lots_of(shipment, whole, options.get("lot")) if free or drops else ())
        ]
        self.rights = {(s["id"], route): (free, drops) for (s, _, route), free, drops in parts}
        self.firm_held_back = sum(
            volume
            for (shipment, volume, route), free, drops in parts
            if not (free or drops) and not route and shipment["unserved_cost"] is None
        )
        self.traffic = Counter()
        for shipment, volume, route in self.lots:
            if route and options.get("fair"):
                self.traffic[shipment["operator"]] += railway.draw(shipment, volume)

    def _find_rotations(self):
        """Sets who may be dropped, who has the first claim in placing, and who loses evenly."""
        self.droppable = list(self.free)
        self.claims = {shipment["id"] for shipment, _, _ in self.today if shipment["locked"]}
        self.rotations = []
        for name in sorted({shipment["rotation"] for shipment, _, _ in self.today} - {""}):
            parts = {n: part for n, part in enumerate(self.today) if part[0]["rotation"] == name}
            members = {shipment["id"] for shipment, _, _ in parts.values()}
            locked_routes = [route for shipment, _, route in parts.values() if shipment["locked"]]
            if len(members) < 2:
                continue
            if self.before is None:
                waiting = {shipment["id"] for shipment, _, route in parts.values() if not route}
                if locked_routes or waiting != members:
                    self.claims |= waiting
                self.rotations += [waiting] if waiting else []
            elif locked_routes:
                for number, (_, _, route) in parts.items():
                    self.free[number] &= bool(route) or all(locked_routes)
                    self.droppable[number] = self.free[number] and not route
            elif any(self.free[number] for number in parts):
                self.rotations.append(members)
                for number in parts:
                    self.droppable[number] = True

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
        if any(load > self.railway.capacity(place) for place, load in self.fixed.items()):
            return False
        return self.least("nothing") is not None

    def within_detour(self, old, new):
        ratio, km = self.options.get("max_detour"), self.railway.km
        return not (ratio and old) or km(new) <= ratio * km(old)

    def routes(self, shipment, old):
        new = [way for way in self.railway.routes(shipment) if self.within_detour(old, way)]
        return list(dict.fromkeys([old, *new, ()]))

    def open_to(self, shipment, old):
        return [way for way in self.routes(shipment, old) if self.in_scope(shipment, old, way)]

    def in_scope(self, shipment, old, new):
        may_move, droppable = self.rights[shipment["id"], old]
        return new == old or (may_move if new else droppable)

    def permits(self, shipment, old, new):
        if not self.in_scope(shipment, old, new):
            return False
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
        return Choice(route, lost * (shipment["id"] in self.claims), lost * firm, money, moves)

    def least(self, figure, losses=None, **most):
        """The least sum of a figure of `Choice`, over the plans with at most so much of others.

        No operator loses more than its `losses`. None if there is no such plan.
        """
        if self.options.get("max_moves") is not None:
            most["moves"] = self.options["max_moves"]
        room, menus = dict(most), []
        room |= {("loss", operator): loss for operator, loss in (losses or {}).items()}
        tied = set().union(*self.rotations)
        for shipment, volume, old in self.lots:
            menus.append([])
            for route in self.open_to(shipment, old):
                choice, draw = self.choice(shipment, volume, old, route), {}
                for place, times in self.railway.places(route).items():
                    if (capacity := self.railway.capacity(place)) < math.inf:
                        room[place] = max(0, capacity - self.fixed[place])
                        draw[place] = times * self.railway.draw(shipment, volume)
                draw |= {name: getattr(choice, name) for name in most}
                if losses and old and not route:
                    draw["loss", shipment["operator"]] = self.railway.draw(shipment, volume)
                if shipment["id"] in tied:
                    draw["runs" if route else "dropped", shipment["id"]] = 1
                menus[-1].append((getattr(choice, figure), draw))
        sums = [_least(menus, room | lots) for lots in self._even_losses()]
        return min((each for each in sums if each is not None), default=None)

    def _even_losses(self):
        """Each way to fix how many lots every rotation loses, as the room for its members."""
        lots = Counter(shipment["id"] for shipment, _, _ in self.lots)
        for losses in product(*(range(lots[min(members)] + 1) for members in self.rotations)):
            room = {}
            for members, lost in zip(self.rotations, losses, strict=True):
                for name in members:
                    room |= {("dropped", name): lost, ("runs", name): lots[name] - lost}
            yield room

    def unfairness(self, losses):
        return sum(losses[operator] ** 2 / traffic for operator, traffic in self.traffic.items())

    def fairer_than(self, unfairness):
        """Losses of the operators that measure less, and that some plan keeps to; or None."""
        sums = {operator: {0} for operator in self.traffic}
        for shipment, volume, route in self.lots:
            if route:
                draw, earlier = self.railway.draw(shipment, volume), sums[shipment["operator"]]
                earlier |= {each + draw for each in earlier}
        fairer = [
            losses
            for losses in product(*sums.values())
            if self.unfairness(dict(zip(sums, losses, strict=True))) < unfairness
        ]
        impossible = []
        for losses in sorted(fairer, key=sum, reverse=True):
            if any(all(map(le, losses, larger)) for larger in impossible):
                continue
            limits = dict(zip(sums, losses, strict=True))
            if self.least("nothing", limits) is not None:
                return limits
            impossible.append(losses)
        return None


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
    return None if best is None else Fraction(best, scale)
