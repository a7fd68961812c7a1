"""The stretches whose cut does most harm: by firm freight cut off, then all freight, then cost."""

import math
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum

import numpy as np
import pandas as pd

from railflow.events.amounts import amount_text, share_in
from railflow.events.kinds import Maintenance
from railflow.events.scenario import Scenario
from railflow.model.notice import Notice
from railflow.solver.options import Options
from railflow.studies.answer import Answer, figure_table
from railflow.studies.batch import Batch
from railflow.studies.further import for_bounds, longer_searches, solve_further
from railflow.studies.job import Job
from railflow.studies.ranking.best_first import in_doubt, refine_the_best
from railflow.studies.ranking.loss_ceilings import LossCeilings
from railflow.studies.ranking.parameters import PARAMETERS
from railflow.studies.ranking.stretches import link_loads, stretch_table, stretches_of
from railflow.studies.settling import Finding, Score, Standing
from railflow.studies.study import Study
from railflow.wording import some

UNKNOWN: Score = (-math.inf,)
FAILED: Score = (math.inf,)  # a failed solve comes first, since it may be the worst


class Stage(IntEnum):
    """How far a stretch has been studied. Each step takes several times as long as the last."""

    LOAD = 0  # it loses no more than it carries
    GREEDY = 1  # a plan by the rule of thumb, and the freight that is left without any way
    QUICK = 2  # a plan rounded from the LP, with the LP's bounds
    PLANNED = 3  # a whole search


def rank_cuts(batch: Batch, cut: Maintenance, top: int | None, complete: bool) -> Study:
    """`cut` is the event that is made on each stretch in turn."""
    cuts = _Cuts(batch, cut)
    everything = range(len(cuts.table))
    if complete or len(everything) <= PARAMETERS.few_stretches:
        top = top or len(everything)
        cuts.plan(everything)
    else:
        top = top or PARAMETERS.top
        batch.control.begin("seeking the worst stretches")
        refine_the_best(cuts.standings, top, cuts.can_refine, cuts.refine)
    cuts.settle(top)

    planned = cuts.planned()
    answers = [cuts.answers[stretch] for stretch in planned]
    table = cuts.table.iloc[planned].reset_index(drop=True).join(figure_table(answers))
    table["locked_volume"] = np.array([answer.locked_volume for answer in answers], float)
    table["links"] = table.pop("links")
    table.insert(0, "rank", table.index + 1)
    ids = table["id"].tolist()
    batch.note_failures(ids, answers)
    batch.notices += _locked_notices(table, batch.today.settings.volume_unit)
    doubtful = cuts.in_doubt(top)
    figures = {
        "cut": cut.cut,
        "stretches": len(everything),
        "stretches_cut": len(table),
        "stretches_cutting_off": int((table["cut_off_volume"] > 0).sum()),
        "top_settled": not doubtful,
        "top_contenders": cuts.table["id"].iloc[doubtful].tolist(),
        **_most_cut_off(answers).figures("most_cut_off", ids),
        **_most_cost(answers).figures("most_cost", ids),
    }
    return batch.study("rank", {"links": table[:top]}, figures, answers, studied=table)


class _Cuts:
    """What is known so far of the cut of each loaded stretch, by its row in `table`."""

    def __init__(self, batch: Batch, cut: Maintenance) -> None:
        today = batch.today
        loads = link_loads(today)
        stretches = stretches_of(today, by_capacity=cut.cut != "100%")
        table = stretch_table(today, [arcs for arcs in stretches if loads[arcs[0] // 2] > 0])
        self.batch = batch
        self.table = table.sort_values("load", ascending=False, kind="stable", ignore_index=True)
        self.answers: dict[int, Answer] = {}
        self._links = today.track.links.get_indexer(pd.Index(self.table["id"]))
        self._scenarios = [self._scenario(cut, link) for link in self._links]
        self._stages = [Stage.LOAD] * len(self.table)
        # A whole search seldom changes a stretch's place, so it is only for those who can wait.
        self._enough = Stage.PLANNED if batch.options.patience == "patient" else Stage.QUICK
        self._ceilings = LossCeilings(today, batch.costs(today), batch.options.scope)
        self._standings: dict[int, tuple[Answer | None, Standing]] = {}
        if self._scenarios and share_in(cut.cut) is None:  # too much, or meant as a share?
            notices = batch.task(self._scenarios[0]).change.notices
            batch.notices += [notice for notice in notices if notice.warning]

    def _scenario(self, cut: Maintenance, link: int) -> Scenario:
        track = self.batch.today.track
        name = track.links[link]
        is_one_way = not track.exists[2 * link + 1]
        return Scenario(name, (replace(cut, link=name, one_way=is_one_way),))

    def plan(self, stretches: Sequence[int]) -> None:
        """Give these stretches a whole search."""
        self._work([(stretch, Stage.PLANNED) for stretch in stretches])

    def can_refine(self, stretch: int) -> bool:
        return self._stages[stretch] < self._enough

    def refine(self, stretches: Sequence[int]) -> None:
        """Take each of these stretches one stage further."""
        self._work([(stretch, Stage(self._stages[stretch] + 1)) for stretch in stretches])
        self._bound_tons([each for each in stretches if self._stages[each] == Stage.QUICK])

    def _work(self, steps: Sequence[tuple[int, Stage]]) -> None:
        asked = self.batch.options
        options = {
            Stage.GREEDY: replace(asked, time_limit=0),
            Stage.QUICK: replace(asked, patience="quick"),
            Stage.PLANNED: asked,
        }
        jobs = [self._job(stretch, options[stage]) for stretch, stage in steps]
        for (stretch, stage), answer in zip(steps, self.batch.run(jobs), strict=True):
            if stretch in self.answers:
                answer = answer.improved_by(self.answers[stretch])
            self.answers[stretch] = answer
            self._stages[stretch] = stage if answer.status == "feasible" else Stage.PLANNED

    def _bound_tons(self, stretches: Sequence[int]) -> None:
        """A bound on money says little about priced tons. With all freight firm, they get one."""
        losing = [each for each in stretches if _priced_loss_is_unproven(self.answers[each])]
        options = for_bounds(self.batch.options)
        jobs = [self._job(stretch, options, all_firm=True) for stretch in losing]
        for stretch, all_firm in zip(losing, self.batch.run(jobs), strict=True):
            self.answers[stretch] = self.answers[stretch].with_tons_of(all_firm)

    def _job(self, stretch: int, options: Options, all_firm: bool = False) -> Job:
        scenario = self._scenarios[stretch]
        return self.batch.job(scenario, options, routes=False, unlock=True, all_firm=all_firm)

    def settle(self, top: int) -> None:
        """Solve further the stretches on which the end of the list, or a headline, depends."""

        def solve(stretches: Sequence[int], options: Options) -> list[Answer]:
            return self.batch.run([self._job(stretch, options) for stretch in stretches])

        def deciding() -> list[int]:
            planned = self.planned()
            answers = [self.answers[stretch] for stretch in planned]
            rows = _most_cut_off(answers).deciding + _most_cost(answers).deciding
            doubtful = [stretch for stretch in self.in_doubt(top) if stretch in self.answers]
            return [planned[row] for row in rows] + doubtful

        self.batch.control.begin("settling the list")
        self._bound_tons(self.planned()[:1] + [s for s in self.in_doubt(top) if s in self.answers])
        searches = longer_searches(solve, self.batch.options)
        solve_further(self.batch, self.answers, deciding, searches)

    def planned(self) -> list[int]:
        """The stretches that need no more work, the most harmful first."""
        done = [each for each in sorted(self.answers) if not self.can_refine(each)]
        return sorted(done, key=lambda each: _harm(self.answers[each]), reverse=True)

    def in_doubt(self, top: int) -> list[int]:
        return in_doubt(self.standings(), self.planned()[:top])

    def standings(self) -> dict[int, Standing]:
        """For each stretch, the range in which the harm of its best plan lies."""
        for stretch in range(len(self.table)):
            answer = self.answers.get(stretch)
            if stretch not in self._standings or self._standings[stretch][0] is not answer:
                self._standings[stretch] = answer, self._standing(stretch, answer)
        return {stretch: standing for stretch, (_, standing) in self._standings.items()}

    def _standing(self, stretch: int, answer: Answer | None) -> Standing:
        link = self._links[stretch]
        if answer is None or answer.error:
            found = UNKNOWN if answer is None else FAILED
            return Standing(found, UNKNOWN, (*self._ceilings.of_cut(link), math.inf))
        found = _harm(answer)
        if answer.status == "optimal":
            return Standing(found, found, found)
        firm, tons = self._ceilings.of_cut(link, answer.harm)
        # Firm freight has no price, so a plan that loses other firm tons may cost any amount.
        cost = math.inf if firm else answer.balance.total_change
        return Standing(found, (*_least_loss(answer), answer.least_total), (firm, tons, cost))


def _priced_loss_is_unproven(answer: Answer) -> bool:
    known = max(answer.balance.firm_cut_off_volume, answer.forced_cut_off)
    return answer.status == "feasible" and answer.balance.cut_off_volume > known


def _harm(answer: Answer) -> Score:
    if answer.error:
        return FAILED
    balance = answer.balance
    return balance.firm_cut_off_volume, balance.cut_off_volume, balance.total_change


def _least_loss(answer: Answer) -> Score:
    """The firm freight, and all freight, that the best plan cuts off at the least."""
    if answer.status == "optimal":
        return _harm(answer)[:2]
    firm = answer.least_firm_cut_off
    return firm, max(firm, answer.forced_cut_off)


def _most_cut_off(answers: Sequence[Answer]) -> Finding:
    """The cut that must lose more than the plans for all the others do."""

    def standing(answer: Answer) -> Standing:
        loss = _harm(answer)[:2]
        return Standing(loss, _least_loss(answer), loss)

    return _greatest([None if answer.error else standing(answer) for answer in answers])


def _most_cost(answers: Sequence[Answer]) -> Finding:
    def standing(answer: Answer) -> Standing:
        total = answer.balance.total_change
        most = total if answer.proof.service_proven else math.inf  # to serve more may cost more
        return Standing((total,), (answer.least_total,), (most,))

    return _greatest([None if answer.error else standing(answer) for answer in answers])


def _greatest(standings: list[Standing | None]) -> Finding:
    """The row with the greatest score, unless no cut does any such harm."""
    if all(each and max(each.found) <= 0 for each in standings):
        return Finding([], settled=True)
    return Finding.among([-each if each else None for each in standings])


def _locked_notices(table: pd.DataFrame, unit: str) -> list[Notice]:
    pairs = zip(table["id"], table["locked_volume"], strict=True)
    places = [f"{link} ({amount_text(volume, unit)})" for link, volume in pairs if volume]
    if not places:
        return []
    text = (
        f"the cut leaves no room for the locked freight on {some(places)}, "
        "so it is ranked as if it were not locked"
    )
    return [Notice(text, warning=True, code="ranked-unlocked")]
