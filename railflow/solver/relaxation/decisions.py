"""What a node of branch and price has decided: which rows certain lots take, and which not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.solver.formulation.problem import Problem
from railflow.solver.relaxation.pricing import price
from railflow.solver.watch import Watch


@dataclass(frozen=True)
class Decision:
    """The route of an item's only lot passes a capacity, or it does not."""

    item: int
    row: int
    passes: bool


def by_item(decisions: tuple[Decision, ...]) -> dict[int, list[Decision]]:
    grouped = defaultdict(list)
    for decision in decisions:
        grouped[decision.item].append(decision)
    return grouped


def breaks(problem: Problem, columns: Array, decisions: Sequence[Decision]) -> Array:
    """For each decision and column: does the column go against it?"""
    broken = np.zeros((len(decisions), len(columns)), bool)
    if not decisions:
        return broken
    items = np.array([decision.item for decision in decisions])
    rows = np.array([decision.row for decision in decisions])
    wanted = np.array([decision.passes for decision in decisions])

    concerned = np.flatnonzero(np.isin(problem.columns.item[columns], items))
    applies = items[:, None] == problem.columns.item[columns[concerned]]
    passes = problem.use(columns[concerned]).toarray().T[rows] > 0
    broken[:, concerned] = applies & (passes != wanted[:, None])
    return broken


def price_decided(
    problem: Problem, best: int, decisions: list[Decision], prices: Array, watch: Watch
) -> float:
    """Pricing for one item: a lower bound on the value of any column that keeps to its decisions.

    The lot pays in advance for the rows that it must pass, and they are then free. The cheapest
    route at those prices is added as a column, if it beats the `best` known one.
    """
    item = problem.columns.item[best]
    passed = [decision.row for decision in decisions if decision.passes]
    avoided = [decision.row for decision in decisions if not decision.passes]
    prepaid = prices.copy()
    prepaid[passed] = 0
    room = problem.room.copy()
    room[avoided] = -problem.tolerance[avoided]

    draws = problem.rows.draws
    waypoints = [draws @ (np.arange(len(room)) == row) > 0 for row in passed]
    trip = problem.trips.take(np.array([item]))
    on_the_way = problem.finder.least_cost_via(
        trip, draws @ prepaid, problem.rows.width(room), waypoints
    )
    least = problem.base(prices)[item] + problem.size[item] * (on_the_way + prices[passed].sum())

    known = np.array([best])
    known_value = float(problem.value(known, prices)[0])
    if least < known_value - ROUNDING * abs(known_value):
        price(problem, known, prepaid, room, watch, 0.0)
    return min(known_value, least)
