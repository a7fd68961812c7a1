"""Works that do more harm together than apart.

The *excess* of an overlap is the harm of its works together, less the sum of their harms apart.
It is a conflict only where the bound together exceeds the plans apart, so a gap never raises a
false alarm. Each overlapping pair is tested. Then each period's whole set is: if the conflicts
among its works leave much of its excess unexplained, a deletion filter narrows it down to the
works that are to blame, and these are a conflict too.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from railflow.model.tolerances import PROVEN, ROUNDING
from railflow.solver.options import Options
from railflow.studies.answer import Answer, Harm
from railflow.studies.further import longer_searches, solve_further
from railflow.studies.job import Question
from railflow.studies.overlaps import MOST_MEETING, Overlap, Overlaps
from railflow.studies.parameters import PARAMETERS
from railflow.studies.periods import Works
from railflow.studies.worksets import WorkSets
from railflow.wording import tidy

NO_HARM = Harm(0, 0)
PAIRS_FOR_EACH_WORKER = 4  # between two looks at the clock, under a deadline


class Conflicts:
    """The search for conflicts. Without `overlaps` it tests nothing.

    Attributes
    ----------
    proven : list of Overlap
        The conflicts.
    unsettled : dict
        The overlaps that may be conflicts, each with the most that it can cost over its days.
    """

    def __init__(self, sets: WorkSets, overlaps: Overlaps | None) -> None:
        self.sets = sets
        self.overlaps = overlaps
        self.proven: list[Overlap] = []
        self.unsettled: dict[Overlap, float] = {}
        self._narrowing_solves_left = PARAMETERS.narrowing_solves

    def search(self) -> None:
        """The sets of the periods must be solved already."""
        if not self.overlaps:
            return
        batch = self.sets.batch
        batch.control.begin("looking for conflicts")
        self._judge(self.overlaps)
        efforts = longer_searches(self._search_again, batch.options)
        solve_further(
            batch, self.sets.known, self._deciding, efforts, at_once=PARAMETERS.further_rows
        )
        # A pair was solved only as far as its test needed. Those that head the table deserve more.
        worst = sorted(self.proven, key=self._excess_over_its_days, reverse=True)
        heading = [conflict.together for conflict in worst[: PARAMETERS.worst_conflicts]]
        hurried = [works for works in heading if self.sets.known[works].cut_short]
        solve_further(
            batch,
            self.sets.known,
            lambda: hurried,
            [self.sets.solve_whole],
            most=len(hurried),
            at_once=len(hurried),
        )

    def figures(self) -> dict[str, Any]:
        tested = self.overlaps is not None
        most = max(self.unsettled.values(), default=0.0) if tested else math.inf
        return {
            "conflicts_tested": tested,
            "conflicts_settled": tested and not self.unsettled,
            "unsettled_overlaps": len(self.unsettled),
            "possible_conflict_cost": most if most < math.inf else None,
        }

    def _deciding(self) -> list[Works]:
        """Only the finding that there is no conflict at all needs every overlap settled."""
        if self.proven:
            return []
        dearest = sorted(self.unsettled, key=self.unsettled.__getitem__, reverse=True)
        sets = [
            works for each in dearest for works in (each.together, each.background, *each.apart)
        ]
        return [works for works in sets if works in self.sets.known]

    def _search_again(self, sets: Sequence[Works], options: Options) -> list[Answer]:
        assert self.overlaps
        known = self.sets.known
        for works, found in zip(sets, self.sets.solve_whole(sets, options), strict=True):
            known[works] = known[works].improved_by(found)
        self._judge(self.overlaps)
        return [known[works] for works in sets]

    def _judge(self, overlaps: Overlaps) -> None:
        """Sort all overlaps anew into conflicts, unsettled ones and harmless ones."""
        self.proven = []
        self.unsettled = {}
        pairs = [pair for pair in overlaps.pairs if overlaps.within_reach(pair)]
        self._solve_apart(pairs)
        doubtful = []
        for pair in pairs:
            harm = None if self.sets.batch.control.must_stop() else self._joint_harm(pair, overlaps)
            if harm is not None and self._found_excess(pair, harm) <= NO_HARM:
                self._note_doubt(pair, harm)
            else:
                doubtful.append(pair)
        self._solve_together(doubtful[:MOST_MEETING], overlaps.wholes)
        for pair in doubtful:
            if not self._has_plans(pair):
                self.unsettled[pair] = math.inf
            elif self._proven_excess(pair) > NO_HARM:
                self.proven.append(pair)
            else:
                self._note_doubt(pair, self.sets.known[pair.together].harm)
        self._judge_periods(overlaps)

    def _judge_periods(self, overlaps: Overlaps) -> None:
        wholes = [whole for whole in overlaps.wholes if len(whole.works) > 2]
        self._solve_apart(wholes)
        for whole in wholes:
            if not self._has_plans(whole):
                self.unsettled[whole] = math.inf
        # What each conflict adds to the smaller ones within it, so that no harm counts twice.
        own_excess = {pair: self._found_excess(pair) for pair in self.proven}
        planned = [whole for whole in wholes if self._has_plans(whole)]
        for whole in sorted(planned, key=self._excess_over_its_days, reverse=True):
            if self._needs_naming(whole, own_excess):
                conflict = overlaps.on_all_its_days(self._narrowed(whole, own_excess))
                explained = _explained(conflict, own_excess)
                own_excess[conflict] = _less(self._found_excess(conflict), explained)
                self.proven.append(conflict)
            elif not any(whole.shares_days(conflict) for conflict in self.proven):
                self._note_doubt(whole, self.sets.known[whole.together].harm)

    def _needs_naming(self, whole: Overlap, own_excess: dict[Overlap, Harm]) -> bool:
        """Is a period worse than its works apart, and than the conflicts among them explain?"""
        within = [conflict for conflict in own_excess if conflict.lies_within(whole)]
        if not within:
            return self._proven_excess(whole) > NO_HARM
        if any(conflict.works == whole.works for conflict in within):
            return False
        unexplained = self._unexplained(whole, own_excess)
        answer = self.sets.known[whole.together]
        lost = answer.harm.tons - answer.proof.firm_unserved_volume_before
        share = PARAMETERS.unexplained_share
        if unexplained.tons > share * abs(lost):
            return True
        return unexplained.tons >= 0 and unexplained.money > share * abs(answer.harm.money)

    def _unexplained(self, overlap: Overlap, own_excess: dict[Overlap, Harm]) -> Harm:
        return _less(self._proven_excess(overlap), _explained(overlap, own_excess))

    def _narrowed(self, whole: Overlap, own_excess: dict[Overlap, Harm]) -> Overlap:
        """Leave out the works without which nearly all of the unexplained excess remains.

        They are tried in blocks that halve in size, those with the least harm alone first.
        """
        batch = self.sets.batch
        unexplained = self._unexplained(whole, own_excess)
        keep = 1 - PARAMETERS.unexplained_share

        def is_to_blame(part: Overlap) -> bool:
            solves_before = batch.done
            self.sets.solve([part.together])
            self._narrowing_solves_left -= batch.done - solves_before
            if not self._has_plans(part) or self._proven_excess(part) <= NO_HARM:
                return False
            left = self._unexplained(part, own_excess)
            if unexplained.tons > 0:
                return left.tons >= keep * unexplained.tons
            return left.money >= keep * unexplained.money

        harm_alone = [self.sets.known[works].harm for works in whole.apart]
        suspects = [work for _, work in sorted(zip(harm_alone, whole.works, strict=True))]
        size = len(suspects)
        while size > 1:
            size //= 2
            for block in [suspects[at : at + size] for at in range(0, len(suspects), size)]:
                others = [work for work in suspects if work not in block]
                affordable = self._narrowing_solves_left > 0 and batch.time_left()
                if len(others) > 2 and affordable and is_to_blame(whole.of(others)):
                    suspects = others
        return whole.of(suspects)

    def _solve_apart(self, overlaps: Iterable[Overlap]) -> None:
        sets = (works for each in overlaps for works in (each.background, *each.apart))
        self.sets.solve([*dict.fromkeys(sets)])

    def _solve_together(self, pairs: list[Overlap], wholes: list[Overlap]) -> None:
        """No pair is searched more finely than the plans of its own days were."""
        batch = self.sets.batch
        known = self.sets.known
        first_by_period = np.array([whole.first for whole in wholes])
        days_by_period = np.array([whole.days for whole in wholes])
        doubt_by_period = np.nan_to_num([known[w.together].proof.possible_saving for w in wholes])

        def question(pair: Overlap) -> Question:
            its_own = (pair.first <= first_by_period) & (first_by_period <= pair.last)
            margin = np.average(doubt_by_period[its_own], weights=days_by_period[its_own])
            apart = sum(known[works].proof.objective for works in pair.apart)
            return Question(float(margin), apart - known[pair.background].proof.objective)

        waiting = [pair for pair in pairs if self._has_plans_apart(pair)]
        at_once = MOST_MEETING if batch.deadline == math.inf else PAIRS_FOR_EACH_WORKER * batch.jobs
        while waiting and batch.time_left():
            self.sets.ask({pair.together: question(pair) for pair in waiting[:at_once]})
            del waiting[:at_once]

    def _joint_harm(self, pair: Overlap, overlaps: Overlaps) -> Harm | None:
        """The harm of running the plans for the two works at once, if that is possible."""
        if not self._has_plans_apart(pair):
            return None
        capacity = overlaps.capacity(pair)
        for order in (pair.apart, pair.apart[::-1]):
            joint = self.sets.run_together(order)
            if not joint.fits(capacity, self.sets.batch.options):
                continue
            # Beside a gain, a closure can take away the cheaper way that let a shipment move.
            if not pair.background or capacity.all():
                return joint.harm
            if self.sets.task(pair.together).movable[joint.shares["position"]].all():
                return joint.harm
        return None

    def _has_plans_apart(self, overlap: Overlap) -> bool:
        known = self.sets.known
        return not any(known[works].error for works in (overlap.background, *overlap.apart))

    def _has_plans(self, overlap: Overlap) -> bool:
        together = self.sets.known.get(overlap.together)
        return together is not None and not together.error and self._has_plans_apart(overlap)

    def _note_doubt(self, overlap: Overlap, together: Harm) -> None:
        """Note the excess that the gaps of the plans apart may still hide."""
        known = self.sets.known
        apart = [known[works].least_harm for works in overlap.apart]
        most = _excess(together, known[overlap.background].harm, apart)
        if most > NO_HARM:
            periods = overlap.days / self.sets.batch.today.settings.period_days
            self.unsettled[overlap] = math.inf if most.tons else tidy(most.money * periods)

    def _proven_excess(self, overlap: Overlap) -> Harm:
        known = self.sets.known
        apart = [known[works].harm for works in overlap.apart]
        together = known[overlap.together].least_harm
        return _excess(together, known[overlap.background].least_harm, apart)

    def _found_excess(self, overlap: Overlap, together: Harm | None = None) -> Harm:
        """By the plans that were found, or with another plan for the works together."""
        known = self.sets.known
        apart = [known[works].harm for works in overlap.apart]
        together = together or known[overlap.together].harm
        return _excess(together, known[overlap.background].harm, apart)

    def _excess_over_its_days(self, overlap: Overlap) -> Harm:
        excess = self._found_excess(overlap)
        return Harm(excess.tons * overlap.days, excess.money * overlap.days)


def _excess(together: Harm, background: Harm, apart: Sequence[Harm]) -> Harm:
    # Each plan apart counts the background once, and the plan together counts it once in all.
    more = [together, *[background] * (len(apart) - 1)]
    tons = difference([each.tons for each in more], [each.tons for each in apart])
    money = difference([each.money for each in more], [each.money for each in apart], PROVEN)
    return Harm(tons, money)


def _explained(overlap: Overlap, own_excess: dict[Overlap, Harm]) -> Harm:
    within = [harm for conflict, harm in own_excess.items() if conflict.lies_within(overlap)]
    return Harm(sum(harm.tons for harm in within), sum(harm.money for harm in within))


def _less(one: Harm, other: Harm) -> Harm:
    return Harm(difference([one.tons], [other.tons]), difference([one.money], [other.money]))


def difference(more: list[float], less: list[float], rounding: float = ROUNDING) -> float:
    """One sum less another; 0 where that is within this share of their largest term."""
    exact = math.fsum(more) - math.fsum(less)
    return tidy(exact) if abs(exact) > rounding * max(map(abs, more + less)) else 0.0
