"""Branch and price: a bound above the LP's, from keeping the heaviest lots whole.

Where the LP sends only a part of a lot over a full link, two nodes take its place. In one the lot
passes the link, and in the other it does not. Each node gets a Lagrangian bound over all routes,
and the lowest of the leaves holds for every plan. The tree is grown best first, and is not meant
to be finished: most of what it gains comes from its first few dozen nodes.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import INTEGRALITY, ROUNDING
from railflow.solver.formulation.columns import Choice
from railflow.solver.relaxation.decisions import Decision, by_item, price_decided
from railflow.solver.relaxation.master import MasterProblem
from railflow.solver.relaxation.pricing import price

Split = tuple[int, int]  # an item and a row


@dataclass(order=True)
class _Node:
    bound: float  # no plan with its decisions costs less, counted from the tree's reference
    master: MasterProblem = field(compare=False)


class BranchAndPrice:
    """The leaves of the tree. Bounds are differences from the cost of a `reference` choice."""

    def __init__(self, root: MasterProblem, reference: Choice, gap: float) -> None:
        """The `root` is solved, and no plan is cheaper than the reference by more than `gap`."""
        self.reference = reference
        self._problem = root.problem
        self._watch = root.watch
        self._parameters = root.problem.parameters.branching
        self._first_gap = gap
        self._leaves = [_Node(-gap, root)]

    @property
    def gap(self) -> float:
        """No plan is cheaper than the reference by more than this."""
        return -self._leaves[0].bound

    @property
    def heavy_lots(self) -> Choice:
        """The lots that the most promising leaf has decided on, each on its main route there."""
        master = self._leaves[0].master
        items = np.array([*by_item(master.decisions)], int)
        return Choice.of(self._problem.leading(master.solution)[items], np.ones(len(items)))

    def branch(self) -> bool:
        """Replace the lowest leaf by two. False if it splits no single lot, or time runs out."""
        parent = self._leaves[0]
        splits = self._splits(parent.master)[: self._parameters.candidates]
        if not splits:
            return False
        pairs = [[Decision(item, row, passes) for passes in (True, False)] for item, row in splits]
        children = []
        for decision in self._strongest(parent.master, pairs):
            master = parent.master.deciding(decision)
            children.append(_Node(max(parent.bound, self._bound(master)), master))
        if any(child.master.cost == np.inf for child in children) or self._watch.expired():
            return False
        heapq.heapreplace(self._leaves, children[0])
        heapq.heappush(self._leaves, children[1])
        return True

    def _strongest(self, master: MasterProblem, pairs: list[list[Decision]]) -> list[Decision]:
        """Strong branching: the pair whose two decisions lift the LP most, on the known routes."""
        decisions = [decision for pair in pairs for decision in pair]
        gains = master.try_out(decisions, most=self.gap).reshape(-1, 2)
        least_gain = self._parameters.least_gain * self._first_gap
        return pairs[int(np.fmax(gains, least_gain).prod(axis=1).argmax())]

    def _splits(self, master: MasterProblem) -> list[Split]:
        """The single lots that are split, each with a few priced rows; the heaviest first."""
        problem = self._problem
        solution = master.solution
        is_single = problem.count[problem.columns.item[solution.columns]] == 1
        parts = solution.where(is_single & (solution.lots < 1 - INTEGRALITY))
        items, owner = np.unique(problem.columns.item[parts.columns], return_inverse=True)
        rows = np.flatnonzero(master.prices[problem.rows.capacities])
        if not len(items) or not len(rows):
            return []

        # By item and row:
        share = np.zeros((len(items), len(rows)))
        passes = (problem.use(parts.columns, rows) > 0).toarray()
        np.add.at(share, owner, parts.lots[:, None] * passes)
        doubt = np.minimum(share, 1 - share)
        doubt[doubt <= INTEGRALITY] = 0
        stake = problem.size[items, None] * master.prices[rows] ** self._parameters.price_power
        score = stake * np.sqrt(doubt)
        lesser_rows = np.argsort(-score, kind="stable")[:, self._parameters.rows_a_lot :]
        np.put_along_axis(score, lesser_rows, 0, axis=1)

        order = np.argsort(-score, axis=None, kind="stable")[: np.count_nonzero(score)]
        item, row = np.unravel_index(order, score.shape)
        return list(zip(items[item].tolist(), rows[row].tolist(), strict=True))

    def _bound(self, master: MasterProblem) -> float:
        """Column generation in a node, until further routes would change its bound but little."""
        problem = self._problem
        parameters = self._parameters
        error = parameters.pricing_error * self._first_gap
        bound = -np.inf
        for _ in range(parameters.pricing_rounds):
            best = master.solve(0, error)
            if best is None:
                break
            known_value = problem.value(best, master.prices)
            least_value = price(problem, best, master.prices, master.room, self._watch, error)
            for item, decisions in by_item(master.decisions).items():
                within = price_decided(problem, best[item], decisions, master.prices, self._watch)
                least_value[item] = max(least_value[item], within)
            bound = max(bound, self._lagrangian_bound(master.prices, least_value))
            if bound >= 0 or (known_value - least_value) @ problem.count <= error:
                break
        return bound

    def _lagrangian_bound(self, prices: Array, least_value: Array) -> float:
        """Summed as differences from the reference, so that a large common cost takes no digits."""
        problem = self._problem
        columns = self.reference.columns
        value = problem.value(columns, prices)
        of_lots = (value - least_value[problem.columns.item[columns]]) @ self.reference.lots
        of_unused_room = prices @ problem.spare(self.reference).clip(0)
        rounding = ROUNDING * (prices @ np.abs(problem.room))
        return -float(of_lots + of_unused_room + rounding)
