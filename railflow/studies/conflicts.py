"""Works that cost more together than apart."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from railflow.events.scenario import Scenario
from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN
from railflow.model.track import overloaded
from railflow.studies.job import Question
from railflow.studies.overlaps import MOST_MEETING, Footprint, Overlap, Overlaps
from railflow.studies.periods import Works, add_totals
from railflow.studies.rerouting import SHARES, load_changes, part_of
from railflow.studies.settling import FURTHER_ROWS, efforts
from railflow.studies.study import station_names
from railflow.studies.worksets import WorkSets
from railflow.wording import tidy

Harm = tuple[float, float]  # firm tons, then money
NONE: Harm = (0, 0)
EXTRAS = (
    *("cost_change", "unserved_cost_change", "total_change"),
    *("unserved_volume", "firm_unserved_volume", "objective", "cut_off_volume"),
)
REFINED = 10  # the worst conflicts, which get a whole search
PLACE = "bottleneck", "bottleneck_from", "bottleneck_to"


class Conflicts:
    """Tests each overlapping pair, and a period's whole set where no pair of it conflicts.

    A pair takes a solve only where the plans for its two works cannot be run together. It is a
    conflict only where the bound together exceeds the plans apart, so a gap raises no false alarm.
    """

    def __init__(self, sets: WorkSets, overlaps: Overlaps | None) -> None:
        self.sets, self.overlaps = sets, overlaps
        self.proven: list[Overlap] = []
        self.unsettled: dict[Overlap, float] = {}  # with the most that each can cost in all

    def search(self) -> None:
        self._judge()
        batch, known = self.sets.batch, self.sets.known
        for options in efforts(batch.options):
            if self.proven or not batch.time_left():  # only "none" needs them all settled
                break
            dearest = sorted(self.unsettled, key=self.unsettled.__getitem__, reverse=True)
            sets = chain.from_iterable((o.together, o.background, *o.apart) for o in dearest)
            deciding = [works for works in dict.fromkeys(sets) if works in known]
            if deciding := [works for works in deciding if known[works].status == "feasible"]:
                self.sets.solve_further(deciding[:FURTHER_ROWS], options)
                self._judge()
        # The conflicts that head the table are worth a whole search.
        heading = [each.together for each in sorted(self.proven, key=self._cost)[-REFINED:]]
        hurried = [works for works in heading if known[works].proof.stopped == "time limit"]
        if batch.time_left():
            self.sets.solve_further(hurried, batch.options)

    def _cost(self, overlap: Overlap) -> Harm:
        firm, money = self._excess(overlap, self.sets.known[overlap.together].harm, "harm", "harm")
        return firm * overlap.days, money * overlap.days

    def _judge(self) -> None:
        self.proven, self.unsettled, doubtful = [], {}, []
        if not (overlaps := self.overlaps):
            return
        pairs = [p for p in overlaps.pairs if not Footprint.out_of_reach(*overlaps.footprints(p))]
        self._solve_apart(pairs)
        for pair in pairs:
            joint = self._joint_harm(pair, overlaps.footprints(pair))
            if joint and self._excess(pair, joint, "harm", "harm") <= NONE:
                self._weigh(pair, joint)
            else:
                doubtful.append(pair)
        self._solve_together(doubtful[:MOST_MEETING], overlaps.wholes)
        for pair in doubtful:
            self._test(pair)
        wholes = [each for each in overlaps.wholes if len(each.works) > 2]
        wholes = [each for each in wholes if not any(map(each.shares_days, self.proven))]
        self._solve_apart(wholes)
        for whole in wholes:
            self._test(whole)

    def _solve_apart(self, overlaps: list[Overlap]) -> None:
        sets = chain.from_iterable((each.background, *each.apart) for each in overlaps)
        self.sets.solve([*dict.fromkeys(sets)])

    def _solve_together(self, pairs: list[Overlap], wholes: list[Overlap]) -> None:
        """No pair is searched more finely than the plans of its own days were."""
        batch, known = self.sets.batch, self.sets.known
        firsts, days = np.array([(whole.first, whole.days) for whole in wholes]).T
        doubts = np.nan_to_num([known[whole.together].proof.possible_saving for whole in wholes])

        def question(pair: Overlap) -> Question:
            level = sum(known[each].proof.objective for each in pair.apart)
            its_own = (pair.first <= firsts) & (firsts <= pair.last)
            margin = np.average(doubts[its_own], weights=days[its_own])
            return Question(float(margin), level - known[pair.background].proof.objective)

        pairs = [pair for pair in pairs if not self._failed(pair)]
        at_once = MOST_MEETING if batch.deadline is None else 4 * batch.jobs
        while pairs and batch.time_left():
            self.sets.ask({pair.together: question(pair) for pair in pairs[:at_once]})
            del pairs[:at_once]

    def _failed(self, overlap: Overlap) -> bool:
        return any(self.sets.known[each].error for each in (overlap.background, *overlap.apart))

    def _test(self, overlap: Overlap) -> None:
        together = self.sets.known.get(overlap.together)
        if not together or together.error or self._failed(overlap):
            self.unsettled[overlap] = math.inf
        elif self._excess(overlap, together.least_harm, "least_harm", "harm") > NONE:
            self.proven.append(overlap)
        else:
            self._weigh(overlap, together.harm)

    def _weigh(self, overlap: Overlap, together: Harm) -> None:
        """Note what the gaps of the plans may still hide."""
        firm, money = most = self._excess(overlap, together, "harm", "least_harm")
        if most > NONE:
            periods = overlap.days / self.sets.batch.today.settings.period_days
            self.unsettled[overlap] = math.inf if firm else tidy(money * periods)

    def _excess(self, overlap: Overlap, together: Harm, background: str, apart: str) -> Harm:
        """The harm together less that apart, by the named figure of the other plans."""
        known, repeats = self.sets.known, len(overlap.works) - 1
        # Each plan apart counts the background once.
        more = [together, *[getattr(known[overlap.background], background)] * repeats]
        less = [getattr(known[each], apart) for each in overlap.apart]
        firm, money = (
            _difference([each[side] for each in more], [each[side] for each in less], rounding)
            for side, rounding in enumerate((1e-12, PROVEN))
        )
        return firm, money

    def _joint_harm(self, pair: Overlap, footprints: list[Footprint]) -> Harm | None:
        """The harm of running the plans for the two works together, if that is possible."""
        sets, (one, other) = self.sets, footprints
        if self._failed(pair):
            return None
        if one.rows & other.rows:
            capacity = sets.capacity(pair.together)
        else:
            capacity = np.minimum(one.capacity, other.capacity)
        most, waiting = sets.batch.options.max_moves, sets.known[pair.background].proof
        for order in (pair.apart, pair.apart[::-1]):
            load, shares = self._joined(order)
            too_many = most is not None and shares["lots"].sum() > most
            if too_many or overloaded(load, capacity).any():
                continue
            # Beside a gain, a closure can take away the cheaper way that let a shipment move.
            closes = pair.background and not capacity.all()
            if not closes or sets.task(pair.together).movable[shares["position"]].all():
                firm = waiting.firm_unserved_volume_before + shares["firm"].sum()
                return float(firm), float(shares["money"].sum())
        return None

    def _joined(self, order: Sequence[Works]) -> tuple[Array, Array]:
        """The load and shares of plans run together. A shipment follows the first to move it."""
        sets = self.sets
        load, shares = sets.load(order[0]), np.empty(0, SHARES)
        for works in order:
            answer = sets.known[works]
            free = ~np.isin(answer.routing.shipments, shares["position"])
            if free.all():
                load = load + sets.added_load(answer, works)
            else:
                rest = part_of(answer.routing, free)
                load = load + load_changes(sets.network(works), rest).sum(axis=0)
            shares = np.append(shares, answer.shares[free])
        return load, shares

    def figures(self) -> dict[str, Any]:
        most = max(self.unsettled.values(), default=0.0) if self.overlaps else math.inf
        return {
            "conflicts_tested": bool(self.overlaps),
            "conflicts_settled": bool(self.overlaps) and not self.unsettled,
            "unsettled_overlaps": len(self.unsettled),
            "possible_conflict_cost": most if most < math.inf else None,
        }

    def table(self, scenario: Scenario) -> pd.DataFrame:
        """The proven conflicts: those that drop most firm freight first, then the dearest."""
        extras = [f"extra_{name}" for name in EXTRAS]
        rows = [
            [*each.columns(scenario).values(), *self._extras(each), *self._bottleneck(each)]
            for each in self.proven
        ]
        table = pd.DataFrame(
            rows,
            columns=["start", "end", "days", "events", "names", *extras, "possible_saving", *PLACE],
        )
        order = "extra_firm_unserved_volume", "extra_total_change"
        add_totals(table, self.sets.batch.today, order)
        totals = [f"{name}_total" for name in order]
        return table.sort_values(totals, ascending=False, kind="stable", ignore_index=True)

    def _extras(self, overlap: Overlap) -> Iterator[float]:
        repeats = len(overlap.works) - 1
        more = [
            self.sets.known[each].figures
            for each in (overlap.together, *[overlap.background] * repeats)
        ]
        less = [self.sets.known[each].figures for each in overlap.apart]
        for name in EXTRAS:
            yield _difference([each[name] for each in more], [each[name] for each in less], 1e-12)
        yield more[0]["possible_saving"]

    def _bottleneck(self, overlap: Overlap) -> tuple[str, str, str]:
        """The link or yard that the plans apart overload most; a priced one before others."""
        sets = self.sets
        network, capacity = sets.network(overlap.together), sets.capacity(overlap.together)
        load, track = self._joined(overlap.apart)[0], network.track
        rows = np.flatnonzero(overloaded(load, capacity))
        if not len(rows):
            return "", "", ""
        prices = sets.known[overlap.together].prices
        row = max(rows, key=lambda row: (prices[row] > 0, load[row] - capacity[row], prices[row]))
        yard = row - track.first_yard
        ends = [yard, yard] if yard >= 0 else [track.tail[row], track.head[row]]
        start, end = station_names(network)[ends]
        return track.name(int(row)), start, end


def _difference(more: list[float], less: list[float], rounding: float) -> float:
    difference = math.fsum(more) - math.fsum(less)
    return tidy(difference) if abs(difference) > rounding * max(map(abs, more + less)) else 0.0
