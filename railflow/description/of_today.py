"""Today's routing, and a network as it was given, described."""

import numpy as np
import pandas as pd

from railflow.description import capacities, freight, maps
from railflow.description.assumptions import assumptions, default_cost, size
from railflow.description.description import Description
from railflow.description.detours import MOST_SPELT, group_routes, spelt, ways
from railflow.description.elements import Column, Depth, Fact, Table, Wishes, unless_blank
from railflow.description.headlines import freight_fact, proof_fact, solver_terms, unpriced, verdict
from railflow.description.marks import reversal_mark, yard_marks
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.network import Network
from railflow.plans.sums import summed_by
from railflow.plans.today import Today
from railflow.wording import count, rounded

MOST_ROUTES = 1000  # a workbook also has the route of each shipment


def describe_today(today: Today, wishes: Wishes) -> Description:
    network, names, units = today.network, Names(today.network), Units.of(today.network.settings)
    picture, yards = _map(names, units), today.stations()
    yard_columns = [Column("Yard", names.stations(yards["id"]))]
    tables = [
        _unserved(today, names, units),
        *(_by(today, names, units, column) for column in wishes.by),
        *_routes(today, names, units),
        Table("Yards", "Yards", yard_columns + capacities.load_columns(units, yards)),
        _links(names, units),
    ]
    return Description(
        "Today's routing",
        network.settings.name,
        _facts(today, units, wishes) + default_cost(network, today.options),
        tables,
        assumptions(network, today.options, today.notices, moves=False),
        map=picture,
    )


def describe_network(network: Network) -> Description:
    units, facts = Units.of(network.settings), []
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
    network, costs = today.network, today.costs
    volume, running = network.volume, network.running
    shares = {
        "position": np.arange(len(volume)),
        "volume": volume * running,
        "unserved_volume": volume * ~running,
        "cost": volume * costs.haul(network),
        "unserved_cost": volume * ~running * costs.unserved,
    }
    sums = summed_by(network, column, pd.DataFrame(shares))
    return sums.sort_values(["unserved_volume", "cost"], ascending=False, ignore_index=True)


def _facts(today: Today, units: Units, wishes: Wishes) -> list[Fact]:
    network, figures, proof, facts = today.network, today.figures, today.proof, []
    if volume := figures["unserved_volume"]:
        proven = figures["proven_unserved_volume"]
        full = any(each.cause == "no room" and not each.proven for each in today.reasons.values())
        crowded = full or not proof.service_proven
        best = proof.status == "optimal"
        words = verdict(units, volume, proven, crowded=crowded, limited=False, best=best)
        rows = np.flatnonzero(~network.running)
        facts.append(freight_fact("Unserved", network, units, rows, words, alarm=True))
    rest = ""
    if stated := figures["unserved_cost"]:
        haul, stated = (units.bare.money(each, signed=False) for each in (figures["cost"], stated))
        rest = f": transport {haul}, unserved freight {stated}"
    if proof.firm_unserved_volume:
        rest += unpriced(units, proof.firm_unserved_volume, "unserved")
    haulage = units.per(f"{units.one}-km")
    facts += [
        units.money_fact("Cost", figures["total_cost"], rest, signed=False),
        freight_fact("Running", network, units, np.flatnonzero(network.running)),
        Fact(
            "Haulage",
            rounded(figures["ton_km"]),
            period=haulage,
            exact=(figures["ton_km"], haulage),
        ),
    ]
    if network.placed is None or not len(network.placed) + volume:
        facts.append(Fact("How sure", "as stated", ": every shipment has its own route"))
    else:
        facts.append(proof_fact(units, proof, "routing"))
    if wishes.solver_terms:
        facts.append(solver_terms(figures))
    return facts


def _unserved(today: Today, names: Names, units: Units) -> Table:
    network, reasons = today.network, today.unserved().set_index("shipment")["reason"]
    rows = np.flatnonzero(~network.running)
    rows = rows[np.argsort(-network.volume[rows], kind="stable")]
    why = Column("Why", reasons[network.shipment_table["id"].iloc[rows]])
    columns = [*freight.shipment_columns(names, units, rows), why]
    return Table("Unserved", "Unserved freight, largest first", columns, urgent=True)


def _by(today: Today, names: Names, units: Units, column: str) -> Table:
    sums = today_by(today, column)
    columns = [
        Column("Shipments", sums["shipments"], form="number"),
        *unless_blank(units.volume_column("Unserved", sums["unserved_volume"])),
        units.volume_column("Running", sums["volume"]),
        units.money_column("Transport cost", sums["cost"], "number"),
        *unless_blank(units.money_column("Cost of unserved", sums["unserved_cost"], "number")),
    ]
    return freight.by_table(names, column, sums["value"], [], columns)


def _routes(today: Today, names: Names, units: Units) -> list[Table]:
    network, track = today.network, today.network.track
    rows = np.flatnonzero(network.running)
    routes = network.routes.take(rows)
    group, first = group_routes(track, routes)
    volume = np.bincount(group, network.volume[rows])
    busiest = np.argsort(-volume, kind="stable")[:MOST_ROUTES]
    shown = routes.take(first[busiest])
    links = track.link_lists(shown)
    grouped = [
        Column("Route", ways(names, track.station_lists(shown), links)),
        Column("Length", shown.total(track.length), "km", "number"),
        Column("Shipments", np.bincount(group)[busiest], form="number"),
        units.volume_column("Freight", volume[busiest]),
        *freight.train_column(units, np.bincount(group, network.trains[rows])[busiest]),
    ]
    note = f"These are {len(busiest):,} of {len(first):,}." if len(first) > MOST_ROUTES else ""
    cost = network.volume * today.costs.haul(network)
    each = [
        *freight.shipment_columns(names, units, rows),
        Column("Length", network.route_length[rows], "km", "number"),
        units.money_column("Cost", cost[rows], "number"),
    ]
    if len(rows) <= MOST_SPELT:
        each.append(Column("Route", lambda: spelt(track, routes)))
    return [
        Table(
            "Routes",
            "Routes, busiest first, with both directions together",
            grouped,
            note,
            links=links,
        ),
        Table("Shipments", "Shipments", each, depth=Depth.SHEET),
    ]


def _links(names: Names, units: Units) -> Table:
    links = names.network.loads.assign(used=lambda t: capacities.used(t["load"], t["capacity"]))
    links = links.sort_values(["used", "load"], ascending=False, kind="stable")
    columns = capacities.link_names(names, links) + capacities.load_columns(units, links)
    return Table("Links", "Links, fullest first", columns, links=[[name] for name in links["id"]])


def _map(names: Names, units: Units) -> maps.Map:
    network, track, links = names.network, names.network.track, names.network.loads
    load, capacity = links["load"].to_numpy(), links["capacity"].to_numpy()
    full = (network.load >= track.capacity * (1 - 1e-9))[track.first_yard :]
    reversing = track.reversals(network.routes).flow(network.draw, len(track.stations))
    marks = [reversal_mark(reversing), *yard_marks(track, full)]
    view = maps.fullness_view("Today", units, load, capacity, 0, marks)
    columns = capacities.link_names(names, links) + capacities.load_columns(units, links)
    return maps.Map(network, links, columns, [view], load > 0)
