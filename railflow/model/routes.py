"""Many routes in two flat arrays."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Array: TypeAlias = NDArray[Any]
BATCH = 1 << 20  # arcs at a time, which keeps the temporary arrays in the cache


def spans(starts: Array, sizes: Array) -> Array:
    """Concatenate `range(start, start + size)` for each pair."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())


def _batches(starts: Array) -> Iterator[tuple[slice, slice]]:
    """Runs of routes with about `BATCH` arcs in all, and the places of those arcs."""
    count = len(starts) - 1
    first = 0
    while first < count:
        end = count
        if starts[-1] - starts[first] > BATCH:
            end = int(np.searchsorted(starts, starts[first] + BATCH))
        yield slice(first, end), slice(starts[first], starts[end])
        first = end


@dataclass(frozen=True, eq=False)
class Routes:
    """A list of routes: route `i` runs over `arcs[starts[i]:starts[i + 1]]`, in that order.

    An empty route stands for a shipment that does not run. The same form holds other lists of
    numbers, such as the sections of each route or the stations where it reverses.
    """

    starts: Array
    arcs: Array

    @classmethod
    def from_sizes(cls, sizes: Array, arcs: Array) -> Self:
        starts = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
        return cls(starts, np.asarray(arcs, dtype=np.int32))

    @classmethod
    def from_lists(cls, routes: Iterable[Sequence[int] | Array]) -> Self:
        parts = [np.asarray(route, dtype=np.int32) for route in routes]
        sizes = np.array([len(part) for part in parts], dtype=np.int64)
        return cls.from_sizes(sizes, np.concatenate([np.empty(0, np.int32), *parts]))

    @classmethod
    def empty(cls, number: int) -> Self:
        return cls.from_sizes(np.zeros(number, np.int64), np.empty(0))

    @classmethod
    def concatenate(cls, parts: Sequence["Routes"]) -> Self:
        sizes = np.concatenate([part.sizes for part in parts])
        return cls.from_sizes(sizes, np.concatenate([part.arcs for part in parts]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> Array:
        return self.arcs[self.starts[index] : self.starts[index + 1]]

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @property
    def owners(self) -> Array:
        """For each of the `arcs`, the number of its route."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def batches(self) -> Iterator["Routes"]:
        """The list in pieces that fit the cache."""
        for routes, places in _batches(self.starts):
            starts = self.starts[routes.start : routes.stop + 1] - places.start
            yield Routes(starts, self.arcs[places])

    def take(self, indices: Array) -> "Routes":
        sizes = self.sizes[indices]
        old_starts = self.starts[indices]
        starts = np.append(0, np.cumsum(sizes))
        arcs = np.empty(starts[-1], np.int32)
        for routes, places in _batches(starts):
            arcs[places] = self.arcs[spans(old_starts[routes], sizes[routes])]
        return Routes(starts, arcs)

    def only(self, kept: Array) -> "Routes":
        """The routes without those of their `arcs` that are not kept."""
        places = np.flatnonzero(kept)
        return Routes(np.searchsorted(places, self.starts), self.arcs[places])

    def renumbered(self, numbers: Array) -> "Routes":
        """The routes with `numbers[arc]` in the place of each arc."""
        return Routes(self.starts, numbers[self.arcs])

    def expanded(self, parts: "Routes") -> "Routes":
        """The routes with the whole list `parts[arc]` in the place of each arc."""
        pieces = parts.take(self.arcs)
        return Routes(pieces.starts[self.starts], pieces.arcs)

    def followed_by(self, others: "Routes") -> "Routes":
        """Each route, and then the one of the same number among the `others`."""
        if not len(others.arcs):
            return self
        places = np.repeat(self.starts[1:], others.sizes)
        return Routes(self.starts + others.starts, np.insert(self.arcs, places, others.arcs))

    def replace(self, indices: Array, routes: "Routes") -> "Routes":
        """Return the list with the routes at `indices` swapped for `routes`."""
        source = np.full(len(self), -1)
        source[indices] = np.arange(len(routes))
        is_swapped = source >= 0
        routes = routes.take(source[is_swapped])
        sizes = self.sizes.copy()
        sizes[is_swapped] = routes.sizes
        starts = np.append(0, np.cumsum(sizes))
        new_starts = np.append(0, np.cumsum(np.where(is_swapped, sizes, 0)))
        arcs = np.empty(starts[-1], np.int32)
        for batch, places in _batches(starts):
            old_arcs = self.arcs[self.starts[batch.start] : self.starts[batch.stop]]
            stays = np.repeat(~is_swapped[batch], self.sizes[batch])
            is_new = np.repeat(is_swapped[batch], sizes[batch])
            arcs[places][~is_new] = old_arcs[stays]
            arcs[places][is_new] = routes.arcs[new_starts[batch.start] : new_starts[batch.stop]]
        return Routes(starts, arcs)

    def as_lists(self, make: Callable[[Array], list[Any]]) -> list[list[Any]]:
        """What `make` gives for the arcs of each route. A route that recurs gets a copy."""
        made: dict[bytes, list[Any]] = {}
        lists = []
        for first, end in pairwise(self.starts.tolist()):
            arcs = self.arcs[first:end]
            key = arcs.tobytes()
            if key in made:
                lists.append(made[key].copy())
            else:
                lists.append(made.setdefault(key, make(arcs)))
        return lists

    def total(self, per_arc: Array, how: np.ufunc = np.add, empty: float = 0) -> Array:
        """Sum a figure over the arcs of each route, or combine it with another ufunc."""
        result = np.full(len(self), empty, dtype=per_arc.dtype)
        for routes, places in _batches(self.starts):
            running = self.sizes[routes] > 0
            starts = self.starts[routes][running] - places.start
            result[routes][running] = how.reduceat(per_arc[self.arcs[places]], starts)
        return result

    def flow(self, amount: Array, arc_count: int) -> Array:
        """The sum on each arc of the amounts of the routes that pass it."""
        flow = np.zeros(arc_count)
        for routes, places in _batches(self.starts):
            amounts = np.repeat(amount[routes], self.sizes[routes])
            flow += np.bincount(self.arcs[places], amounts, arc_count)
        return flow

    def matrix(self, arc_count: int) -> csr_array:
        """How often each route (row) passes each arc (column)."""
        # Copies, because SciPy sorts the indices of a row in place.
        parts = np.ones(len(self.arcs)), self.arcs.copy(), self.starts.copy()
        return csr_array(parts, shape=(len(self), arc_count))
