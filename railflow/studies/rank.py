"""Which links matter most: each one cut in turn."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from numbers import Integral
from typing import Unpack

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.events.kinds import Maintenance
from railflow.events.scenario import Scenario
from railflow.events.values import Amount, amount_text
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.routes import Array
from railflow.plans.tables import lists
from railflow.routing.skeleton import Skeleton
from railflow.solver.options import DEFAULT_TIME_LIMIT, Options
from railflow.studies.answer import Answer, figure_table
from railflow.studies.batch import Batch, StudyKeywords
from railflow.studies.further import for_bounds, longer_searches, solve_further
from railflow.studies.settling import Finding, Standing
from railflow.studies.study import Study, station_names
from railflow.wording import some, tidy

MANY = 200  # stretches; beyond that a complete ranking has to be asked for


@checked_keywords
def rank(
    network: Network,
    cut: Amount = "100%",
    *,
    top: int | None = None,
    complete: bool = False,
    **options: Unpack[StudyKeywords],
) -> Study:
    """Cut each loaded stretch in turn, and rank by freight cut off, firm first, then by cost.

    Parameters
    ----------
    network : Network
    cut : an amount in the network's capacity unit, or a share such as "50%"
    top : int, optional
        List only the first so many.
    complete : bool
        Cut every stretch, however many there are. Otherwise a network with more than 200 is
        studied on its `top` (or 20) busiest, with a notice.
    **options
        As for `compare`. Without a `time_limit`, a solve gets 1 s for every 400 shipments of the
        network, within 6 and 60 s.

    Examples
    --------
    >>> import railflow
    >>> study = railflow.rank(railflow.load("paper-maintenance"), jobs=1)
    >>> study.table.id.tolist(), study.table.cut_off_volume.tolist()
    (['1-2', '5-6', '2-5'], [289829.0, 289829.0, 0.0])
    """
    if top is not None and (not isinstance(top, Integral) or top < 1):
        raise InputError(f"top {top!r} is out of range. Give a whole number, 1 or more.")
    pattern = Maintenance("any", cut=cut)
    with Batch(network, **options) as batch:
        today = batch.today
        stretches = _stretches(today, by_capacity=pattern.cut != "100%")
        table = _stretch_table(today, stretches).sort_values("load", ascending=False, kind="stable")
        if len(table) > max(MANY, top or 0) and not complete:
            table = table.head(top or 20)
            text = f"of {len(stretches):,} loaded stretches only the {len(table)} busiest are cut"
            batch.notices.append(Notice(f"{text}; raise --top, or cut them all with --complete"))
        answers = _cut_each(batch, pattern, table["id"].tolist())

    order = sorted(range(len(answers)), key=lambda row: _harm(answers[row]), reverse=True)
    answers = [answers[row] for row in order]
    table = table.iloc[order].reset_index(drop=True).join(figure_table(answers))
    table["locked_volume"] = np.array([answer.locked_volume for answer in answers], float)
    table["links"] = table.pop("links")
    table.insert(0, "rank", table.index + 1)
    ids = table["id"].tolist()
    batch.note_failures(ids, answers)
    batch.notices += _locked_notices(table, today.settings.volume_unit)
    figures = {
        "cut": pattern.cut,
        "stretches": len(stretches),
        "stretches_cut": len(table),
        "stretches_cutting_off": int((table["cut_off_volume"] > 0).sum()),
        **_most_cut_off(answers).figures("most_cut_off", ids),
        **_most_cost(answers).figures("most_cost", ids),
    }
    return batch.study("rank", {"links": table[:top]}, figures, answers, studied=table)


def _cut_each(batch: Batch, pattern: Maintenance, ids: list[str]) -> list[Answer]:
    track = batch.today.track
    two_way = track.exists[2 * track.links.get_indexer(pd.Index(ids)) + 1].tolist()
    scenarios = [
        Scenario(name, (replace(pattern, link=name, one_way=not both),))
        for name, both in zip(ids, two_way, strict=True)
    ]
    if scenarios and not isinstance(pattern.cut, str):  # too much, or meant as a share?
        batch.notices += [each for each in batch.task(scenarios[0]).change.notices if each.warning]

    def solve(rows: Sequence[int], options: Options, all_firm: bool = False) -> list[Answer]:
        chosen = [scenarios[row] for row in rows]
        return batch.solve(chosen, options, routes=False, unlock=True, all_firm=all_firm)

    def deciding() -> list[int]:
        return _most_cut_off(answers).deciding + _most_cost(answers).deciding

    asked = batch.options
    if asked.time_limit is None:
        seconds = min(max(6.0, len(batch.today.volume) / 400), DEFAULT_TIME_LIMIT)
        batch.options = replace(asked, time_limit=seconds)
    answers = solve(range(len(scenarios)), batch.options)
    for leader in _most_cut_off(answers).deciding[:1]:
        balance = answers[leader].balance
        if balance.cut_off_volume > balance.firm_cut_off_volume:
            (all_firm,) = solve([leader], for_bounds(asked), all_firm=True)
            answers[leader] = answers[leader].with_tons_of(all_firm)
    solve_further(batch, answers, deciding, longer_searches(solve, asked))
    return answers


def _harm(answer: Answer) -> tuple[float, ...]:
    """A failed solve comes first, since it may be the worst."""
    balance = answer.balance
    harm = balance.firm_cut_off_volume, balance.cut_off_volume, balance.total_change
    return (math.inf,) if answer.error else harm


def _most_cut_off(answers: Sequence[Answer]) -> Finding:
    def standing(answer: Answer) -> Standing:
        found, firm = _harm(answer)[:2], answer.least_firm_cut_off
        least = found if answer.status == "optimal" else (firm, max(firm, answer.forced_cut_off))
        return Standing(found, least, found)

    return _greatest([None if answer.error else standing(answer) for answer in answers])


def _most_cost(answers: Sequence[Answer]) -> Finding:
    def standing(answer: Answer) -> Standing:
        total = answer.balance.total_change
        most = total if answer.proof.service_proven else math.inf  # to serve more may cost more
        return Standing((total,), (answer.least_total,), (most,))

    return _greatest([None if answer.error else standing(answer) for answer in answers])


def _greatest(standings: list[Standing | None]) -> Finding:
    """The row with the greatest key, unless no cut does any such harm."""
    if all(each and max(each.found) <= 0 for each in standings):
        return Finding([], settled=True)
    return Finding.among([-each if each else None for each in standings])


def _stretches(network: Network, by_capacity: bool) -> list[Array]:
    """The arcs along each loaded stretch, where cutting any one link is the same problem.

    Between two junctions or terminals, all links carry the same shipments and have the same ways
    round, whatever their limits, costs and yards. A partial cut must also leave them the same room.
    """
    track = network.track
    terminals = np.append(network.origin, network.destination)
    sections = Skeleton.around(track, terminals, network.routes).sections
    section = np.full(len(track.row), len(sections))
    section[sections.arcs] = np.repeat(np.arange(len(sections)), sections.sizes)
    forward = section[sections.arcs] < section[sections.arcs ^ 1]
    arcs = sections.arcs[forward & (_link_loads(network)[sections.arcs // 2] > 0)]

    def traits(arc: int) -> tuple[object, ...]:
        rows = track.row[[arc, arc ^ 1]]
        room = rows[0] == rows[1], *track.capacity[rows], *track.whole_capacity[rows]
        return section[arc], section[arc ^ 1], *(room if by_capacity else ())

    runs = [np.array([*run]) for _, run in groupby(arcs.tolist(), traits)]
    # In the direction of its first link in the table, which gives the stretch its id.
    return sorted((run[::-1] ^ 1 if run.min() % 2 else run for run in runs), key=min)


def _link_loads(network: Network) -> Array:
    return network.load[: network.track.first_yard].reshape(-1, 2).sum(axis=1)


def _stretch_table(network: Network, stretches: list[Array]) -> pd.DataFrame:
    track, names = network.track, station_names(network)
    first = np.array([arcs.min() // 2 for arcs in stretches], int)
    starts = np.array([track.tail[arcs[0]] for arcs in stretches], int)
    ends = np.array([track.head[arcs[-1]] for arcs in stretches], int)
    return pd.DataFrame(
        {
            "id": track.links[first],
            "from": track.stations[starts],
            "to": track.stations[ends],
            "from_name": names[starts],
            "to_name": names[ends],
            "length": np.array([tidy(track.length[arcs].sum()) for arcs in stretches], float),
            "load": _link_loads(network)[first],
            "links": lists([track.links[arcs // 2].tolist() for arcs in stretches]),
        }
    )


def _locked_notices(table: pd.DataFrame, unit: str) -> list[Notice]:
    pairs = zip(table["id"], table["locked_volume"], strict=True)
    places = [f"{link} ({amount_text(volume, unit)})" for link, volume in pairs if volume]
    if not places:
        return []
    text = f"the cut leaves no room for the locked freight on {some(places)}"
    return [Notice(f"{text}, so it is ranked as if it were not locked", warning=True)]
