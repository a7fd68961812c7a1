"""Simulated annealing of the open dates, on the estimates alone and without any solve.

Moving one work at a time to its best start gets stuck, since works gain by sharing their days.
Annealing also takes worse starts, ever more rarely. It is the heat-bath variant: a work's start is
drawn from all its starts at once, with Boltzmann weights, by the Gumbel-max trick.
"""

from typing import NamedTuple

import numpy as np

from railflow.model.tolerances import NEGLIGIBLE
from railflow.scheduling.timeline import Timeline
from railflow.solver.watch import Watch


class StepCosts(NamedTuple):
    """What it costs to move a work by one day, which sets the scale of the temperatures."""

    cheap: float
    dear: float
    dearest: float


def anneal(
    timeline: Timeline, works: list[int], sweeps: int, random: np.random.Generator, watch: Watch
) -> None:
    """Draw a start for each of the works in turn, `sweeps` times or until the time is up.

    A work may break the rules on the way, for a fine, since two of a crew could not swap places
    otherwise. The starts that it leaves may still break some.
    """
    choices = timeline.choices
    parameters = timeline.solved.parameters.search
    costs = _step_costs(timeline)
    hot = parameters.hot * costs.dear
    cold = parameters.cold * costs.cheap
    first_fine = parameters.first_fine * hot
    last_fine = parameters.last_fine * costs.dearest
    with_rules = {work for work in works if choices.kept_apart(work)}
    seconds = watch.left
    for sweep in range(1, sweeps + 1):
        progress = 1.0 if watch.expired() else max(sweep / sweeps, 1 - watch.left / seconds)
        # The last sweep takes the best start of each work.
        temperature = _geometric(hot, cold, progress) if progress < 1 else 0.0
        fine = _geometric(first_fine, last_fine, min(1, 2 * progress))
        for work in random.permutation(works).tolist():
            moves = timeline.moves(work)
            noise = random.gumbel(size=len(moves.change_by_delay))
            cost_by_delay = moves.change_by_delay - temperature * noise
            if work in with_rules:
                cost_by_delay += fine * choices.breaches(work, timeline.starts)
            timeline.make(moves, int(cost_by_delay.argmin()))
        if progress >= 1:
            return


def _geometric(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


def _step_costs(timeline: Timeline) -> StepCosts:
    parameters = timeline.solved.parameters.search
    changes = (timeline.moves(work).change_by_delay for work in timeline.choices.open)
    costs = np.concatenate([np.abs(np.diff(change)) for change in changes])
    costs = costs[costs > NEGLIGIBLE * np.abs(timeline.estimates).max()]
    if not len(costs):
        return StepCosts(1.0, 1.0, 1.0)
    cheap, dear = np.quantile(costs, [parameters.cheap_quantile, parameters.dear_quantile])
    return StepCosts(cheap, dear, costs.max())
