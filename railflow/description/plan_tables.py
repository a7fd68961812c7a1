"""A plan's tables: who is affected, where they go now, and what is full."""

import numpy as np
import pandas as pd

from railflow.description import capacities, freight
from railflow.description.detours import MOST_SPELT, detour_texts, group_moves, spelt, ways
from railflow.description.elements import Column, Depth, Table, Wishes, unless_blank
from railflow.description.maps import Map
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.routes import Array
from railflow.plans.explain import Explanation
from railflow.plans.plan import Plan
from railflow.plans.tables import noteworthy
from railflow.wording import some


def plan_tables(
    plan: Plan, names: Names, units: Units, wishes: Wishes, picture: Map
) -> list[Table]:
    lost, earlier = _unserved(plan, names, units)
    yards = plan.stations
    yard_columns = [Column("Yard", names.stations(yards["id"]))]
    return [
        lost,
        *(_by(plan, names, units, column) for column in wishes.by),
        *_moves(plan, names, units),
        *(_explained(explanation, names, units) for explanation in wishes.explanations),
        earlier,
        capacities.bottleneck_table(names, units, plan.bottlenecks, [], Depth.SCREEN),
        Table("Yards", "Yards", yard_columns + capacities.change_columns(units, yards)),
        _changed_links(picture.links, names, units),
        Table("Links", "All links", picture.columns, depth=Depth.SHEET),
    ]


def plan_by(plan: Plan, column: str) -> pd.DataFrame:
    """The plan's figures for each value of a column of the shipments, the worst hit first."""
    rows = np.union1d(plan.moved, np.flatnonzero(plan.before.running & ~plan.network.running))
    return freight.worst_first(freight.summed_by(plan.network, column, _shares(plan, rows)))


def _shares(plan: Plan, rows: Array) -> pd.DataFrame:
    """What each of these rows adds to the plan's figures."""
    before, after, costs = plan.before, plan.network, plan.costs
    volume, firm, moved = after.volume[rows], costs.firm[rows], np.isin(rows, plan.moved)
    lost = before.running[rows] & ~after.running[rows]
    stated = plan.unserved_cost_changes(rows) + 0.0
    diversion = plan.cost_changes(rows)
    figures = {
        "position": rows,
        "moved_volume": volume * moved,
        "cut_off_volume": volume * lost,
        "firm_cut_off_volume": volume * lost * firm,
        "cost_change": diversion,
        "unserved_cost_change": stated,
        "total_change": diversion + stated + plan.options.move_cost * plan.lots[rows] * moved,
    }
    return pd.DataFrame(figures)


def _by(plan: Plan, names: Names, units: Units, column: str) -> Table:
    sums = plan_by(plan, column)
    return freight.by_table(names, column, sums["value"], [], freight.sum_columns(units, sums))


def _unserved(plan: Plan, names: Names, units: Units) -> tuple[Table, Table]:
    """What is newly lost, and what did not run before either."""
    rows = np.flatnonzero(~plan.network.running)
    rows = rows[np.argsort(-plan.network.volume[rows], kind="stable")]
    reasons = np.array([plan.reasons[row].text for row in rows.tolist()], object)
    new = plan.before.running[rows]
    lost, earlier = (
        [*freight.shipment_columns(names, units, rows[which]), Column("Why", reasons[which])]
        for which in (new, ~new)
    )
    costs = plan.unserved_cost_changes(rows[new])
    lost.insert(-1, units.money_column("Cost", freight.priced(costs, plan.costs.firm[rows[new]])))
    return (
        Table("Lost freight", "Lost freight, largest first", lost, urgent=True),
        Table("Unserved before", "Freight that did not run before either", earlier),
    )


def _moves(plan: Plan, names: Names, units: Units) -> list[Table]:
    before, after, moved, track = plan.before, plan.network, plan.moved, plan.network.track
    old, new = before.routes.take(moved), after.routes.take(moved)
    group, detours = group_moves(track, old, new)
    texts = detour_texts(names, detours)
    moves = _shares(plan, moved).assign(group=group, trains=after.trains[moved])
    moves = _dearest_first(moves)
    groups = moves.assign(shipment=plan.source[moves["position"]]).groupby("group")
    sums = groups[["moved_volume", "trains", "total_change"]].sum()
    sums = sums.assign(shipments=groups["shipment"].nunique(), row=groups["position"].first())
    sums = _dearest_first(sums)
    grouped = [
        Column("New route", texts[sums.index]),
        Column("Shipments", sums["shipments"], form="number"),
        units.volume_column("Freight", sums["moved_volume"]),
        *freight.train_column(units, sums["trains"]),
        units.money_column("Cost change", sums["total_change"]),
    ]
    order, rows = moves.index.to_numpy(), moves["position"].to_numpy()
    split = (plan.lots[rows] > 1).any() or len(np.unique(plan.source)) < len(plan.source)
    each = [
        *freight.shipment_columns(names, units, rows),
        *([Column("Lots", plan.lots[rows], form="number", minor=True)] if split else []),
        Column("New route", texts[moves["group"]]),
        units.money_column("Cost change", moves["total_change"]),
        Column("Old length", before.route_length[rows], "km", "number", Depth.SHEET),
        Column("New length", after.route_length[rows], "km", "number", Depth.SHEET),
    ]
    if len(rows) <= MOST_SPELT:
        each += [
            Column("Whole old route", lambda: spelt(track, old.take(order)), depth=Depth.SHEET),
            Column("Whole new route", lambda: spelt(track, new.take(order)), depth=Depth.SHEET),
        ]
    first = "largest saving first" if _all_save(moves) else "dearest first"
    return [
        Table("Diversions", f"Diversions, {first}", grouped, routes=sums["row"].tolist()),
        Table("Moves", f"Rerouted shipments, {first}", each, routes=rows.tolist()),
    ]


def _all_save(table: pd.DataFrame) -> bool:
    return bool((table["total_change"] <= 0).all() and table["total_change"].any())


def _dearest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("total_change", ascending=_all_save(table), kind="stable")


def _changed_links(links: pd.DataFrame, names: Names, units: Units) -> Table:
    links = links[noteworthy(links)].assign(shift=lambda t: (t.load_after - t.load_before).abs())
    links = links.sort_values(["event", "shift"], ascending=False, kind="stable")
    columns = capacities.link_names(names, links) + capacities.change_columns(units, links)
    title, ids = "Links that changed or are full", [[name] for name in links["id"]]
    return Table("Changed links", title, columns, links=ids)


def _explained(explanation: Explanation, names: Names, units: Units) -> Table:
    routes, roles = explanation.routes, explanation.routes[["today", "planned"]]
    places = zip(routes["full_links"], routes["full_stations"], strict=True)
    full = [
        some(links + [f"the yard at {n}" for n in names.stations(yards)], 3)
        for links, yards in places
    ]
    split = (routes["volume"] > 0).sum() > 1 or explanation.outcome == "unserved"
    columns = [
        Column("Route", ways(names, routes["route"].tolist(), routes["links"].tolist())),
        Column("Taken", [" and ".join(roles.columns[row]) for row in roles.to_numpy(bool)]),
        *(unless_blank(units.volume_column("Planned", routes["volume"])) if split else []),
        Column("Length", routes["length"], "km", "number"),
        units.money_column("Cost", routes["cost"], "number"),
        *unless_blank(Column("No room on", full), Column("Not admitted", routes["refused"])),
    ]
    outcome = explanation.outcome
    if outcome == "unserved" and routes["planned"].any():
        outcome = "partly unserved"
    title = f"Shipment {explanation.shipment}: {outcome}"
    name, links = f"Why {explanation.shipment}", routes["links"].tolist()
    return Table(name, title, columns, explanation.reason, caption=True, links=links)
