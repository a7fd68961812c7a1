"""From the LP to whole lots: settle the heavy ones, and let the light ones fill the gaps."""

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice, least_of_each
from railflow.solver.formulation.problem import Problem
from railflow.solver.heuristics.greedy import cleared, take_what_fits
from railflow.solver.relaxation.column_generation import Relaxation

LOOK = 0.3  # the share of a later dive's stages that search for routes; most are known by then
PRECISION = 1e-4  # of the LPs on the way down
SWEEPS, MARGIN = 30, 4  # of balancing, and the average lots that it leaves room for on each row


def dive(root: Relaxation) -> Choice:
    """A choice near the relaxation's solution."""
    if root.rough:  # its stages would settle lots where they do not belong
        relaxation = root.copy()
        relaxation.balance(SWEEPS, MARGIN * root.problem.size.mean())
        return cleared(root.problem, relaxation.solution)
    return _descend(root.copy(), Choice.of(np.empty(0, int), np.empty(0)), 0.5, None)


def dive_at_random(root: Relaxation, choice: Choice, random: np.random.Generator) -> Choice:
    """Another such choice. Half of the time, the heaviest lots stay as in `choice`."""
    problem, relaxation = root.problem, root.copy()
    heavy = (
        np.quantile(problem.size, random.uniform(0.6, 0.95)) if random.random() < 0.5 else np.inf
    )
    kept = choice.where(problem.size[problem.columns.item[choice.columns]] > heavy)
    if len(kept.columns):
        relaxation.fix(kept)
        relaxation.refresh(PRECISION)
    return _descend(relaxation, kept, random.uniform(0.5, 0.85), random)


def _descend(
    relaxation: Relaxation, settled: Choice, step: float, random: np.random.Generator | None
) -> Choice:
    """Each stage settles the lots down to `step` times the heaviest split one.

    In a large LP it settles the heavier half. What finds no room in the end is dropped.
    """
    problem, left = relaxation.problem, relaxation.left
    while left.any():
        columns, lots, split = _rounded(relaxation, random)
        item = problem.columns.item[columns]
        size, last = problem.size[item], relaxation.watch.expired() or not split.any()
        heavy = size >= (0 if last else step * size[split].max())
        if relaxation.large and not last:
            heavy = _heavier_half(problem, relaxation.left)[item]
        batch = np.flatnonzero(heavy)
        batch = batch[np.lexsort((-size[batch], split[batch]))]
        room, sources = relaxation.room.copy(), problem.drop[item[batch]]
        taken = take_what_fits(problem, sources, columns[batch], lots[batch], room)
        stage = Choice.of(columns[batch], taken)
        settled, left = settled + stage, left - np.bincount(item[batch], taken, len(left))
        if last or not taken.any():
            break
        relaxation.fix(stage)
        with relaxation.watch.share(0.4):  # the later stages are smaller, and matter as much
            relaxation.refresh(PRECISION, random is None or random.random() < LOOK)
    return settled + Choice(problem.drop, left)


def _heavier_half(problem: Problem, left: Array) -> Array:
    items = np.flatnonzero(left)
    heavy = np.zeros(len(left), bool)
    heavy[items[np.argsort(problem.size[items], kind="stable")[len(items) // 2 :]]] = True
    return heavy


def _rounded(
    relaxation: Relaxation, random: np.random.Generator | None
) -> tuple[Array, Array, Array]:
    """Columns, their lots, and whether those are a split lot made whole.

    Of each item's fractions the largest becomes a lot, or one that is drawn by its size.
    """
    solution, problem = relaxation.solution, relaxation.problem
    whole = np.floor(solution.lots + 1e-6)
    fractions = np.flatnonzero(solution.lots - whole > 1e-6)
    fraction = (solution.lots - whole)[fractions]
    rank = random.exponential(size=len(fraction)) / fraction**2 if random else -fraction
    if relaxation.large:  # so many are split that any bias would add up
        rank = (random or np.random.default_rng(0)).exponential(size=len(fraction)) / fraction
    drawn = least_of_each(problem.columns.item[solution.columns[fractions]], rank, len(problem))[1]
    placed = np.bincount(problem.columns.item[solution.columns], whole, len(problem))
    up = solution.columns[fractions[drawn[(drawn >= 0) & (placed < relaxation.left)]]]
    columns = np.append(solution.columns[whole > 0], up)
    split = np.arange(len(columns)) >= len(columns) - len(up)
    return columns, np.append(whole[whole > 0], np.ones(len(up))), split
