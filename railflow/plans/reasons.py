"""Why freight does not run, and whether that is proven or only where the search ended."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from railflow.model.lots import full_lots
from railflow.model.routes import Array, Routes
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded, tolerance
from railflow.plans.balance import exact_sum
from railflow.plans.barriers import Barriers
from railflow.plans.outcome import Outcome
from railflow.plans.phrases import refusals_text, shortfalls_text
from railflow.plans.place_names import PlaceNames
from railflow.plans.reason import Reason
from railflow.plans.rotation_reasons import with_rotations
from railflow.routing.skeleton import Skeleton
from railflow.wording import some

TEXTS = {
    "no route": "no route",
    "locked": "locked while unserved",
    "detour limit": "no room within the detour limit",
    "move limit": "the limit on moves is used up",
    "too dear": "every route with room costs more than leaving it unserved",
    "none cheaper found": "no route with room was found that costs less than leaving it unserved",
    "search ended": "a route has room, but the search ended before it was given one",
}


def unserved_reasons(outcome: Outcome) -> dict[int, Reason]:
    """A reason for each row that does not run."""
    unserved = np.flatnonzero(~outcome.network.running)
    if not len(unserved):
        return {}
    return with_rotations(outcome, _Inquiry(outcome).reasons(unserved))


def proven_unserved(outcome: Outcome, reasons: dict[int, Reason]) -> float:
    """The tons that no plan within the scope and limits serves; all firm ones count as one pool."""
    proven = np.array([row for row, reason in reasons.items() if reason.proven], int)
    volume = outcome.network.volume[proven]
    firm = outcome.costs.firm[proven]
    firm_tons = max(outcome.proof.unserved_bound, exact_sum(volume[firm]))
    return exact_sum(np.append(volume[~firm], firm_tons))


class _Inquiry:
    """Sorts unserved freight into three kinds, and finds the obstacle for each.

    *Stranded* freight has no way at all. *Crowded-out* freight has a way, but none with room for
    its smallest lot. The rest has a way with room, and a limit or its price keeps it off.
    """

    def __init__(self, outcome: Outcome) -> None:
        network = outcome.network
        self.outcome = outcome
        self.network = network
        self.track = network.track
        self.locked = network.locked & ~outcome.movable
        _, remainder = full_lots(network.volume, outcome.lot_size)
        smallest_lot = np.where(remainder > 0, remainder, outcome.lot_size)
        least_draw = network.draw * (smallest_lot / network.volume)
        self.barriers = Barriers(network, outcome.before.routes, least_draw)

    def reasons(self, unserved: Array) -> dict[int, Reason]:
        has_way = self.barriers.fit(unserved, np.full(len(self.track.capacity), np.inf))
        with_way = unserved[has_way]
        has_room = self.barriers.fit(with_way, self.barriers.room)
        found = self._stranded(unserved[~has_way])
        found |= self._crowded_out(with_way[~has_room])
        found |= self._despite_room(with_way[has_room])
        for row in with_way[self.locked[with_way]].tolist():
            found[row] = Reason("locked", TEXTS["locked"], proven=found[row].proven)
        return found

    def _stranded(self, shipments: Array) -> dict[int, Reason]:
        """No line leads there, or only one with a banned turn, or only one that bars it."""
        no_route = TEXTS["no route"]
        found = dict.fromkeys(shipments.tolist(), Reason("no route", no_route, proven=True))
        for row, refusal in self._refusals(shipments, by_room=False).items():
            found[row] = Reason("not admitted", f"{no_route}: {refusal}", proven=True)
        names = PlaceNames.of(self.network).stations
        for row, stations in self.barriers.banned_turns(shipments).items():
            where = some([names[station] for station in stations], 3)
            text = f"{no_route}: every way for it takes a banned turn, the shortest at {where}"
            found[row] = Reason("no route", text, proven=True)
        return found

    def _crowded_out(self, shipments: Array) -> dict[int, Reason]:
        """Where today's route and the most promising way round lack room."""
        if not len(shipments):
            return {}
        barriers = self.barriers
        capacity = self.track.capacity
        room_at_best = capacity - self._load_of(self.locked) + tolerance(capacity)
        hopeless = set(shipments[~barriers.fit(shipments, room_at_best)].tolist())
        today = self.outcome.before.routes.take(shipments)
        on_todays_route = barriers.shortfalls(shipments, _only(today, self._could_stay(today)))
        on_way_round = barriers.shortfalls(shipments, self._ways_round(shipments))
        refusals = self._refusals(shipments, by_room=True)

        found = {}
        for row, own, other in zip(shipments.tolist(), on_todays_route, on_way_round, strict=True):
            reason = self._lack_of_room(own, other)
            text = reason.text
            if row in refusals:
                text += f"; another way is barred: {refusals[row]}"
            proven = row in hopeless
            may_serve = not proven and self._scope_holds_room
            found[row] = replace(reason, text=text, proven=proven, scope_may_serve=may_serve)
        return found

    def _ways_round(self, shipments: Array) -> Routes:
        """For each, a way round what the events overload; none if all are over the detour limit."""
        struck = overloaded(self.outcome.change.network.load, self.track.capacity)
        ways = self.barriers.ways_round(shipments, struck)
        too_long = np.flatnonzero(self._over_detour(shipments, ways))
        ways = ways.replace(too_long, self.barriers.shortest(shipments[too_long], with_room=False))
        return _only(ways, ~self._over_detour(shipments, ways))

    def _could_stay(self, routes: Routes) -> Array:
        """For each route: is it open, and can its shortfalls be told?

        Without turns they count one pass, which is too few for a route that takes a link twice.
        """
        is_open = routes.total(self.track.open, np.logical_and)
        if self.track.has_turns:
            return is_open
        rows = Routes(routes.starts, self.track.row[routes.arcs])
        different_rows = [len(set(rows[each].tolist())) for each in range(len(rows))]
        return (different_rows == rows.sizes) & is_open

    def _lack_of_room(self, own: dict[int, float], other: dict[int, float]) -> Reason:
        """What today's route and the way round lack, but not one that lacks all the other does."""
        if not own and not other:
            return Reason("detour limit", TEXTS["detour limit"])
        if own and own.keys() <= other.keys():
            other = {}
        elif other and other.keys() <= own.keys():
            own = {}
        texts = [shortfalls_text(self.network, lacking) for lacking in (own, other) if lacking]
        return Reason("no room", "; on the way round, ".join(texts), own | other)

    def _despite_room(self, shipments: Array) -> dict[int, Reason]:
        """A limit on moves or detours, or else the price, or else the end of the search."""
        outcome = self.outcome
        options = outcome.options
        if_priced = "too dear" if outcome.proof.cost_proven else "none cheaper found"
        causes = np.where(outcome.costs.firm[shipments], "search ended", if_priced).astype(object)
        if options.max_moves is not None and outcome.lots[outcome.moved].sum() >= options.max_moves:
            causes[:] = "move limit"
        if options.max_detour is not None:
            ways = self.barriers.shortest(shipments, with_room=True)
            causes[self._over_detour(shipments, ways)] = "detour limit"
        reason_for = {}
        for cause in set(causes):
            wants_room = cause in ("too dear", "none cheaper found", "detour limit")
            may_serve = wants_room and self._scope_holds_room
            reason_for[cause] = Reason(cause, TEXTS[cause], scope_may_serve=may_serve)
        return {
            row: reason_for[cause] for row, cause in zip(shipments.tolist(), causes, strict=True)
        }

    def _refusals(self, shipments: Array, *, by_room: bool) -> dict[int, str]:
        """The limits and needs that keep freight off the way that it would otherwise take."""
        network = self.network
        if not network.admission.limits and "shipments.needs" not in network.applied:
            return {}
        ways = self.barriers.ways_for_class(shipments, by_room=by_room)
        found = {}
        for number, row in enumerate(shipments.tolist()):
            if text := refusals_text(network, row, ways[number], in_full=False):
                found[row] = text
        return found

    @cached_property
    def _scope_holds_room(self) -> bool:
        """Does unaffected freight leave too little room where movable freight could pass?"""
        network = self.network
        movable = self.outcome.movable
        lot_draw = network.draw * self.outcome.lot_size / network.volume
        too_narrow = self.barriers.room < lot_draw[movable].max(initial=0)
        held = too_narrow & (self._load_of(~movable & ~self.locked) > 0)
        if not held.any():
            return False
        ends = np.append(network.origin[movable], network.destination[movable])
        sections = Skeleton.around(self.track, ends, Routes.empty(0)).sections
        return bool(self.track.crossing(sections, held).any())

    def _load_of(self, marked: Array) -> Array:
        rows = np.flatnonzero(marked)
        return self.track.load(self.network.routes.take(rows), self.network.draw[rows])

    def _over_detour(self, shipments: Array, ways: Routes) -> Array:
        before = self.outcome.before
        ratio = self.outcome.options.max_detour
        if ratio is None:
            return np.zeros(len(shipments), bool)
        most = ratio * before.route_length[shipments] * (1 + ROUNDING)
        return before.running[shipments] & (ways.total(self.track.length) > most)


def _only(routes: Routes, kept: Array) -> Routes:
    """The routes, with those that are not kept made empty."""
    return routes.only(np.repeat(kept, routes.sizes))
