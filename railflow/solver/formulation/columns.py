"""The columns of the model that are known so far, and a choice among them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from railflow.model.groups import Numbering
from railflow.model.routes import Array, Routes
from railflow.model.terms import Term, Terms
from railflow.model.tolerances import NO_LOTS
from railflow.routing.skeleton import Skeleton
from railflow.routing.trips import Found

NOWHERE = 0  # the empty route, for freight that does not run
FEW = 1 / 8  # of the pool; to gather so many routes is quicker than to work on all


class RoutePool:
    """Numbers each distinct route over the sections, so that shipments share them.

    `routes` and `measures` are indexed by those numbers.
    """

    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton = skeleton
        # The sum of its sections' random words identifies a route.
        self._words = np.random.default_rng(0).integers(0, 2**64, len(skeleton), np.uint64)
        self._numbering = Numbering(np.uint64)
        self._numbering.add(np.zeros(1, np.uint64))  # NOWHERE
        # Buffers with room to grow, which `routes` and `_matrix` are views of.
        self._sections = np.empty(0, np.int32)
        self._ones = np.empty(0)
        self.routes = Routes.empty(1)
        self._matrix = self.routes.matrix(len(skeleton))
        self.measures = skeleton.measures.apply(self.routes.total)

    @property
    def length(self) -> Array:
        return self.measures[Term.LENGTH]

    def add(self, routes: Routes) -> Array:
        """The number of each route."""
        numbers, fresh = self._numbering.add(routes.total(self._words))
        if len(fresh):
            self._append(routes.take(fresh))
        return numbers

    def _append(self, routes: Routes) -> None:
        used = self.routes.starts[-1]
        end = used + len(routes.arcs)
        if end > len(self._sections):
            spare = np.empty(end - used + end // 2, np.int32)
            self._sections = np.append(self._sections[:used], spare)
            self._ones = np.ones(len(self._sections))
        self._sections[used:end] = routes.arcs
        starts = np.append(self.routes.starts, used + routes.starts[1:])
        self.routes = Routes(starts, self._sections[:end])
        parts = self._ones[:end], self._sections[:end], starts.astype(np.int32)
        self._matrix = csr_array(parts, shape=(len(self.routes), len(self._words)))
        added = self._skeleton.measures.apply(routes.total)
        self.measures = Terms({term: np.append(self.measures[term], added[term]) for term in added})

    def add_found(self, found: Found) -> Array:
        """The number of each trip's route."""
        return self.add(found.routes)[found.route]

    def total(self, routes: Array, figure: Array) -> Array:
        """The sum over each of these routes of a figure of the sections."""
        if self._are_few(routes):
            return self.routes.take(routes).total(figure)
        return (self._matrix @ figure)[routes]

    def narrowest(self, routes: Array, width: Array) -> Array:
        """The least width of a section on each of these routes."""
        if self._are_few(routes):
            return self.routes.take(routes).total(width, np.minimum, np.inf)
        return self.routes.total(width, np.minimum, np.inf)[routes]

    def flow(self, routes: Array, amount: Array) -> Array:
        """The sum on each section of the amounts on these routes."""
        if self._are_few(routes):
            return self.routes.take(routes).flow(amount, len(self._words))
        return self._matrix.T @ np.bincount(routes, amount, len(self.routes))

    def passes(self, routes: Array, draws: csr_array) -> csr_array:
        """How often each of these routes draws on each row, given how each section does."""
        if len(routes) < len(self.routes):
            return self._matrix[routes] @ draws
        return (self._matrix @ draws)[routes]

    def _are_few(self, routes: Array) -> bool:
        return len(routes) < FEW * len(self.routes)


class Columns:
    """Pairs of an item and a route of the pool. A column keeps its number."""

    def __init__(self) -> None:
        self._numbering = Numbering(np.int64)
        self.item = np.empty(0, np.int64)
        self.route = np.empty(0, np.int64)

    def __len__(self) -> int:
        return len(self.route)

    def add(self, items: Array, routes: Array) -> Array:
        """The number of each pair's column."""
        numbers, fresh = self._numbering.add(items.astype(np.int64) << 32 | routes)
        self.item = np.append(self.item, items[fresh])
        self.route = np.append(self.route, routes[fresh])
        return numbers


@dataclass(frozen=True, eq=False)
class Choice:
    """How many lots run on each column. In the LP they are fractions; in a difference, signed."""

    columns: Array  # rising
    lots: Array  # never 0

    @classmethod
    def of(cls, columns: Array, lots: Array) -> "Choice":
        """From columns in any order, which may repeat."""
        total = np.bincount(columns, lots)
        used = np.flatnonzero(np.abs(total) > NO_LOTS)
        return cls(used, total[used].astype(float))

    def __add__(self, other: "Choice") -> "Choice":
        return Choice.of(np.append(self.columns, other.columns), np.append(self.lots, other.lots))

    def __sub__(self, other: "Choice") -> "Choice":
        return self + Choice(other.columns, -other.lots)

    def on(self, columns: Array) -> Array:
        """The lots on each of these columns."""
        place = np.searchsorted(self.columns, columns)
        is_used = np.append(self.columns, -1)[place] == columns
        return np.where(is_used, np.append(self.lots, 0)[place], 0)

    def where(self, kept: Array) -> "Choice":
        return Choice(self.columns[kept], self.lots[kept])

    def shifted(self, sources: Array, targets: Array, lots: Array) -> "Choice":
        """The choice after so many lots have gone from each source column to its target."""
        return self + Choice(np.append(sources, targets), np.append(-lots, lots))

    def total(self, per_lot: Array) -> float:
        """The sum of a figure that each column has for one lot."""
        return float(per_lot[self.columns] @ self.lots)


def least_of_each(group: Array, value: Array, groups: int) -> tuple[Array, Array]:
    """Each group's least value, and the first position where it stands (-1 for none)."""
    least = np.full(groups, np.inf)
    np.minimum.at(least, group, value)
    positions = np.flatnonzero(value == least[group])[::-1]
    where = np.full(groups, -1)
    where[group[positions]] = positions
    return least, where
