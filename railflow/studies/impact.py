"""What each of the works does to the traffic of its line, and its class of impact.

The class is indicative, since it counts only the freight in the network.
"""

import math
from typing import NamedTuple

import pandas as pd

from railflow.events.scenario import Scenario
from railflow.studies.periods import Period, Works, spans_of
from railflow.studies.worksets import WorkSets
from railflow.wording import tidy


class Impact(NamedTuple):
    """Today's freight on the line of a work, and what the plan for that work alone does to it."""

    traffic: float = math.nan
    diverted_share: float = math.nan
    cancelled_share: float = math.nan
    affected_share: float = math.nan


def impact_class(days: int, share: float) -> str:
    """The class under Annex VII of Directive 2012/34/EU, as RailNetEurope names them.

    >>> impact_class(31, 0.6), impact_class(30, 0.6), impact_class(7, 0.6), impact_class(7, 0.5)
    ('major', 'high', 'medium', 'minor')
    """
    if days > 30 and share > 0.5:
        return "major"
    if days > 7 and share > 0.3:
        return "high"
    if share > 0.5:
        return "medium"
    return "minor" if share > 0.1 else ""


def works_alone(sets: WorkSets, periods: list[Period]) -> dict[int, Works]:
    """Each cut or closure with only the gains and new lines of its first day."""
    alone: dict[int, Works] = {}
    for period in periods:
        background = sets.background(period.works)
        for work in {*period.works} - {*background} - alone.keys():
            alone[work] = tuple(sorted((work, *background)))
    return alone


def works_table(sets: WorkSets, scenario: Scenario, alone: dict[int, Works]) -> pd.DataFrame:
    """A row for each event. Gains and new lines have no traffic, shares or class."""
    unit = sets.batch.today.settings.capacity_unit
    rows = []
    for work, span in enumerate(spans_of(scenario)):
        impact = _impact(sets, work, alone[work]) if work in alone else Impact()
        rows.append(
            {
                "event": work + 1,
                "name": scenario.label(work + 1),
                **span.dates,
                "days": span.days,
                "text": scenario.events[work].describe(unit),
                **impact._asdict(),
                "impact": impact_class(span.days, impact.affected_share),
            }
        )
    return pd.DataFrame(rows)


def _impact(sets: WorkSets, work: int, alone: Works) -> Impact:
    today = sets.batch.today
    answer = sets.known[alone]
    on_its_line = sets.crossing(sets.rows(work, alone), alone)
    traffic = today.draw[on_its_line].sum()
    if answer.error:
        return Impact(tidy(traffic))
    if not traffic:
        return Impact(0.0, 0.0, 0.0, 0.0)
    parts = answer.shares[on_its_line[answer.shares["position"]]]
    share_a_ton = (today.draw / today.volume)[parts["position"]] / traffic
    diverted = parts["moved_volume"] @ share_a_ton
    cancelled = parts["cut_off_volume"] @ share_a_ton
    return Impact(tidy(traffic), tidy(diverted), tidy(cancelled), tidy(diverted + cancelled))
