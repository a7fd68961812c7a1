"""Cost against the size of a cut or a gain."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import Unpack

from railflow.errors import InputError
from railflow.events.amounts import (
    Amount,
    amount_text,
    counts_both_ways,
    in_capacity_unit,
    read_amount,
    share_in,
)
from railflow.events.kinds import Expansion, Maintenance, Names
from railflow.events.scenario import Events, Scenario
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.settings import Settings
from railflow.solver.options import Options
from railflow.studies.answer import Answer, figure_table
from railflow.studies.batch import Batch, StudyKeywords
from railflow.studies.during import Backdrop
from railflow.studies.further import briefly, for_bounds, longer_searches, solve_further
from railflow.studies.job import answer_of, unproven
from railflow.studies.settling import Situation
from railflow.studies.study import Study
from railflow.wording import tidy

MOST_SIZES = 1000
Sizes = str | Iterable[Amount]


@checked_keywords
def sweep(
    network: Network,
    link: Names = (),
    *,
    cut: Sizes | None = None,
    gain: Sizes | None = None,
    path: Names = (),
    station: Names = (),
    one_way: bool = False,
    during: Events | None = None,
    **options: Unpack[StudyKeywords],
) -> Study:
    """Plan for each size of a cut, or of a gain, and find where freight starts to be dropped.

    Parameters
    ----------
    network : Network
    link, path, station, one_way
        The place, as for an event.
    cut, gain : list of amounts, or "FIRST:LAST:STEP"
        Give one of the two. The sizes are in the network's capacity unit, or all in per cent.
        A range includes its last size.
    during : event, list of events or Scenario, optional
        Study the network as the best plan for these events leaves it.
    **options
        As for `compare`.

    Returns
    -------
    Study
        Its figure `first_drop` is the first size at which the best plan is proven to drop freight.
        `unsettled_sizes` are those before it for which no plan without a drop was found.

    Examples
    --------
    >>> import railflow
    >>> network = railflow.load("paper-maintenance")
    >>> study = railflow.sweep(network, "2-5", cut="0:200000:200000", jobs=1)
    >>> study.table.cost_change.tolist(), study.figures["first_drop"]
    ([0.0, 2644796.112], None)
    """
    if (cut is None) == (gain is None):
        raise InputError("a sweep takes either cut or gain. Give one, such as 0:280000:20000.")
    word, kind = ("cut", Maintenance) if gain is None else ("gain", Expansion)
    counted = network.settings.capacity_unit
    given = gain if cut is None else cut
    assert given is not None
    sizes, unit = _sizes(word, given, "t" if counted == "tons" else counted, network.settings)
    amounts = [f"{size:.12g}%" if unit == "%" else size for size in sizes]
    events = [kind(link, each, path=path, station=station, one_way=one_way) for each in amounts]
    names = [f"{word} of {amount_text(amount, counted)}" for amount in amounts]
    scenarios = [Scenario(name, (event,)) for name, event in zip(names, events, strict=True)]
    backdrop = Backdrop.of(network, during, options)
    with Batch(backdrop.network, **options) as batch:
        batch.check(scenarios[:1])
        drops = _Drops(batch, scenarios, easing=word == "gain")
        drops.settle()

    answers = drops.answers
    first = drops.first()
    unsettled = drops.unsettled()
    batch.note_failures(names, answers)
    table = figure_table(answers)
    table.insert(0, word, sizes)
    table.insert(8, "marginal_cost", table["cost_change"].diff() / table[word].diff())
    table.insert(9, "marginal_total", table["total_change"].diff() / table[word].diff())
    safe = [sizes[row] for row in range(first) if row not in unsettled]
    figures = {
        "swept": word,
        "unit": unit,
        "place": events[0].place,
        "first_drop": sizes[first] if first < len(sizes) else None,
        "largest_without_drops": max(safe, default=None),
        "unsettled_sizes": [sizes[row] for row in unsettled],
    }
    return backdrop.noted_in(batch.study("sweep", {"points": table}, figures, answers))


class _Drops:
    """The answer for each size, and whether its drop is the railway's or only the search's."""

    def __init__(self, batch: Batch, scenarios: list[Scenario], easing: bool) -> None:
        self.batch = batch
        self.scenarios = scenarios
        situations = []
        for task in map(batch.task, scenarios):
            situations.append(Situation.of(task))
            batch.notices += task.change.notices
        # Fair shares count priced freight like firm, so that none is dropped to save money.
        self.priced = not task.costs.firm.all() and not batch.options.fair
        rows = range(len(scenarios))
        steps = pairwise(reversed(rows) if easing else rows)
        self.pairs = [(a, b) for a, b in steps if situations[a].eases(situations[b])]
        self.answers = self._solve(range(len(scenarios)), batch.options)
        self.cheaper_with_drop: set[int] = set()

    def first(self) -> int:
        """The first row with a proven drop, or the number of rows."""
        return next(filter(self._must_drop, range(len(self.answers))), len(self.answers))

    def unsettled(self) -> list[int]:
        return [row for row in range(self.first()) if self.answers[row].balance.cut_off_volume != 0]

    def settle(self) -> None:
        efforts = longer_searches(self._solve, self.batch.options)
        if self.priced:
            efforts.insert(0, lambda rows: [self._try_to_serve_all(row) for row in rows])
        solve_further(
            self.batch, self.answers, self.unsettled, efforts, at_once=1, eased=self.pairs
        )

    def _solve(self, rows: Sequence[int], options: Options) -> list[Answer]:
        return self.batch.solve([self.scenarios[row] for row in rows], options, routes=False)

    def _must_drop(self, row: int) -> bool:
        answer = self.answers[row]
        if answer.fair:
            return answer.fair.loss_is_proven
        sure = answer.status == "optimal" or answer.forced_cut_off or answer.least_firm_cut_off
        return answer.balance.cut_off_volume > 0 and bool(sure or row in self.cheaper_with_drop)

    def _try_to_serve_all(self, row: int) -> Answer:
        """Find a plan without a drop, or the proof that there is none or that it costs more."""
        scenario = self.scenarios[row]
        options = self.batch.options
        (bounds,) = self.batch.solve([scenario], for_bounds(options), routes=False, all_firm=True)
        self.answers[row] = self.answers[row].with_tons_of(bounds)
        if self._must_drop(row) or options.method == "greedy":
            return self.answers[row]
        (firm,) = self.batch.solve([scenario], briefly(options), all_firm=True)
        if firm.error:
            return self.answers[row]
        served = answer_of(self.batch.task(scenario), unproven(firm.routing, firm))
        self.answers[row] = answer = self.answers[row].with_plan_of(served).with_tons_of(firm)
        serves_all = not (firm.proof.firm_unserved_volume_before or firm.harm[0])
        if serves_all and firm.least_harm > answer.harm:
            self.cheaper_with_drop.add(row)
        return answer


def _in_networks_unit(word: str, typed: Amount, settings: Settings) -> Amount:
    """A share, or a figure in the network's own unit and period."""
    amount = read_amount(word, typed)
    if share_in(amount) is not None:
        return amount
    if counts_both_ways(amount):
        raise InputError(f"{word} {typed!r} is for each way. In a sweep, give tons or trains.")
    return in_capacity_unit(word, amount, settings)


def _sizes(word: str, given: Sizes, unit: str, settings: Settings) -> tuple[list[float], str]:
    if not isinstance(given, Iterable):
        given = [given]
    parts = given.split(":") if isinstance(given, str) else [*islice(given, MOST_SIZES + 2)]
    if len(parts) > MOST_SIZES + 1:
        raise InputError(f"{word} has over {MOST_SIZES:,} steps. Take larger ones.")
    amounts = [_in_networks_unit(word, part, settings) for part in parts]
    units = {"%" if isinstance(each, str) else unit for each in amounts if each not in (0, "0%")}
    sizes = [float(str(amount).removesuffix("%")) for amount in amounts]
    remedy = "Write FIRST:LAST:STEP, such as 0:280000:20000 or 0:100%:10%."
    if len(units) > 1:
        raise InputError(f"{word} {given!r} mixes amounts and per cent. {remedy}")
    if not sizes:
        raise InputError(f"{word} has no sizes. {remedy}")
    if isinstance(given, str):
        if len(sizes) != 3 or sizes[1] < sizes[0] or not sizes[2]:
            raise InputError(f"{word} {given!r} is not a rising range. {remedy}")
        first, last, step = sizes
        if (last - first) / step > MOST_SIZES:
            raise InputError(f"{word} {given!r} has over {MOST_SIZES:,} steps. Take larger ones.")
        steps = math.floor((last - first) / step + 1e-9)
        sizes = [tidy(first + number * step) for number in range(steps + 1)] + [last]
    return sorted(set(sizes)), units.pop() if units else unit
