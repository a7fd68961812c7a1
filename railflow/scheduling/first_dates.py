"""Dates that keep the windows, crews and orders, or the works that make this impossible.

That is a disjunctive scheduling problem, solved by depth-first search with constraint propagation:
wherever a crew is needed twice, both orders of the two works are tried. The search for better dates
needs one such programme to start from.
"""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import combinations

import networkx as nx

from railflow.errors import InputError
from railflow.events.dates import Windows
from railflow.model.remedy import Option
from railflow.solver.watch import Watch
from railflow.studies.periods import in_file
from railflow.wording import count

Order = tuple[int, int]  # the first work ends before the second starts
Starts = dict[int, int]  # a day for each of some works
SHARES_FOR_A_TRY = 5  # of the time, were it divided equally among the works still to be tried


class OutOfTime(Exception):
    """The search has neither found dates nor ruled them out."""


def first_programme(windows: Windows, watch: Watch) -> list[int]:
    """Early starts that keep all rules; those of `railflow run` wherever they do."""
    starts = windows.earliest_starts()
    for works in _tied_together(windows):
        if _keeps_rules(windows, {work: starts[work] for work in works}):
            continue
        try:
            found = _search(windows, works, watch)
        except OutOfTime:
            what = "the time limit ended before dates were found, or ruled out, for these works"
            remedy = f"Raise {Option('time_limit')}, or widen a window."
            raise _error(windows, works, what, remedy) from None
        if found is None:
            what = "the programme cannot be met, since no dates suit all of these works"
            remedy = "Widen a window, or change a crew or an `after`."
            raise _error(windows, _conflict(windows, works, watch), what, remedy)
        for work, start in found.items():
            starts[work] = start
    return starts


def narrowed(windows: Windows) -> tuple[list[int], list[int]]:
    """The first and last starts that the orders leave, for a programme that can be met."""
    works = range(len(windows.days))
    found = _narrow(windows, works, windows.orders)
    assert found
    first, last = found
    return [first[work] for work in works], [last[work] for work in works]


def _tied_together(windows: Windows) -> Iterator[list[int]]:
    ties = nx.Graph(windows.orders)
    for crew in windows.crews:
        nx.add_path(ties, crew)
    return map(sorted, nx.connected_components(ties))


def _orders_among(windows: Windows, works: Collection[int]) -> list[Order]:
    return [order for order in windows.orders if order[0] in works and order[1] in works]


def _keeps_rules(windows: Windows, starts: Starts) -> bool:
    orders = _orders_among(windows, starts)
    in_order = all(starts[one] + windows.days[one] <= starts[other] for one, other in orders)
    return in_order and not _clash(windows, starts)


def _clash(windows: Windows, starts: Starts) -> Order | None:
    """Two works of one crew that share a day."""
    for crew in windows.crews:
        turn = sorted(starts.keys() & crew, key=lambda work: (starts[work], work))
        for one, other in combinations(turn, 2):
            if starts[other] < starts[one] + windows.days[one]:
                return one, other
    return None


def _search(windows: Windows, works: Collection[int], watch: Watch) -> Starts | None:
    """Start all as early as can be, and try both orders wherever a crew is needed twice."""
    untried = [_orders_among(windows, {*works})]
    while untried:
        if watch.expired():
            raise OutOfTime
        orders = untried.pop()
        found = _narrow(windows, works, orders)
        if not found or _overworked(windows, *found):
            continue
        first, last = found
        clash = _clash(windows, first)
        if not clash:
            return first
        urgent, other = sorted(clash, key=last.__getitem__)
        untried += [[*orders, (other, urgent)], [*orders, (urgent, other)]]
    return None


def _narrow(
    windows: Windows, works: Collection[int], orders: Sequence[Order]
) -> tuple[Starts, Starts] | None:
    """The first and last starts under these orders; None if they leave some work no day."""
    graph = nx.DiGraph(orders)
    if not nx.is_directed_acyclic_graph(graph):
        return None
    first = {work: windows.first[work] for work in works}
    last = {work: windows.last[work] for work in works}
    turn = [*nx.topological_sort(graph)]
    for work in turn:
        for later in graph[work]:
            first[later] = max(first[later], first[work] + windows.days[work])
    for work in reversed(turn):
        for later in graph[work]:
            last[work] = min(last[work], last[later] - windows.days[work])
    return (first, last) if all(first[work] <= last[work] for work in works) else None


def _overworked(windows: Windows, first: Starts, last: Starts) -> bool:
    """Has some crew more days of work between two dates than there are days?"""
    for crew in windows.crews:
        turn = sorted(first.keys() & crew, key=lambda work: last[work] + windows.days[work])
        for opening in {first[work] for work in turn}:
            done = opening
            for work in turn:
                if first[work] >= opening:
                    if done > last[work]:
                        return True
                    done += windows.days[work]
    return False


def _conflict(windows: Windows, works: list[int], watch: Watch) -> list[int]:
    """A deletion filter: leave out each work without which the others still cannot be met."""
    needed = [*works]
    for number, work in enumerate(works):
        others = [each for each in needed if each != work]
        try:
            with watch.share(min(1.0, SHARES_FOR_A_TRY / (len(works) - number))):
                if _search(windows, others, watch) is None:
                    needed = others
        except OutOfTime:
            continue
    return needed


def _error(windows: Windows, works: list[int], what: str, remedy: str) -> InputError:
    scenario = windows.scenario
    lines = []
    for work in works:
        event = scenario.events[work]
        days = windows.days[work]
        first = date.fromordinal(windows.first[work])
        last = date.fromordinal(windows.last[work] + days - 1)
        parts = [f"{count(days, 'day')} {'within' if event.open else 'from'} {first} to {last}"]
        if event.crew:
            parts.append(f"crew {event.crew}")
        parts += [f"after {scenario.label(a + 1)}" for a, b in windows.orders if b == work]
        lines.append(f"{scenario.label(work + 1)}: {', '.join(parts)}")
    return InputError("\n  ".join([f"{in_file(scenario)}{what}:", *lines]) + f"\n{remedy}")
