"""The measure that fair shares minimise: the sum over the groups of lost² / traffic.

For a given total loss it is least where every group loses the same share of its traffic. With
whole lots its minimum is the apportionment of Sainte-Laguë. It is convex, so straight lines below
it let an LP or `milp` minimise it: the method of outer approximation.
"""

from dataclasses import dataclass

import numpy as np

from railflow.model.routes import Array
from railflow.solver.formulation.columns import Choice
from railflow.solver.formulation.items import common_step
from railflow.solver.formulation.problem import Problem


@dataclass(frozen=True, eq=False)
class SupportLines:
    """Each says of one group that its term is at least `slope` × lost + `intercept`."""

    group: Array
    slope: Array
    intercept: Array


@dataclass(frozen=True, eq=False)
class Unfairness:
    """The measure over some side rows, each of which counts one group's loss."""

    rows: Array  # for each group
    traffic: Array
    stranded: Array  # what it loses in every plan
    step: Array  # every loss is a multiple of this; 0 where the lots have no common step
    group: Array  # for each item: its group, or -1

    @classmethod
    def on_rows(cls, problem: Problem, side_rows: slice) -> "Unfairness":
        rows = np.arange(len(problem.room))[side_rows]
        counted = problem.rows.if_dropped[:, rows]
        items, groups = counted.nonzero()
        group = np.full(len(problem), -1)
        group[items] = groups
        return cls(
            rows=rows,
            traffic=problem.count @ counted,
            stranded=np.where(problem.stranded, problem.count, 0) @ counted,
            step=np.array([common_step(problem.size[group == each]) for each in range(len(rows))]),
            group=group,
        )

    def losses(self, problem: Problem, choice: Choice) -> Array:
        """For each group."""
        return problem.load(choice.where(problem.drops(choice.columns)))[self.rows]

    def of(self, losses: Array) -> float:
        return float((losses**2 / self.traffic).sum())

    def of_lightest_lot(self, problem: Problem) -> float:
        """No choice that loses anything measures less."""
        return float(problem.size[self.group >= 0].min() ** 2 / self.traffic.max())

    def least_after_rebate(self, rebates: Array) -> float:
        """The least that the measure can be, less a rebate on each unit that a group loses.

        This is the measure's part of the Lagrangian bound, where the rebates are the rows' prices.
        """
        ideal = np.clip(rebates * self.traffic / 2, self.stranded, self.traffic)
        nearest = self._on_steps(ideal + self.step / 2)
        return self.of(nearest) - float(rebates @ nearest)

    def lines(self, touching: Array) -> SupportLines:
        """Lines that touch each group's term at these losses (one column for each group).

        Where losses come in steps, a line joins two neighbouring steps. That is higher than a
        tangent between them, and still below every loss that can occur.
        """
        low = self._on_steps(np.clip(touching, 0, self.traffic))
        groups = np.broadcast_to(np.arange(len(self.rows)), low.shape)
        distinct = np.unique(np.column_stack([groups.ravel(), low.ravel()]), axis=0)
        group = distinct[:, 0].astype(int)
        low = distinct[:, 1]
        high = low + self.step[group]
        traffic = self.traffic[group]
        return SupportLines(group, slope=(low + high) / traffic, intercept=-low * high / traffic)

    def _on_steps(self, losses: Array) -> Array:
        """Rounded down to a step. The allowance keeps a loss that is on a step where it is."""
        has_step = self.step > 0
        steps = np.floor(losses / np.where(has_step, self.step, 1) + 1e-6)
        return np.where(has_step, steps * self.step, losses)
