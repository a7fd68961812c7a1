"""The stretches and yards whose enlargement helps most: by firm freight served, then by money."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.events.amounts import Amount
from railflow.events.scenario import Scenario
from railflow.model.rotations import Rotations
from railflow.model.tolerances import ROUNDING
from railflow.model.track import overloaded
from railflow.routing.scope import must_make_room
from railflow.routing.survey import cheapest_hauls
from railflow.solver.options import Options
from railflow.studies.answer import Answer, figure_table
from railflow.studies.batch import Batch
from railflow.studies.ranking.best_first import in_doubt, refine_the_best
from railflow.studies.ranking.chains import find_chains
from railflow.studies.ranking.parameters import PARAMETERS
from railflow.studies.ranking.upgrades import NO_HELP, Sites, Trial, Upgrade, gained
from railflow.studies.settling import Score, Standing
from railflow.studies.study import Study
from railflow.wording import tidy

COLUMNS = ("id", "kind", "from", "to", "from_name", "to_name", "length", "load")
LISTS = ("links", "stations")


def rank_gains(batch: Batch, gain: Amount, top: int | None, complete: bool) -> Study:
    """Enlarge each site in turn by `gain`, and then the chains of sites."""
    sites = Sites(batch.today, gain)
    gains = _Gains(batch, sites)
    tight = _tight_sites(batch, sites)
    upgrades: list[Upgrade] = [(site,) for site in tight]
    if top is None:
        top = len(sites) + PARAMETERS.top if complete else PARAMETERS.top

    def standings() -> dict[int, Standing]:
        return {number: gains.standing(upgrade) for number, upgrade in enumerate(upgrades)}

    batch.control.begin("enlarging each stretch and yard")
    if complete:
        gains.help_of(upgrades)
    else:
        refine_the_best(
            standings,
            top,
            lambda number: gains.can_refine(upgrades[number]),
            lambda numbers: gains.refine([upgrades[number] for number in numbers]),
        )
    batch.control.begin("seeking chains")
    upgrades += find_chains(sites, tight, gains.quick_plan, gains.help_of)

    known = standings()
    helping = [number for number, standing in known.items() if standing.found > NO_HELP]
    helping.sort(key=lambda number: known[number].found, reverse=True)
    doubtful = in_doubt(known, helping[:top], NO_HELP if len(helping) < top else None)
    trials = [gains.trials[upgrades[number]] for number in helping]
    table = _table([sites.record(upgrades[number]) for number in helping], trials)
    figures = {
        "gain": gain,
        "sites": len(sites),
        "top_settled": not doubtful,
        "top_contenders": [sites.record(upgrades[number])["id"] for number in doubtful],
    }
    answers = [trial.upgraded for trial in trials]
    return batch.study("rank", {"links": table[:top]}, figures, answers, studied=table)


def _tight_sites(batch: Batch, sites: Sites) -> list[int]:
    """The sites that can fill up. The others have room for all freight that may move."""
    today = batch.today
    track = today.track
    costs = batch.costs(today)
    cheapest = cheapest_hauls(today, costs)
    wants_to_move = np.where(
        today.running, cheapest < costs.haul(today) * (1 - ROUNDING), np.isfinite(cheapest)
    )
    wants_to_move |= must_make_room(today)
    movable = Rotations.of(today).with_partners(wants_to_move) & ~today.locked
    if not movable.any():
        return []
    if batch.options.scope == "network":
        movable = ~today.locked
    # Where there are turns, a route may take a link both ways and pass a yard again and again.
    passes = math.inf if track.has_turns else 1
    may_fill = overloaded(today.load + passes * today.draw[movable].sum(), track.capacity)
    return [site for site, rows in enumerate(sites.rows) if may_fill[rows].any()]


class _Gains:
    """What is known so far of each upgrade: nothing, a quick plan with bounds, or a trial."""

    def __init__(self, batch: Batch, sites: Sites) -> None:
        self.batch = batch
        self.sites = sites
        self.trials: dict[Upgrade, Trial] = {}
        self._quick: dict[Upgrade, Answer] = {}
        (self._no_upgrade,) = batch.solve([Scenario("no upgrade", ())])
        batch.note_failures(["no upgrade"], [self._no_upgrade])

    def standing(self, upgrade: Upgrade) -> Standing:
        if upgrade in self.trials:
            return self.trials[upgrade].standing
        quick = self._quick.get(upgrade)
        if quick is None or quick.error or self._no_upgrade.error:
            return Standing(NO_HELP, NO_HELP, (math.inf,))
        # All freight that may move without an upgrade may also move with one.
        most = gained(self._no_upgrade.harm, quick.least_harm)
        return Standing(NO_HELP, NO_HELP, max(NO_HELP, most))

    def can_refine(self, upgrade: Upgrade) -> bool:
        has_failed = upgrade in self._quick and self._quick[upgrade].error
        is_open = upgrade not in self.trials and not has_failed
        return is_open and self.standing(upgrade).most > NO_HELP

    def refine(self, upgrades: Sequence[Upgrade]) -> None:
        """Make a quick plan for those that have none, and a trial for the others."""
        self._try([upgrade for upgrade in upgrades if upgrade in self._quick])
        self._plan_quickly(upgrades)

    def quick_plan(self, upgrade: Upgrade) -> Answer:
        self._plan_quickly([upgrade])
        return self._quick[upgrade]

    def help_of(self, upgrades: Sequence[Upgrade]) -> list[Score]:
        self._plan_quickly(upgrades)
        self._try([upgrade for upgrade in upgrades if self.can_refine(upgrade)])
        return [self.standing(upgrade).found for upgrade in upgrades]

    def _plan_quickly(self, upgrades: Sequence[Upgrade]) -> None:
        new = [upgrade for upgrade in upgrades if upgrade not in self._quick]
        answers = self._solve(new, replace(self.batch.options, patience="quick"))
        self._quick.update(zip(new, answers, strict=True))

    def _try(self, upgrades: Sequence[Upgrade]) -> None:
        """Search in full with each upgrade. Where the plan takes its room, search without it."""
        plans = {upgrade: self._quick[upgrade] for upgrade in upgrades}
        unproven = [upgrade for upgrade in upgrades if plans[upgrade].status == "feasible"]
        for upgrade, answer in zip(unproven, self._solve(unproven), strict=True):
            plans[upgrade] = answer.improved_by(plans[upgrade])
        for upgrade, plan in plans.items():
            self.trials[upgrade] = Trial(plan, baseline=plan)
        needed = [upgrade for upgrade in plans if self.sites.overfilled(plans[upgrade]).any()]
        baselines = self._solve(needed, todays_capacities=True)
        for upgrade, baseline in zip(needed, baselines, strict=True):
            self.trials[upgrade] = Trial(plans[upgrade], baseline.with_plan_of(self._no_upgrade))
            if baseline.error:
                del self.trials[upgrade]
                self._quick[upgrade] = baseline

    def _solve(
        self, upgrades: Sequence[Upgrade], options: Options | None = None, **switches: bool
    ) -> list[Answer]:
        scenarios = [self.sites.scenario(upgrade) for upgrade in upgrades]
        answers = self.batch.solve(scenarios, options, **switches)
        self.batch.note_failures([scenario.name for scenario in scenarios], answers)
        return answers


def _table(records: list[dict[str, object]], trials: Sequence[Trial]) -> pd.DataFrame:
    """What each upgrade brings, and then the figures of the plan with it."""
    brings = []
    for trial in trials:
        without = trial.baseline.balance
        upgraded = trial.upgraded.balance
        brings.append(
            [
                tidy(without.unserved_volume - upgraded.unserved_volume),
                trial.help[0],
                tidy(without.total_change - upgraded.total_change),
            ]
        )
    names = ["served_volume", "firm_served_volume", "saving"]
    places = pd.DataFrame(records, columns=[*COLUMNS, *LISTS])
    table = places[[*COLUMNS]].join(pd.DataFrame(brings, columns=names, dtype=float))
    table = table.join(figure_table([trial.upgraded for trial in trials])).join(places[[*LISTS]])
    is_proven = [trial.standing.least == trial.standing.most for trial in trials]
    table.insert(len(COLUMNS) + len(names), "proven", np.array(is_proven, bool))
    table.insert(0, "rank", table.index + 1)
    return table
