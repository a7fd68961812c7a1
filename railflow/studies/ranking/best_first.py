"""The few best of many candidates, by best-first branch and bound.

Planning for every stretch of a national network takes hours, and most cannot be among the top
twenty. So each candidate starts with a cheap ceiling on its score, which further work lowers. The
work goes to the highest ceilings. A candidate is ruled out once its ceiling is no higher than the
lower bounds of twenty others.
"""

import logging
from collections.abc import Callable, Mapping, Sequence

from railflow.studies.ranking.parameters import PARAMETERS
from railflow.studies.settling import Score, Standing

log = logging.getLogger(__name__)
Standings = Mapping[int, Standing]  # by the candidate's number


def refine_the_best(
    standings: Callable[[], Standings],
    top: int,
    can_refine: Callable[[int], bool],
    refine: Callable[[Sequence[int]], None],
) -> None:
    """Refine the candidates that may be among the `top`, until none of them can be any further."""
    while True:
        pending = [each for each in contenders(standings(), top) if can_refine(each)]
        if not pending:
            return
        log.info("%d candidates may still belong in the list", len(pending))
        refine(pending[: PARAMETERS.candidates_a_round])


def contenders(standings: Standings, top: int) -> list[int]:
    """The candidates that the bounds do not rule out, the highest ceiling first."""
    by_ceiling = sorted(standings, key=lambda each: standings[each].most, reverse=True)
    if len(standings) <= top:
        return by_ceiling
    by_lower_bound = sorted(by_ceiling, key=lambda each: standings[each].least, reverse=True)
    safest = set(by_lower_bound[:top])
    threshold = standings[by_lower_bound[top - 1]].least
    return [each for each in by_ceiling if each in safest or standings[each].most > threshold]


def in_doubt(standings: Standings, listed: Sequence[int], entry: Score | None = None) -> list[int]:
    """The candidates whose ranges overlap across the end of the list; none if that is settled.

    Where the list has room for more, `entry` is the score that a candidate must beat to join it.
    """
    inside = set(listed)
    outside = [each for each in standings if each not in inside]
    lower_bounds = [standings[each].least for each in listed]
    if entry is not None:
        lower_bounds.append(entry)
    if not outside or not lower_bounds:
        return []
    lowest_bound = min(lower_bounds)
    highest_ceiling = max(standings[each].most for each in outside)
    may_enter = [each for each in outside if standings[each].most > lowest_bound]
    may_leave = [each for each in listed if standings[each].least < highest_ceiling]
    may_enter.sort(key=lambda each: standings[each].most, reverse=True)
    may_leave.sort(key=lambda each: standings[each].least)
    return [*may_enter, *may_leave] if may_enter else []
