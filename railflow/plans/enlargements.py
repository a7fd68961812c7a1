"""What more capacity at a bottleneck would give.

The LP's price of a row is no answer: where a way has two full places, the LP may put the whole
price on either, though enlarging one of them gives nothing. So each figure here comes from a move
that can be shown: one lot takes a better route, while all other freight keeps its planned one.
The places that lack room for that move are those that must be enlarged. A new search may find
more, so the figure is a floor.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from railflow.model.routes import Array, Routes
from railflow.model.tolerances import PROVEN
from railflow.model.track import overloaded
from railflow.model.ways import Ways, least_on_arcs, rows_on
from railflow.plans.outcome import Outcome

# The effort for one plan: so many searches for a route, and on a large network so many arcs in all.
MOST_SEARCHES = 240
MOST_ARCS = 600_000
MOST_ROUTES = 6  # for one lot; after that it looks for no more places to want


@dataclass(frozen=True)
class Enlargement:
    """A move that would be possible if each of some places had `extra_capacity` more."""

    places: tuple[int, ...]  # a bottleneck by its first row, and any other row by itself
    rows: tuple[int, ...]  # those that lack room, in the order of the route
    extra_capacity: float
    saving: float  # 0 where firm freight would run, which has no price
    extra_volume: float  # the freight that would run, and does not in the plan
    firm: bool  # is that firm freight?

    @property
    def gain(self) -> float:
        """The firm tons that would run, or else the money that is saved."""
        return self.extra_volume if self.firm else self.saving


def best_enlargements(
    outcome: Outcome, stretches: list[Array], effort: float
) -> list[Enlargement | None]:
    """For each bottleneck, the best move that needs it and the fewest other places, if any.

    `effort` is the share of the usual number of searches.
    """
    if not stretches:
        return []
    moves = _Moves(outcome, stretches, effort)
    moves.search()
    return [moves.best.get(rows[0]) for rows in stretches]


class _Moves:
    """Finds better routes for single lots of a plan, whether they have room or not.

    A *place* is a bottleneck, by its first row, or any other row. `best` has a move for each.
    """

    def __init__(self, outcome: Outcome, stretches: list[Array], effort: float) -> None:
        self.outcome = outcome
        self.network = outcome.network
        self.track = outcome.network.track
        self.ways = Ways(self.track)
        self.place_of_row = np.arange(len(self.track.capacity))
        for rows in stretches:
            self.place_of_row[rows] = rows[0]
        self.bottlenecks = {rows[0] for rows in stretches}
        self.searches_left = math.ceil(effort * min(MOST_SEARCHES, MOST_ARCS / len(self.track.row)))
        self.best: dict[int, Enlargement] = {}

    def search(self) -> None:
        """First each lot's plainest moves. Then, while the effort lasts, its other ones."""
        lots = [_Lot(self, part) for part in self._worst_off()[: 1 + self.searches_left // 3]]
        for lot in lots:
            lot.try_plain_routes()
        for lot in lots:
            lot.try_further_routes()

    def offer(self, move: Enlargement) -> None:
        for place in move.places:
            if self.would_improve(place, move):
                self.best[place] = move

    def would_improve(self, place: int, move: Enlargement) -> bool:
        return place not in self.best or self._merit(move) > self._merit(self.best[place])

    def _merit(self, move: Enlargement) -> tuple[float, ...]:
        # Planners ask what one more train path gives; one more ton seldom gives anything.
        in_trains = self.network.settings.capacity_unit == "trains"
        size = move.extra_capacity if in_trains else 0
        return -len(move.places), move.firm, -size, move.gain / move.extra_capacity

    def _worst_off(self) -> list[int]:
        """The parts that the plan harms most for their size, one for each planned route."""
        outcome = self.outcome
        network = self.network
        # A lot of a rotation cannot run again without its partners.
        in_rotation = network.column("shipments.rotation", "") != ""
        parts = np.flatnonzero(outcome.movable & (network.running | ~in_rotation))
        harm = outcome.cost_changes(parts) + outcome.unserved_cost_changes(parts)
        firm_lost = outcome.costs.firm[parts] & ~network.running[parts]
        tons_a_unit = network.volume[parts] / network.draw[parts]
        harm_a_unit = np.where(firm_lost, tons_a_unit, harm / network.draw[parts])
        chosen: dict[tuple[object, ...], int] = {}
        for part in parts[np.lexsort((-harm_a_unit, ~firm_lost))].tolist():
            trip = network.origin[part], network.destination[part], network.admission.kind[part]
            chosen.setdefault((*trip, network.routes[part].tobytes()), part)
            if len(chosen) == MOST_SEARCHES:
                break
        lost = [part for part in chosen.values() if not network.running[part]]
        running = [part for part in chosen.values() if network.running[part]]
        # In turns, so that many lost shipments do not use up the effort.
        turn = {part: number for each in (lost, running) for number, part in enumerate(each)}
        return sorted(turn, key=turn.__getitem__)


class _Lot:
    """One lot of a plan's part, and the places that lack room for it."""

    def __init__(self, moves: _Moves, part: int) -> None:
        self.moves = moves
        self.part = part
        network = moves.network
        self.volume = min(moves.outcome.lot_size[part], network.volume[part])
        self.draw = network.draw[part] * self.volume / network.volume[part]
        self.planned = network.routes[part]
        self.today = moves.outcome.before.routes[part]
        self.others_load = network.load - self._load_on(self.planned)
        self.full = overloaded(self.others_load + self.draw, moves.track.capacity)
        self.usable = network.admitted(network.admission.kind[part]) & moves.track.open
        self.planned_cost = self._cost(self.planned)
        self.wanted: list[int] = []  # the bottlenecks on its better routes
        self.tried: set[bytes] = set()
        self.at_best: Enlargement | None = None  # its move if there were room everywhere

    def try_plain_routes(self) -> None:
        """The cheapest of all, and today's."""
        self.at_best = self._try(self._cheapest(np.zeros_like(self.full)))
        if len(self.today) and self.moves.track.open[self.today].all():
            self._try(self.today)

    def try_further_routes(self) -> None:
        """For each place that it wants: through no other full place, and round that one."""
        for place in self.wanted:  # which grows as moves are found
            if self.moves.searches_left <= 0:
                return
            at_place = self.moves.place_of_row == place
            alone = self.at_best and replace(self.at_best, places=(place,))
            if alone is None or self.moves.would_improve(place, alone):
                self._try(self._cheapest(self.full & ~at_place))
            if len(self.tried) < MOST_ROUTES:
                self._try(self._cheapest(self.full & at_place))

    def _cheapest(self, barred_rows: Array) -> Array:
        moves = self.moves
        moves.searches_left -= 1
        usable = self.usable & least_on_arcs(moves.track, ~barred_rows)
        ends = moves.network.origin[self.part], moves.network.destination[self.part]
        return moves.ways.cheapest(*ends, moves.outcome.costs.rates.take(self.part), usable)

    def _try(self, route: Array) -> Enlargement | None:
        """Offer the move, if it is new, is allowed, improves the plan, and lacks room."""
        key = route.astype(np.int32).tobytes()
        if not len(route) or key in self.tried or not self._within_limits(route):
            return None
        self.tried.add(key)
        runs = len(self.planned) > 0
        firm = not runs and bool(self.moves.outcome.costs.firm[self.part])
        saving = 0.0 if firm else self.planned_cost - self._cost(route)
        if not firm and saving <= PROVEN * self.planned_cost:
            return None
        track = self.moves.track
        needed = self._load_on(route)
        lacking = (needed > 0) & overloaded(self.others_load + needed, track.capacity)
        rows = rows_on(track, route)
        rows = rows[lacking[rows]]
        if not len(rows):
            return None
        places = tuple(dict.fromkeys(self.moves.place_of_row[rows].tolist()))
        for place in places:
            if place in self.moves.bottlenecks and place not in self.wanted:
                self.wanted.append(place)
        extra_capacity = math.ceil(needed[rows].max() * (1 - PROVEN))
        extra_volume = 0.0 if runs else self.volume
        move = Enlargement(places, tuple(rows.tolist()), extra_capacity, saving, extra_volume, firm)
        self.moves.offer(move)
        return move

    def _within_limits(self, route: Array) -> bool:
        outcome = self.moves.outcome
        options = outcome.options
        if np.array_equal(route, self.today):
            return True
        if options.max_detour is not None and len(self.today):
            length = self.moves.track.length
            if length[route].sum() > options.max_detour * length[self.today].sum():
                return False
        if options.max_moves is None or self.part in outcome.moved:
            return True
        return bool(outcome.lots[outcome.moved].sum() < options.max_moves)

    def _cost(self, route: Array) -> float:
        """Of the lot on a route, with the cost of the move. No route is its stated cost."""
        outcome = self.moves.outcome
        if not len(route):
            return float(self.volume * outcome.costs.unserved[self.part])
        track = self.moves.track
        a_ton = outcome.costs.on_routes(track, Routes.from_lists([route]), self.part).item()
        move_cost = 0 if np.array_equal(route, self.today) else outcome.options.move_cost
        return float(self.volume * a_ton + move_cost)

    def _load_on(self, route: Array) -> Array:
        return self.moves.track.load(Routes.from_lists([route]), np.array([self.draw]))
