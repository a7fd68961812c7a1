"""Today's routing, and a network as it was given, described."""

import numpy as np
import pandas as pd

from railflow.description import capacities, freight, maps
from railflow.description.assumptions import assumptions, default_cost, size
from railflow.description.description import Description
from railflow.description.detours import MOST_SPELT, group_routes, spelt, ways
from railflow.description.elements import Column, Depth, Fact, Table, Wishes, unless_blank
from railflow.description.headlines import freight_fact, proof_fact, solver_terms, unpriced, verdict
from railflow.description.journey_words import running_columns
from railflow.description.marks import reversal_mark, yard_marks
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.network import Network
from railflow.model.tolerances import PROVEN
from railflow.plans.sums import counts_trains, summed_by
from railflow.plans.today import Today
from railflow.wording import count, rounded

MOST_ROUTES = 1000  # a workbook also has the route of each shipment


def describe_today(today: Today, wishes: Wishes) -> Description:
    """What runs where before any event, and what does not run."""
    network = today.network
    names = Names(network)
    units = Units.of(network.settings)
    tables = [
        _unserved(today, names, units),
        *(_by(today, names, units, column) for column in wishes.by),
        _routes(names, units),
        _shipments(today, names, units),
        _yards(today.stations(), names, units),
        _links(names, units),
    ]
    return Description(
        "Today's routing",
        network.settings.name,
        _facts(today, units, wishes) + default_cost(network, today.options),
        tables,
        assumptions(network, today.options, today.notices, moves=False),
        map=_map(names, units),
    )


def describe_network(network: Network) -> Description:
    """A network on which nothing has been placed or planned."""
    units = Units.of(network.settings)
    facts = []
    if network.settings.description:
        facts.append(Fact("About", network.settings.description))
    facts.append(Fact("Size", size(network, units)))
    if waiting := int((~network.running).sum()):
        fate = "to be placed when planning" if network.placed is None else "unserved"
        facts.append(Fact("Without a route", count(waiting, "shipment"), f", {fate}"))
    facts += [Fact("Warning", each.message, alarm=True) for each in network.notices if each.warning]
    return Description("Network", network.settings.name, facts, [_links(Names(network), units)], [])


def today_by(today: Today, column: str) -> pd.DataFrame:
    """Today's figures for each value of a column of the shipments, the dearest first."""
    network = today.network
    running = np.where(network.running, network.volume, 0.0)
    waiting = network.volume - running
    figures = {
        "position": np.arange(len(running)),
        "volume": running,
        "unserved_volume": waiting,
        "cost": running * today.costs.haul(network),
        "unserved_cost": waiting * today.costs.unserved,
    }
    if counts_trains(network):
        figures["trains"] = np.where(network.running, network.trains, 0.0)
    sums = summed_by(network, column, pd.DataFrame(figures))
    return sums.sort_values(["unserved_volume", "cost"], ascending=False, ignore_index=True)


def _facts(today: Today, units: Units, wishes: Wishes) -> list[Fact]:
    """What does not run, the cost, what runs, and how sure the placing is."""
    network = today.network
    figures = today.figures
    haulage = units.per(f"{units.one}-km")
    facts = [_unserved_fact(today, units)] if figures["unserved_volume"] else []
    facts += [
        _cost_fact(today, units),
        freight_fact("Running", network, units, np.flatnonzero(network.running)),
        Fact(
            "Haulage",
            rounded(figures["ton_km"]),
            period=haulage,
            exact=(figures["ton_km"], haulage),
        ),
    ]
    any_placed = network.placed is not None and (len(network.placed) or figures["unserved_volume"])
    if any_placed:
        facts.append(proof_fact(units, today.proof, "routing", today=figures["total_cost"]))
    else:
        facts.append(Fact("How sure", "as stated", ": every shipment has its own route"))
    if wishes.solver_terms:
        facts.append(solver_terms(figures))
    return facts


def _unserved_fact(today: Today, units: Units) -> Fact:
    figures = today.figures
    lacks_room = any(each.cause == "no room" and not each.proven for each in today.reasons.values())
    words = verdict(
        units,
        figures["unserved_volume"],
        figures["proven_unserved_volume"],
        crowded=lacks_room or not today.proof.service_proven,
        limited=False,
        best=today.proof.status == "optimal",
    )
    rows = np.flatnonzero(~today.network.running)
    return freight_fact("Unserved", today.network, units, rows, words, alarm=True)


def _cost_fact(today: Today, units: Units) -> Fact:
    figures = today.figures
    rest = ""
    if figures["unserved_cost"]:
        haul = units.bare.money(figures["cost"], signed=False)
        stated = units.bare.money(figures["unserved_cost"], signed=False)
        rest = f": transport {haul}, unserved freight {stated}"
    rest += unpriced(units, today.proof.firm_unserved_volume, "unserved")
    return units.money_fact("Cost", figures["total_cost"], rest, signed=False)


def _unserved(today: Today, names: Names, units: Units) -> Table:
    network = today.network
    rows = np.flatnonzero(~network.running)
    rows = rows[np.argsort(-network.volume[rows], kind="stable")]
    why = Column("Why", [today.reasons[row].text for row in rows.tolist()], main=True)
    columns = [*freight.shipment_columns(names, units, rows, main=True), why]
    return Table("Unserved", "Unserved freight, largest first", columns, urgent=True)


def _by(today: Today, names: Names, units: Units, column: str) -> Table:
    sums = today_by(today, column)
    trains = [Column("Trains", sums["trains"], units.period, "number")] if "trains" in sums else []
    columns = [
        Column("Shipments", sums["shipments"], form="number"),
        *unless_blank(units.volume_column("Unserved", sums["unserved_volume"])),
        units.volume_column("Running", sums["volume"]),
        *trains,
        units.money_column("Transport cost", sums["cost"], "number"),
        *unless_blank(units.money_column("Cost of unserved", sums["unserved_cost"], "number")),
    ]
    return freight.by_table(names, column, sums["value"], [], columns)


def _routes(names: Names, units: Units) -> Table:
    """The busiest of the different routes."""
    network = names.network
    track = network.track
    rows = np.flatnonzero(network.running)
    routes = network.routes.take(rows)
    group, first = group_routes(track, routes)
    volume = np.bincount(group, network.volume[rows])
    busiest = np.argsort(-volume, kind="stable")[:MOST_ROUTES]
    shown = routes.take(first[busiest])
    links = track.link_lists(shown)
    columns = [
        Column("Route", ways(names, track.station_lists(shown), links)),
        Column("Length", shown.total(track.length), "km", "number"),
        *running_columns(names, track.running_hours(shown), track.reversal_lists(shown)),
        Column("Shipments", np.bincount(group)[busiest], form="number"),
        units.volume_column("Freight", volume[busiest]),
        *freight.train_column(units, np.bincount(group, network.trains[rows])[busiest]),
    ]
    title = "Routes, busiest first, with both directions together"
    note = f"These are {len(busiest):,} of {len(first):,}." if len(first) > MOST_ROUTES else ""
    return Table("Routes", title, columns, note, links=links)


def _shipments(today: Today, names: Names, units: Units) -> Table:
    network = today.network
    rows = np.flatnonzero(network.running)
    cost = network.volume * today.costs.haul(network)
    columns = [
        *freight.shipment_columns(names, units, rows),
        Column("Length", network.route_length[rows], "km", "number"),
        units.money_column("Cost", cost[rows], "number"),
    ]
    if len(rows) <= MOST_SPELT:
        columns.append(Column("Route", lambda: spelt(network.track, network.routes.take(rows))))
    return Table("Shipments", "Shipments", columns, depth=Depth.SHEET)


def _yards(yards: pd.DataFrame, names: Names, units: Units) -> Table:
    columns = [Column("Yard", names.stations(yards["id"]))]
    return Table("Yards", "Yards", columns + capacities.load_columns(units, yards))


def _links(names: Names, units: Units) -> Table:
    links = names.network.loads
    links["used"] = capacities.used(links["load"], links["capacity"])
    links = links.sort_values(["used", "load"], ascending=False, kind="stable")
    columns = capacities.link_names(names, links) + capacities.load_columns(units, links)
    return Table("Links", "Links, fullest first", columns, links=[[name] for name in links["id"]])


def _map(names: Names, units: Units) -> maps.Map:
    network = names.network
    track = network.track
    links = network.loads
    load = links["load"].to_numpy()
    full = network.load >= track.capacity * (1 - PROVEN)
    reversing = track.reversals(network.routes).flow(network.draw, len(track.stations))
    marks = [reversal_mark(reversing), *yard_marks(track, full[track.first_yard :])]
    view = maps.fullness_view("Today", units, load, links["capacity"].to_numpy(), 0, marks)
    columns = capacities.link_names(names, links) + capacities.load_columns(units, links)
    return maps.Map(network, links, columns, [view], load > 0)
