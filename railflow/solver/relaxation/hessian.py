"""The Hessian of the smoothed bound, and two ways to solve Newton's equations with it.

Links in series make it ill-conditioned. So with few rows it is formed and factorised. With many,
that would cost more than conjugate gradients, for which a product takes only two sparse ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, cg

from railflow.model.routes import Array
from railflow.solver.parameters.relaxation import NewtonParameters


@dataclass(frozen=True)
class Curvature:
    """The covariance of each item's shifts under its logit, summed, plus a `diagonal` by row."""

    shifts: csr_array  # by rival and row
    # By rival:
    group: Array  # the number of its item
    share: Array  # of its item
    weight: Array  # the amount on it, over the temperature
    diagonal: Array


class DenseHessian:
    def __init__(self, curvature: Curvature, parameters: NewtonParameters) -> None:
        self.projections = parameters.dense_projections
        self._diagonal = curvature.diagonal
        shifts = curvature.shifts
        rivals = np.arange(shifts.shape[0])
        groups = curvature.group.max(initial=0) + 1
        # Scaled so that the product of two sums has the item's amount in it once.
        scale = np.sqrt(curvature.weight * curvature.share)
        means = csr_array((scale, (curvature.group, rivals)), (groups, len(rivals))) @ shifts
        squares = shifts.T @ (diags_array(curvature.weight) @ shifts)
        self._matrix = (squares - means.T @ means).toarray() + np.diag(curvature.diagonal)

    def solve(self, wanted: Array, free: Array, step: Array) -> Array:
        """The step whose product is the `wanted` one on the `free` rows. The others keep theirs."""
        held = np.where(free, 0.0, step)
        rest = (wanted - self._matrix @ held)[free]
        matrix = self._matrix[np.ix_(free, free)]
        scale = 1 / np.sqrt(np.maximum(matrix.diagonal(), self._diagonal[free]))
        # By least squares, since rounding can make links in series look the same.
        held[free] = scale * np.linalg.lstsq(scale[:, None] * matrix * scale, scale * rest)[0]
        return held


class ImplicitHessian:
    def __init__(self, curvature: Curvature, parameters: NewtonParameters) -> None:
        self.projections = parameters.cg_projections
        self._curvature = curvature
        self._parameters = parameters
        self._shifts_by_row = curvature.shifts.T
        row_sums = abs(self._shifts_by_row) @ curvature.weight + curvature.diagonal
        self._preconditioner = diags_array(1 / row_sums)

    def solve(self, wanted: Array, free: Array, step: Array) -> Array:
        """The same, roughly, and starting from this `step`."""

        def on_free_rows(step: Array) -> Array:
            return np.where(free, self._times(step), 0.0)

        held = np.where(free, 0.0, step)
        solved, _ = cg(
            LinearOperator(self._preconditioner.shape, on_free_rows, dtype=float),
            np.where(free, wanted - self._times(held), 0.0),
            step - held,
            rtol=self._parameters.cg_precision,
            maxiter=self._parameters.cg_steps,
            M=self._preconditioner,
        )
        return held + solved

    def _times(self, step: Array) -> Array:
        curvature = self._curvature
        movement = curvature.shifts @ step
        mean = np.bincount(curvature.group, curvature.share * movement)[curvature.group]
        against_mean = curvature.weight * (movement - mean)
        return self._shifts_by_row @ against_mean + curvature.diagonal * step


def hessian_of(
    curvature: Curvature, parameters: NewtonParameters
) -> DenseHessian | ImplicitHessian:
    has_few_rows = len(curvature.diagonal) <= parameters.dense_rows
    return (DenseHessian if has_few_rows else ImplicitHessian)(curvature, parameters)
