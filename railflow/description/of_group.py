"""What to tell each operator: a plan or a calendar, described for one group of shipments.

The groups may be competitors. So each description is made from an `OwnFreight`, which holds
nothing of the others, and from what is `_Public`. Loads, totals, bounds and notices are not used.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from railflow.description import freight
from railflow.description.assumptions import public_assumptions
from railflow.description.description import Description
from railflow.description.elements import Column, Fact, Table
from railflow.description.event_words import event_text, plan_heading
from railflow.description.journey_words import journey_facts
from railflow.description.names import Names
from railflow.description.own_freight import OwnFreight, own_freight, with_only
from railflow.description.own_map import own_map
from railflow.description.own_tables import own_tables
from railflow.description.quantities import Units
from railflow.errors import InputError
from railflow.events.apply import Change
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import PROVEN
from railflow.plans.journeys import AMOUNTS, listed_journeys, positions_of
from railflow.plans.plan import Plan
from railflow.plans.sums import counts_trains
from railflow.plans.tables import move_table, unserved_table
from railflow.studies.study import Study
from railflow.wording import count, percent, some

_DAY = timedelta(days=1)


@dataclass(frozen=True, eq=False)
class _Public:
    """What all groups may know."""

    title: str
    units: Units
    events: list[str]
    change: Change | None = None  # of a plan, with no shipments
    works: Table | None = None  # the rest is for a calendar
    periods: pd.Series | None = None  # by its number: how many of the network's each period lasts
    spans: list[tuple[date, date]] | None = None  # the days with an answer, period by period
    unplanned: tuple[str, ...] = ()  # the days without one


def describe_groups(result: Plan | Study, column: str) -> Iterator[tuple[str, Description]]:
    """Each value of a column of the shipments, and what to tell the one whom it stands for."""
    if isinstance(result, Plan):
        public = _of_plan(result)
        # The network after the events has the new lines. The freight is still where it was.
        today = result.change.network
        moves = move_table(result)
        unserved = unserved_table(result, result.reasons)
    else:
        today = result.network
        moves = result.tables["moves"]
        unserved = result.tables["unserved"]
        if "shipment" not in moves:
            raise InputError("no period has a plan, so there is nothing to tell each group.")
        public = _of_calendar(result)
    for own in own_freight(today, moves, unserved, column):
        yield own.value, _describe(own, column, public)


def _of_plan(plan: Plan) -> _Public:
    network = with_only(plan.change.network, np.empty(0, int))
    title, events = plan_heading(Names(network), plan.name, plan.events)
    dated = [event for event in plan.events if event.start and event.end]
    events += [*dict.fromkeys(f"From {event.start} to {event.end}" for event in dated)]
    units = Units.of(network.settings, dated=plan.days is not None)
    return _Public(title, units, events, Change(network, plan.change.touched))


def _of_calendar(study: Study) -> _Public:
    """A period that failed, or whose tables an interruption left out, has no answer."""
    periods = study.table.set_index("period")
    has_changes = (periods["moved_volume"] + periods["unserved_volume"]) > 0
    listed = {*study.tables["moves"]["period"], *study.tables["unserved"]["period"]}
    planned = (periods["status"] != "failed") & (~has_changes | periods.index.isin(listed))
    spans = []
    day_before = None
    for start, end, is_planned in zip(periods["start"], periods["end"], planned, strict=True):
        first = date.fromisoformat(start)
        last = date.fromisoformat(end)
        if day_before and day_before + _DAY < first:  # days without works
            spans.append((day_before + _DAY, first - _DAY))
        if is_planned:
            spans.append((first, last))
        day_before = last
    unplanned = periods[~planned]
    first_day = periods["start"].iloc[0]
    last_day = periods["end"].iloc[-1]
    days = count(int(periods["days"][planned].sum()), "day")
    return _Public(
        "Works calendar",
        Units.of(study.network.settings, dated=True),
        [f"From {first_day} to {last_day}. The headlines are for the {days} with works."],
        works=_works(study),
        periods=periods["days"][planned] / study.network.settings.period_days,
        spans=spans,
        unplanned=tuple(unplanned["start"] + " to " + unplanned["end"]),
    )


def _works(study: Study) -> Table:
    works = study.tables["works"].sort_values("start", kind="stable")
    events = study.scenarios[0].events
    names = Names(study.network)
    columns = [
        Column("Works", [event_text(names, events[number - 1]) for number in works["event"]]),
        Column("First day", works["start"], form="date"),
        Column("Last day", works["end"], form="date"),
    ]
    return Table("Works", "Works", columns)


def _describe(own: OwnFreight, column: str, public: _Public) -> Description:
    names = Names(own.today)
    called = freight.value_name(names, column, own.value)
    tables = own_tables(own, names, public.units, public.spans)
    picture = own_map(own, names, public.units, public.change)
    return Description(
        f"{called}: {public.title}",
        own.today.settings.name,
        _facts(own, public),
        tables if public.works is None else [*tables, public.works],
        [
            Fact("Contents", f"Only the shipments whose {column} is {called}."),
            *public_assumptions(own.today),
        ],
        events=public.events,
        map=picture,
    )


def _facts(own: OwnFreight, public: _Public) -> list[Fact]:
    """For one period of a plan, or for all days of a calendar's works."""
    today = own.today
    units = public.units if public.periods is None else public.units.in_all

    def periods_of(table: pd.DataFrame) -> Array:
        if public.periods is None:
            return np.ones(len(table))
        return public.periods.loc[table["period"]].to_numpy()

    def by_shipment(ids: pd.Series, volumes: Array | pd.Series) -> Array:
        return np.bincount(positions_of(today, ids), volumes, len(today.volume))

    moves = own.moves[own.moves["old_links"].map(len) > 0]
    rerouted = by_shipment(moves["shipment"], moves["volume"] * periods_of(moves))
    unserved = own.unserved
    lost = by_shipment(unserved["shipment"], unserved["cut_off_volume"] * periods_of(unserved))
    whole = by_shipment(today.shipment_table["id"], np.where(today.running, today.volume, 0))
    if public.periods is not None:
        whole = whole * public.periods.sum()
    facts = [
        replace(_share_fact("Cancelled", today, units, lost, whole), alarm=bool(lost.any())),
        _share_fact("Rerouted", today, units, rerouted, whole),
        _share_fact("As before", today, units, whole - rerouted - lost, whole),
    ]
    journeys = listed_journeys(today, moves, unserved)
    journeys[AMOUNTS] = journeys[AMOUNTS].mul(periods_of(journeys), axis=0)
    facts += journey_facts(today, units, journeys)
    if len(moves):
        cost = float(moves["cost_change"] @ periods_of(moves))
        facts.append(units.money_fact("Diversion cost", cost))
    if public.unplanned:
        rest = f" for {some(public.unplanned)}. The tables leave those days out"
        facts.insert(0, Fact("Not known", "no plan yet", rest, alarm=True))
    return facts


def _share_fact(label: str, today: Network, units: Units, volume: Array, whole: Array) -> Fact:
    """Such as "12,000 t a day (8 trains) in 3 shipments: 25.0% of your trains".

    The arrays are for each shipment: the `volume` in question, of the `whole` that runs today.
    """
    volume = np.where(volume > PROVEN * whole, volume, 0.0)
    if not volume.any():
        return Fact(label, "none", exact=(0, units.per(units.volume)))
    rest = f" in {count(int(np.count_nonzero(volume)), 'shipment')}"
    if counts_trains(today):
        trains = float(volume @ (today.trains / today.volume))
        rest = f" ({replace(units, capacity='trains').bare.room(trains)}){rest}"
    draw_a_ton = today.draw / today.volume
    share = float((volume @ draw_a_ton) / (whole @ draw_a_ton))
    in_words = f"{share:.1%}" if share >= 0.001 else percent(share)
    measure = "tons" if units.capacity == "t" else "trains"
    return units.freight_fact(label, float(volume.sum()), f"{rest}: {in_words} of your {measure}")
