"""Why freight does not run, and whether that is proven or only where the search ended."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from railflow.model.lots import full_lots
from railflow.model.routes import Array, Routes
from railflow.model.track import overloaded, tolerance
from railflow.plans.balance import exact_sum
from railflow.plans.barriers import Barriers
from railflow.plans.outcome import Outcome
from railflow.plans.phrases import refusals_text, shortfalls_text
from railflow.plans.rotation_reasons import with_rotations
from railflow.routing.skeleton import Skeleton

TEXTS = {
    "no route": "no route",
    "locked": "locked while unserved",
    "detour limit": "no room within the detour limit",
    "move limit": "the limit on moves is used up",
    "too dear": "every route with room costs more than leaving it unserved",
    "none cheaper found": "no route with room was found that costs less than leaving it unserved",
    "search ended": "a route has room, but the search ended before it was given one",
}


@dataclass(frozen=True)
class Reason:
    """The `cause` is "no room", "not admitted", "rotation", or a key of TEXTS."""

    cause: str
    text: str
    # The track's rows that lack room while all other freight keeps its planned route, and how
    # much: on today's route, then on the way round. Enough on either lets the freight run.
    shortfalls: dict[int, float] = field(default_factory=dict)
    proven: bool = False  # would it not run even if all freight that is not locked gave way?
    scope_may_serve: bool = False  # does freight outside the scope hold room that is wanted?


def unserved_reasons(outcome: Outcome) -> dict[int, Reason]:
    """A reason for each row that does not run."""
    unserved = np.flatnonzero(~outcome.network.running)
    if not len(unserved):
        return {}
    return with_rotations(outcome, _Inquiry(outcome).reasons(unserved))


def proven_unserved(outcome: Outcome, reasons: dict[int, Reason]) -> float:
    """The tons that no plan within the scope and limits serves; all firm ones count as one pool."""
    proven = np.array([row for row, reason in reasons.items() if reason.proven], int)
    volume, firm = outcome.network.volume[proven], outcome.costs.firm[proven]
    firm_tons = max(outcome.proof.unserved_bound, exact_sum(volume[firm]))
    return exact_sum(np.append(volume[~firm], firm_tons))


class _Inquiry:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.network, self.track = outcome, outcome.network, outcome.network.track
        volume, size = self.network.volume, outcome.lot_size
        remainder = full_lots(volume, size)[1]
        smallest_lot = np.where(remainder > 0, remainder, size)
        self.barriers = Barriers(
            self.network, outcome.before.routes, self.network.draw * (smallest_lot / volume)
        )
        self.locked = self.network.locked & ~outcome.movable

    def reasons(self, unserved: Array) -> dict[int, Reason]:
        barriers, track = self.barriers, self.track
        joined = barriers.fit(unserved, np.full(len(track.capacity), np.inf))
        stranded, others = unserved[~joined], unserved[joined]
        roomy = barriers.fit(others, barriers.room)
        crowded_out = others[~roomy]
        found = dict.fromkeys(stranded.tolist(), Reason("no route", TEXTS["no route"], proven=True))
        found |= self._without_room(crowded_out)
        found |= self._despite_room(others[roomy])
        for row, text in self._refusals(stranded, crowded_out).items():
            reason = found[row]
            if reason.cause == "no route":
                found[row] = replace(reason, cause="not admitted", text=f"{reason.text}: {text}")
            else:
                found[row] = replace(reason, text=f"{reason.text}; another way is barred: {text}")
        for row in others[self.locked[others]].tolist():
            found[row] = Reason("locked", TEXTS["locked"], proven=found[row].proven)
        return found

    def _without_room(self, shipments: Array) -> dict[int, Reason]:
        track, barriers = self.track, self.barriers
        if not len(shipments):
            return {}
        at_best = track.capacity - self._load_of(self.locked) + tolerance(track.capacity)
        hopeless = set(shipments[~barriers.fit(shipments, at_best)].tolist())
        struck = overloaded(self.outcome.change.network.load, track.capacity)
        ways = barriers.ways_round(shipments, struck)
        too_long = np.flatnonzero(self._over_detour(shipments, ways))
        ways = ways.replace(too_long, barriers.shortest(shipments[too_long], with_room=False))
        ways = ways.only(np.repeat(~self._over_detour(shipments, ways), ways.sizes))
        today = self.outcome.before.routes.take(shipments)
        today = today.only(np.repeat(self._could_stay(today), today.sizes))
        lacks = (barriers.shortfalls(shipments, each) for each in (today, ways))
        found = {}
        for row, own, other in zip(shipments.tolist(), *lacks, strict=True):
            proven = row in hopeless
            may_serve = not proven and self._scope_holds_room
            found[row] = Reason(*self._lack(own, other), proven=proven, scope_may_serve=may_serve)
        return found

    def _could_stay(self, routes: Routes) -> Array:
        """For each route: is it open, and does it take no link twice?"""
        rows = Routes(routes.starts, self.track.row[routes.arcs])
        once = [len(set(rows[each].tolist())) for each in range(len(rows))] == rows.sizes
        return once & routes.total(self.track.open, np.logical_and)

    def _lack(
        self, own: dict[int, float], other: dict[int, float]
    ) -> tuple[str, str, dict[int, float]]:
        """What today's route and the way round lack, but not one that lacks all the other does."""
        if not own and not other:
            return "detour limit", TEXTS["detour limit"], {}
        if own and own.keys() <= other.keys():
            other = {}
        elif other and other.keys() <= own.keys():
            own = {}
        texts = (shortfalls_text(self.network, short) for short in (own, other) if short)
        return "no room", "; on the way round, ".join(texts), own | other

    def _despite_room(self, shipments: Array) -> dict[int, Reason]:
        outcome, options = self.outcome, self.outcome.options
        causes = np.where(
            outcome.costs.firm[shipments],
            "search ended",
            "too dear" if outcome.proof.cost_proven else "none cheaper found",
        ).astype(object)
        if options.max_moves is not None and outcome.lots[outcome.moved].sum() >= options.max_moves:
            causes[:] = "move limit"
        if options.max_detour is not None:
            ways = self.barriers.shortest(shipments, with_room=True)
            causes[self._over_detour(shipments, ways)] = "detour limit"
        cause_of = dict(zip(shipments.tolist(), causes, strict=True))
        wants_room = {"too dear", "none cheaper found", "detour limit"}
        reasons = {
            cause: Reason(
                cause, TEXTS[cause], scope_may_serve=cause in wants_room and self._scope_holds_room
            )
            for cause in set(cause_of.values())
        }
        return {row: reasons[cause] for row, cause in cause_of.items()}

    def _refusals(self, stranded: Array, crowded_out: Array) -> dict[int, str]:
        """The limits and needs that keep freight off the way that it would otherwise take."""
        network = self.network
        if not network.admission.limits and "shipments.needs" not in network.applied:
            return {}
        found = {}
        for shipments, by_room in ((stranded, False), (crowded_out, True)):
            ways = self.barriers.ways_for_class(shipments, by_room=by_room)
            for number, row in enumerate(shipments.tolist()):
                if text := refusals_text(network, row, ways[number], in_full=False):
                    found[row] = text
        return found

    @cached_property
    def _scope_holds_room(self) -> bool:
        """Does unaffected freight leave too little room where movable freight could pass?"""
        outcome, network, track = self.outcome, self.network, self.track
        largest = (network.draw * outcome.lot_size / network.volume)[outcome.movable].max(initial=0)
        held = (self._load_of(~outcome.movable & ~self.locked) > 0) & (self.barriers.room < largest)
        if not held.any():
            return False
        ends = np.append(network.origin[outcome.movable], network.destination[outcome.movable])
        sections = Skeleton.around(track, ends, Routes.empty(0)).sections
        return bool(track.crossing(sections, held).any())

    def _load_of(self, marked: Array) -> Array:
        rows = np.flatnonzero(marked)
        return self.track.load(self.network.routes.take(rows), self.network.draw[rows])

    def _over_detour(self, shipments: Array, ways: Routes) -> Array:
        before, ratio = self.outcome.before, self.outcome.options.max_detour
        if ratio is None:
            return np.zeros(len(shipments), bool)
        most = ratio * before.route_length[shipments] * (1 + 1e-12)
        return before.running[shipments] & (ways.total(self.track.length) > most)
