"""What stands between an origin and a destination: no line, a limit, or too little room."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np

from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.track import tolerance
from railflow.model.ways import Ways, alike, least_on_arcs
from railflow.routing.finder import Finder
from railflow.routing.fitting import Undecided, cheapest_that_fits, rows_of_edges
from railflow.routing.skeleton import Skeleton
from railflow.routing.trips import Trips
from railflow.wording import tidy

MOST_ARCS = 4_000_000  # in the searches that count each pass, which are for one shipment each


class Barriers:
    """Searches on a network as it is loaded.

    For each shipment, `today` has its old route and `draw` the room that it needs at the least.
    """

    def __init__(self, network: Network, today: Routes, draw: Array) -> None:
        self.network = network
        self.track = network.track
        self.today = today
        self.draw = draw
        self.spare = self.track.capacity - network.load
        self.room = self.spare + tolerance(self.track.capacity)

    @cached_property
    def ways(self) -> Ways:
        return Ways(self.track)

    @cached_property
    def width(self) -> Array:
        """The room on each arc, yards included."""
        return least_on_arcs(self.track, self.room)

    def usable(self, shipment: int) -> Array:
        return self.network.admitted(self.network.admission.kind[shipment]) & self.track.open

    def fit(self, shipments: Array, room: Array) -> Array:
        """For each shipment: is there a way for it, where each row has this much room?"""
        fits = self._fit_once(shipments, room)
        if self.track.has_turns:
            # Only those are in doubt that lack room for the most passes that a way could make.
            doubtful = np.flatnonzero(fits)
            doubtful = doubtful[~self._fit_once(shipments[doubtful], room / self.track.most_draws)]
            for place in doubtful[: MOST_ARCS // len(self.track.row)]:
                fits[place] = self._fits_each_pass(shipments[place], room)
        return fits

    def _fit_once(self, shipments: Array, room: Array) -> Array:
        """As `fit`, if a way drew only once on a row however often it passes."""
        network = self.network
        width = least_on_arcs(self.track, room)
        fits = np.zeros(len(shipments), bool)
        for group in alike(np.arange(len(shipments)), network.admission.kind[shipments]):
            some = shipments[group]
            ends = network.origin[some], network.destination[some]
            fits[group] = self.ways.joins_with_room(
                self.usable(some[0]), width, *ends, self.draw[some]
            )
        # A stated route stands, also where a link would not admit it.
        on_open = np.where(self.track.open, width, -np.inf)
        own = self.today.take(shipments).total(on_open, np.minimum, -np.inf)
        return fits | (own >= self.draw[shipments])

    def _fits_each_pass(self, shipment: int, room: Array) -> bool:
        """False only if that is proven."""
        track = self.track
        passes = np.floor(room / self.draw[shipment])
        today = self.today[shipment]
        drawn_today = track.load(Routes.from_lists([today]), np.ones(1))
        if len(today) and track.open[today].all() and (drawn_today <= passes.clip(0)).all():
            return True
        km = track.graph.on_edges(np.where(self.usable(shipment), track.length, np.inf))
        ends = self.network.origin[shipment], self.network.destination[shipment]
        try:
            return cheapest_that_fits(track.graph, km, ends, self._rows, passes) is not None
        except Undecided:
            return True

    @cached_property
    def _rows(self) -> Routes:
        return rows_of_edges(self.track)

    def ways_round(self, shipments: Array, avoided: Array) -> Routes:
        """For each, a way that keeps off the `avoided` rows, and then lacks room on the fewest."""
        avoid = ~least_on_arcs(self.track, ~avoided)

        def weight(group: Array) -> Array:
            # One avoided arc weighs more than a lack of room on all the others.
            badness = np.where(avoid, len(avoid), 0) + self._short_of_room(group)
            return np.where(self.usable(group[0]), badness + self._share_of_km, np.inf)

        return self._cheapest(shipments, weight, self._size_class(shipments))

    def shortest(self, shipments: Array, *, with_room: bool) -> Routes:
        """For each, the shortest way that admits it."""

        def weight(group: Array) -> Array:
            return np.where(self.usable(group[0]), self.track.length, np.inf)

        return self._cheapest(shipments, weight, with_room=with_room)

    def ways_for_class(self, shipments: Array, *, by_room: bool) -> Routes:
        """For each, a way for its class with the fewest links that lack room, or that refuse it."""
        admission = self.network.admission
        track = self.track

        def weight(group: Array) -> Array:
            for_class = np.repeat(admission.admitting(admission.classes[group[0]], "", {}), 2)
            refusing = np.where(self.usable(group[0]), 0, 1)
            badness = self._short_of_room(group) if by_room else refusing
            return np.where(for_class & track.open, badness + self._share_of_km, np.inf)

        traits = [admission.classes[shipments]]
        if by_room:
            traits.append(self._size_class(shipments))
        return self._cheapest(shipments, weight, *traits)

    def banned_turns(self, shipments: Array) -> dict[int, list[int]]:
        """For those that have a way if no turn is banned: where the shortest takes such a turn."""
        if not self.track.has_turns or not len(shipments):
            return {}
        network = self.network
        free_ways = Ways(self.track.without_turns)
        found = {}
        for group in alike(shipments, network.admission.kind[shipments], network.origin[shipments]):
            km = np.where(self.usable(group[0]), self.track.length, np.inf)
            tree = free_ways.leaving(network.origin[group[0]], km)
            ways = Routes.from_lists(tree.way_to(end) for end in network.destination[group])
            stations = self.track.banned_turns(ways)
            for number in np.flatnonzero(stations.sizes).tolist():
                found[int(group[number])] = stations[number].tolist()
        return found

    def shortfalls(self, shipments: Array, ways: Routes) -> list[dict[int, float]]:
        """For each, the rows of its way that lack room for all of it, and by how much."""
        track = self.track
        draws = self.network.draw[shipments]
        if track.has_turns:
            return [self._shortfalls_by_passes(draw, ways[each]) for each, draw in enumerate(draws)]
        narrow = ways.only(self.width[ways.arcs] < np.repeat(draws, ways.sizes))
        # Each arc draws on three rows: the yard at its start, its link, and the yard at its end.
        three_rows = [track.first_yard + track.tail, track.row, track.first_yard + track.head]
        rows = Routes(3 * narrow.starts, np.column_stack(three_rows)[narrow.arcs].ravel())
        rows = rows.only(self.room[rows.arcs] < np.repeat(draws, rows.sizes))
        missing = np.repeat(draws, rows.sizes) - self.spare[rows.arcs]
        distinct, which = np.unique(missing, return_inverse=True)  # since `tidy` is slow
        amounts = Routes(rows.starts, np.array([*map(tidy, distinct.tolist())])[which])
        return [
            dict(zip(rows[each].tolist(), amounts[each].tolist(), strict=True))
            for each in range(len(shipments))
        ]

    def _shortfalls_by_passes(self, draw: float, way: Array) -> dict[int, float]:
        track = self.track
        yards = track.first_yard + np.append(track.tail[way[:1]], track.head[way])
        in_order = np.insert(yards, np.arange(1, len(yards)), track.row[way])
        rows = in_order[self.room[in_order] < draw * len(in_order)]
        needed = {row: draw * passes for row, passes in Counter(rows.tolist()).items()}
        return {
            row: tidy(each - self.spare[row])
            for row, each in needed.items()
            if self.room[row] < each
        }

    @cached_property
    def _share_of_km(self) -> Array:
        """Lengths so small that they only break ties."""
        return self.track.length / (1 + 2 * self.track.length.sum())

    def _size_class(self, shipments: Array) -> Array:
        """Shipments of much the same size lack room in much the same places."""
        return np.log2(self.draw[shipments]) // 2

    def _short_of_room(self, group: Array) -> Array:
        """For each arc: the share of these shipments that lack room on it, and at its end."""
        track = self.track
        draws = np.sort(self.draw[group])
        lacking = 1 - np.searchsorted(draws, self.room, "right") / len(draws)
        return lacking[track.row] + lacking[track.first_yard + track.head]

    @cached_property
    def _search(self) -> tuple[Skeleton, Finder]:
        network = self.network
        waiting = ~network.running
        ends = np.append(network.origin[waiting], network.destination[waiting])
        skeleton = Skeleton.around(self.track, ends, Routes.empty(0))
        return skeleton, Finder(skeleton, [self.track.open])

    def _cheapest(
        self,
        shipments: Array,
        weight: Callable[[Array], Array],
        *traits: Array,
        with_room: bool = False,
    ) -> Routes:
        """For each shipment, the way of least weight; no arcs where there is none.

        Shipments of one kind and with the same traits are a group, for which `weight` gives that
        of each arc.
        """
        if not len(shipments):
            return Routes.empty(0)
        network = self.network
        skeleton, finder = self._search
        width = skeleton.sections.total(self.width, np.minimum, np.inf)
        groups = [*alike(np.arange(len(shipments)), network.admission.kind[shipments], *traits)]
        ways = []
        for places in groups:
            group = shipments[places]
            zeros = np.zeros(len(group), int)
            size = self.draw[group] if with_room else np.full(len(group), -np.inf)
            ends = network.origin[group], network.destination[group]
            trips = Trips(*ends, kind=zeros, size=size, rates=Terms({Term.HAUL: zeros}))
            found = finder.cheapest(trips, skeleton.sections.total(weight(group)), width)
            ways.append(found.routes.take(found.route))
        in_order = np.argsort(np.concatenate(groups))
        return skeleton.expand(Routes.concatenate(ways).take(in_order))
